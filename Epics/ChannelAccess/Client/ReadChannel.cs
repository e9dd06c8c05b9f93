using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Client;

/// <summary>No layout has both the properties and the time stamp, so it reads twice. After a disconnection it starts again.</summary>
internal sealed class ReadChannel(string name, PvType? type) : ClientChannel(name)
{
    private PvProperties _properties = PvProperties.None;
    private ChannelInfo? _created;
    private CaStatus? _refusal;

    public uint Capacity => _created?.Capacity ?? 0;

    public TaskCompletionSource<(Sample, PvProperties)> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public override void Start(ClientCircuit circuit, ChannelInfo info)
    {
        _created = info;
        circuit.Send(new Header(Command.ReadNotify, new Dbr(DbrFamily.Control, type ?? info.NativeType).Code, 1, info.ServerId, Id));
        circuit.Send(
            new Header(Command.ReadNotify, new Dbr(DbrFamily.Time, type ?? info.NativeType).Code, info.CountForAll, info.ServerId, Id));
    }

    public override void OnReply(Header header, ReadOnlySpan<byte> payload)
    {
        if (Dbr.FromCode(header.Type) is not { } dbr || dbr.Read(payload, header.Count) is not { } sample)
        {
            OnError(CaStatus.BadCount);
        }
        else if (dbr.Family == DbrFamily.Control)
        {
            _properties = dbr.ReadProperties(payload);
        }
        else
        {
            Answer.TrySetResult((sample, _properties));
        }
    }

    public override void OnError(CaStatus status)
    {
        _refusal ??= status;
        Answer.TrySetException(new IOException($"{Name} cannot be read: {status}"));
    }

    /// <summary>Why there is no answer, once the wait for it has ended.</summary>
    public NumberProbe Failure() => _refusal switch
    {
        null when LastServer is null => NumberProbe.Failed(ReadFailure.NotFound, "is not found"),
        null => NumberProbe.Failed(ReadFailure.NoAnswer, $"is found at {LastServer}, which does not answer; is its TCP port open?"),
        CaStatus.NoReadAccess => NumberProbe.Failed(ReadFailure.NoReadAccess, "gives this user and host no read access"),
        CaStatus.TooLarge => NumberProbe.Failed(ReadFailure.Refused, "is larger than EPICS_CA_MAX_ARRAY_BYTES"),
        _ when _created?.NativeType == PvType.Text => NumberProbe.Failed(ReadFailure.NotNumeric, "holds text that is not a number"),
        var status => NumberProbe.Failed(ReadFailure.Refused, $"is refused by its server: {status}"),
    };

    public override void OnDisconnected()
    {
    }
}
