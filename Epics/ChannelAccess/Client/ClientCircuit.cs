using System.Buffers.Binary;
using System.Net;
using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Client;

/// <summary>The client's side of its circuit to one server.</summary>
internal sealed class ClientCircuit : Circuit
{
    /// <summary>As libca: after this many full reads in a row, the server is asked to merge its updates.</summary>
    private const int BacklogBeforePause = 10;

    private const int SubscriptionSize = 16, MaskOffset = 12;

    private readonly ChannelTable _channels;
    private int _backlog;
    private uint _serverVersion;

    public ClientCircuit(IPEndPoint server, ChannelTable channels, int maxMessageBytes)
        : base(maxMessageBytes)
    {
        (Server, _channels) = (server, channels);
        Send(Header.Version);
        Send(new(Command.ClientName), Environment.UserName);
        Send(new(Command.HostName), Environment.MachineName);
    }

    public IPEndPoint Server { get; }

    /// <summary>Rises with each read, so that silence can be seen.</summary>
    public long Reads { get; private set; }

    public void Subscribe(Header request, EventMask mask)
    {
        lock (Gate)
        {
            BinaryPrimitives.WriteUInt16BigEndian(request.WriteTo(Output, SubscriptionSize)[MaskOffset..], (ushort)mask);
            OutputReady();
        }
    }

    public override void NoteBacklog(bool isBehind)
    {
        Reads++;
        if (isBehind ? ++_backlog == BacklogBeforePause : _backlog >= BacklogBeforePause)
        {
            Send(new Header(isBehind ? Command.EventsOff : Command.EventsOn));
        }

        _backlog = isBehind ? Math.Min(_backlog, BacklogBeforePause + 1) : 0;
    }

    protected override void HandleOversize(Header header) => _channels.Connected(header.Second, this)?.OnError(CaStatus.TooLarge);

    protected override void Handle(Header header, ReadOnlySpan<byte> payload)
    {
        switch (header.Command)
        {
            case Command.Version:
                _serverVersion = header.Count;
                break;
            case Command.Search:
                _channels.Found(header, Server, overTcp: true);
                break;
            case Command.CreateChannel when header.Type <= (ushort)PvType.Real64:
                _channels.Created(
                    header.First, this, new(header.Second, (PvType)header.Type, header.Count, _serverVersion >= Header.MinorVersion));
                break;
            case Command.CreateChannel or Command.CreateChannelFailed or Command.ServerDisconnect:
                _channels.Lose(this, header.First);
                break;
            case Command.EventAdd or Command.ReadNotify or Command.WriteNotify when header.First != (uint)CaStatus.Normal:
                _channels.Connected(header.Second, this)?.OnError((CaStatus)header.First);
                break;
            case Command.EventAdd or Command.ReadNotify or Command.WriteNotify:
                _channels.Connected(header.Second, this)?.OnReply(header, payload);
                break;
            case Command.Error when Header.TryRead(payload, out var request, out _, out _) && request.Command == Command.CreateChannel:
                _channels.Lose(this, request.First);
                break;
            case Command.Error when Header.TryRead(payload, out var request, out _, out _)
                && request.Command is Command.EventAdd or Command.ReadNotify or Command.WriteNotify:
                _channels.Connected(request.Second, this)?.OnError((CaStatus)header.Second);
                break;
            default:
                // Echoes, access rights and confirmations need no action: a refused request has its own reply.
                break;
        }
    }
}
