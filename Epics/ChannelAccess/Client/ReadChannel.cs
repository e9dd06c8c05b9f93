using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Client;

/// <summary>No layout has both the properties and the time stamp, so it reads twice. After a disconnection it starts again.</summary>
internal sealed class ReadChannel(string name, PvType? type) : ClientChannel(name)
{
    private PvProperties _properties = PvProperties.None;

    public TaskCompletionSource<(Sample, PvProperties)> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public override void Start(ClientCircuit circuit, ChannelInfo info)
    {
        circuit.Send(new Header(Command.ReadNotify, new Dbr(DbrFamily.Control, type ?? info.NativeType).Code, 1, info.ServerId, Id));
        circuit.Send(new Header(Command.ReadNotify, new Dbr(DbrFamily.Time, type ?? info.NativeType).Code, info.CountForAll, info.ServerId, Id));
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

    public override void OnError(CaStatus status) => Answer.TrySetException(new IOException($"{Name} cannot be read: {status}"));

    public override void OnDisconnected()
    {
    }
}
