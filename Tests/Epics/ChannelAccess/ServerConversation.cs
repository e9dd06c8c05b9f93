using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Protocol;
using Aia.Epics.ChannelAccess.Server;

namespace Aia.Tests.Epics.ChannelAccess;

/// <summary>One client's circuit to a server, with no socket.</summary>
internal sealed class ServerConversation
{
    public const ushort TcpPort = 4321;

    public ServerConversation(params ServedPv[] pvs)
        : this(new(), pvs)
    {
    }

    public ServerConversation(CaServerOptions options, params ServedPv[] pvs)
    {
        Circuit = new(new(pvs) { TcpPort = TcpPort }, options, IPAddress.Loopback, Log);
        Greeting = Circuit.Drain();
    }

    public ServerCircuit Circuit { get; }

    public LogRecorder Log { get; } = new();

    public List<Message> Greeting { get; }

    public static ServedPv Writable(string name, PvType type = PvType.Real64, int capacity = 1, PvProperties? properties = null) =>
        new(name, type, capacity, properties) { OnWrite = (_, _) => { } };

    public List<Message> Say(params IEnumerable<Message> messages) => Circuit.Say(messages);

    public Message Ask(Message request) => Assert.Single(Say(request));

    /// <summary>The server's id of a new channel.</summary>
    public uint Open(string name) => Assert.Single(Say(Message.Create(name)), reply => reply.Command == Command.CreateChannel).Second;

    public Message Read(string name, int type, uint count = 0) => Ask(new(Command.ReadNotify, type, count, Open(name)));

    public CaStatus Write(string name, string text) =>
        (CaStatus)Ask(new Message(Command.WriteNotify, Message.Text, 1, Open(name)).With(text)).First;

    public CaStatus Write(string name, params double[] numbers) =>
        (CaStatus)Ask(new Message(Command.WriteNotify, Message.Real64, (uint)numbers.Length, Open(name)).With(numbers)).First;
}
