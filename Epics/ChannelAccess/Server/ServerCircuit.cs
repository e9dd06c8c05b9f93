using System.Buffers;
using System.Buffers.Binary;
using System.Net;
using Aia.Epics.ChannelAccess.Protocol;
using Microsoft.Extensions.Logging;

namespace Aia.Epics.ChannelAccess.Server;

/// <summary>The server's side of one client's circuit.</summary>
internal sealed partial class ServerCircuit : Circuit
{
    private const int MaskOffset = 12;

    /// <summary>A longer reply is encoded outside the lock, so that whoever posts never waits for it.</summary>
    private const int QuickReplyBytes = 16 << 10;

    private readonly PvDirectory _directory;
    private readonly CaServerOptions _options;
    private readonly IPAddress _client;
    private readonly ILogger _logger;
    private readonly Dictionary<uint, Channel> _channels = [];
    private readonly LinkedList<Subscription> _held = new();
    private readonly List<(Subscription Subscription, Sample Sample)> _released = [];
    private uint _nextChannelId;
    private int _subscriptionCount;
    private bool _eventsOff, _wasRefused;

    public ServerCircuit(PvDirectory directory, CaServerOptions options, IPAddress client, ILogger logger)
        : base(options.MaxMessageBytes)
    {
        (_directory, _options, _client, _logger) = (directory, options, client, logger);
        Send(Header.Version);
    }

    /// <summary>Updates stop at the limit, so twice that is reached only by replies that the client does not read.</summary>
    public override bool IsBlocked => Output.WrittenCount >= 2L * _options.MaxQueuedBytes;

    /// <summary>Never waits. For a client that is behind, the newest update replaces the last, and keeps the order of posting.</summary>
    public void Deliver(Subscription subscription, Sample sample)
    {
        lock (Gate)
        {
            if (!_eventsOff
                && _held.Count == 0
                && Output.WrittenCount < _options.MaxQueuedBytes
                && ValueReply.Size(subscription.Request, sample) <= QuickReplyBytes)
            {
                ValueReply.Write(Output, subscription.Request, subscription.Pv, sample);
            }
            else
            {
                subscription.Place.List?.Remove(subscription.Place);
                _held.AddLast(subscription.Place);
                subscription.Held = sample;
            }

            OutputReady();
        }
    }

    public void Close()
    {
        foreach (var channel in _channels.Values)
        {
            CancelAll(channel);
        }
    }

    /// <summary>Updates that were held back follow what was queued, as far as the limit allows.</summary>
    public override ReadOnlyMemory<byte> TakeOutput()
    {
        ArrayBufferWriter<byte> taken;
        lock (Gate)
        {
            taken = SwapOutput();
            for (var size = 0L; !_eventsOff && _held.First?.Value is { } subscription;)
            {
                if (size >= _options.MaxQueuedBytes)
                {
                    OutputReady();
                    break;
                }

                size += ValueReply.Size(subscription.Request, subscription.Held!);
                _released.Add((subscription, subscription.Held!));
                _held.RemoveFirst();
                subscription.Held = null;
            }
        }

        foreach (var (subscription, sample) in _released)
        {
            ValueReply.Write(taken, subscription.Request, subscription.Pv, sample);
        }

        _released.Clear();
        return taken.WrittenMemory;
    }

    protected override void HandleOversize(Header header) =>
        SendError(header, Header.Unspecified, CaStatus.TooLarge, $"the limit is {_options.MaxMessageBytes} bytes");

    protected override void Handle(Header header, ReadOnlySpan<byte> payload)
    {
        switch (header.Command)
        {
            case Command.Version or Command.ClientName or Command.HostName:
                break;
            case Command.Echo or Command.ReadSync:
                Send(header);
                break;
            case Command.Search when _directory.Find(payload) is not null:
                Send(_directory.Found(header));
                break;
            case Command.Search when header.Type == SearchReply.Always:
                Send(header with { Command = Command.NotFound });
                break;
            case Command.Search:
                break;
            case Command.EventsOff or Command.EventsOn:
                lock (Gate)
                {
                    _eventsOff = header.Command == Command.EventsOff;
                    OutputReady();
                }

                break;
            case Command.CreateChannel:
                Create(header.First, _directory.Find(payload));
                break;
            case Command.ClearChannel:
                CancelAll(ChannelOf(header));
                _channels.Remove(header.First);
                Send(header);
                break;
            case Command.Read or Command.ReadNotify:
                Read(header, ChannelOf(header));
                break;
            case Command.Write or Command.WriteNotify:
                Write(header, ChannelOf(header), payload);
                break;
            case Command.EventAdd:
                Subscribe(
                    header,
                    ChannelOf(header),
                    payload.Length < MaskOffset + 2 ? 0 : (EventMask)BinaryPrimitives.ReadUInt16BigEndian(payload[MaskOffset..]));
                break;
            case Command.EventCancel:
                Unsubscribe(header, ChannelOf(header));
                break;
            default:
                throw new ProtocolException($"it sent {header.Command}, which is no request");
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Client} may not write {Pv}")]
    private static partial void LogRefusedWrite(ILogger logger, IPAddress client, string pv);

    private Channel ChannelOf(Header request)
    {
        if (!_channels.TryGetValue(request.First, out var channel))
        {
            SendError(request, Header.Unspecified, CaStatus.BadChannelId, "no such channel");
            throw new ProtocolException($"it used channel {request.First}, which does not exist");
        }

        return channel;
    }

    private void Create(uint clientId, ServedPv? pv)
    {
        if (pv is null || _channels.Count >= _options.MaxChannels)
        {
            Send(new(Command.CreateChannelFailed, First: clientId));
            return;
        }

        while (_channels.ContainsKey(++_nextChannelId))
        {
        }

        var channel = _channels[_nextChannelId] = new(clientId, pv, pv.OnWrite is not null && pv.MayWrite(_client));
        Send(new(Command.AccessRights, First: clientId, Second: (uint)(AccessRights.Read | (channel.MayWrite ? AccessRights.Write : 0))));
        Send(new(Command.CreateChannel, (ushort)pv.Type, (uint)pv.Capacity, clientId, _nextChannelId));
    }

    private void Read(Header request, Channel channel)
    {
        if (ValueReply.Check(request, channel.Pv, _options.MaxMessageBytes) is not CaStatus.Normal and var fault)
        {
            SendError(request, channel.ClientId, fault, channel.Pv.Name);
            return;
        }

        var legacyId = request.Command == Command.Read ? channel.ClientId : (uint?)null;
        if (channel.Pv.Sample is var sample && ValueReply.Size(request, sample) > QuickReplyBytes)
        {
            var reply = new ArrayBufferWriter<byte>();
            ValueReply.Write(reply, request, channel.Pv, sample, legacyId);
            SendEncoded(reply.WrittenSpan);
            return;
        }

        lock (Gate)
        {
            ValueReply.Write(Output, request, channel.Pv, channel.Pv.Sample, legacyId);
            OutputReady();
        }
    }

    private void Write(Header request, Channel channel, ReadOnlySpan<byte> payload)
    {
        var (status, reason) = Put(request, channel, payload);
        if (request.Command == Command.WriteNotify)
        {
            Send(request with { First = (uint)status });
        }
        else if (status != CaStatus.Normal)
        {
            SendError(request, channel.ClientId, status, reason ?? channel.Pv.Name);
        }
    }

    private (CaStatus Status, string? Reason) Put(Header request, Channel channel, ReadOnlySpan<byte> payload)
    {
        var pv = channel.Pv;
        if (!channel.MayWrite)
        {
            // A client that keeps trying is logged once.
            if (!_wasRefused)
            {
                LogRefusedWrite(_logger, _client, pv.Name);
            }

            _wasRefused = true;
            return (CaStatus.NoWriteAccess, null);
        }

        if (Dbr.FromCode(request.Type) is not { Family: DbrFamily.Plain } dbr)
        {
            // No alarm latches here, so there is nothing to acknowledge.
            return (request.Type is Dbr.PutAcknowledgeTransient or Dbr.PutAcknowledgeSeverity ? CaStatus.Normal : CaStatus.BadType, null);
        }

        if (request.Count > pv.Capacity
            || (request.Count == 0 && pv.Capacity == 1)
            || dbr.ReadValue(payload, request.Count) is not { } written)
        {
            return (CaStatus.BadCount, null);
        }

        try
        {
            var value = Conversion.Store(written, dbr.Type, pv.Type, pv.Properties)
                ?? throw new FormatException($"{pv.Name} cannot hold '{written.Text}'");
            pv.OnWrite!(value, _client);
            pv.Post(value);
            return (CaStatus.Normal, null);
        }
        catch (Exception refusal)
        {
            return (CaStatus.PutFailed, refusal.Message);
        }
    }

    private void Subscribe(Header request, Channel channel, EventMask mask)
    {
        var fault = mask == EventMask.None ? CaStatus.BadMask
            : _subscriptionCount >= _options.MaxChannels ? CaStatus.NoMemory
            : ValueReply.Check(request, channel.Pv, _options.MaxMessageBytes);
        if (fault != CaStatus.Normal)
        {
            SendError(request, channel.ClientId, fault, channel.Pv.Name);
            return;
        }

        // Asking twice with one id leaves one subscription.
        if (channel.Subscriptions.Remove(request.Second, out var earlier))
        {
            Cancel(earlier);
        }

        _subscriptionCount++;
        channel.Pv.Subscribe(channel.Subscriptions[request.Second] = new(this, channel.Pv, request, mask));
    }

    /// <summary>libca also cancels a subscription that was refused, and must not lose its circuit for that.</summary>
    private void Unsubscribe(Header request, Channel channel)
    {
        if (channel.Subscriptions.Remove(request.Second, out var subscription))
        {
            Cancel(subscription);
        }

        Send(subscription?.Request ?? request with { Command = Command.EventAdd });
    }

    private void CancelAll(Channel channel)
    {
        foreach (var subscription in channel.Subscriptions.Values)
        {
            Cancel(subscription);
        }
    }

    private void Cancel(Subscription subscription)
    {
        subscription.Pv.Unsubscribe(subscription);
        _subscriptionCount--;
        lock (Gate)
        {
            subscription.Place.List?.Remove(subscription.Place);
        }
    }

    private void SendError(Header request, uint clientId, CaStatus status, string text)
    {
        var quoted = new ArrayBufferWriter<byte>();
        request.WriteTo(quoted);
        lock (Gate)
        {
            var payload = new Header(Command.Error, First: clientId, Second: (uint)status)
                .WriteTo(Output, quoted.WrittenCount + Math.Min(3 * text.Length, 500) + 1);
            quoted.WrittenSpan.CopyTo(payload);
            FixedText.Write(payload[quoted.WrittenCount..], text);
            OutputReady();
        }
    }

    private sealed record Channel(uint ClientId, ServedPv Pv, bool MayWrite)
    {
        public Dictionary<uint, Subscription> Subscriptions { get; } = [];
    }
}
