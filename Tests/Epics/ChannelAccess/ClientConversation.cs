using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Client;
using Aia.Epics.ChannelAccess.Protocol;
using Microsoft.Extensions.Time.Testing;

namespace Aia.Tests.Epics.ChannelAccess;

/// <summary>A client with no sockets and a clock of its own. The test plays the servers.</summary>
internal sealed class ClientConversation
{
    public const uint ServerId = 500;

    private readonly FakeTimeProvider _clock = new();

    public ClientConversation(CaClientOptions? options = null) => Table = new(options ?? new(), _clock, Circuits.Add, Log);

    public ChannelTable Table { get; }

    public List<ClientCircuit> Circuits { get; } = [];

    public List<Sample?> Updates { get; } = [];

    public LogRecorder Log { get; } = new();

    public static Message Update(uint id, double number) => new Message(Command.EventAdd, Message.TimeReal64, 1, 1, id).With(0, 0, number);

    public MonitorChannel Subscribe(string name, Action<Sample?>? onUpdate = null)
    {
        var monitor = new MonitorChannel(name, null, onUpdate ?? Updates.Add, Table, Log);
        Table.Add(monitor);
        return monitor;
    }

    /// <summary>The datagrams of the next round.</summary>
    public List<byte[]> Round()
    {
        _clock.Advance(SearchSchedule.Round);
        return Table.TakeSearches().Datagrams.ConvertAll(datagram => datagram.WrittenSpan.ToArray());
    }

    /// <summary>The times of the rounds that search, in seconds from now.</summary>
    public List<double> SearchTimes(double seconds) =>
        [.. Enumerable.Range(1, (int)(seconds / SearchSchedule.Round.TotalSeconds)).Where(_ => Round().Count > 0).Select(round => round * SearchSchedule.Round.TotalSeconds)];

    public void Hear(Message datagram) => Table.ReceiveDatagram(datagram.ToBytes(), new(IPAddress.Loopback, 999));

    public void Found(uint id, int port = 1000) => Hear(new(Command.Search, port, 0, uint.MaxValue, id));

    /// <summary>Finds and creates a channel, and returns what the client then asks.</summary>
    public List<Message> Connect(uint id, PvType type = PvType.Real64, uint minorVersion = 13)
    {
        Found(id);
        Circuits[^1].Drain();
        return Circuits[^1].Say(new(Command.Version, Count: minorVersion), new(Command.CreateChannel, (int)type, 9, id, ServerId));
    }
}
