using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Client;

internal sealed class MonitorChannel(string name, PvType? type, Action<Sample?> onUpdate, ChannelTable table) : ClientChannel(name), IDisposable
{
    public override void Start(ClientCircuit circuit, ChannelInfo info) =>
        circuit.Subscribe(new(Command.EventAdd, new Dbr(DbrFamily.Time, type ?? info.NativeType).Code, info.CountForAll, info.ServerId, Id), EventMask.Value | EventMask.Alarm);

    public override void OnReply(Header header, ReadOnlySpan<byte> payload) => onUpdate(Dbr.FromCode(header.Type)?.Read(payload, header.Count) ?? Unreadable);

    /// <summary>A value that cannot be converted, or may not be read, must not leave the last one looking good.</summary>
    public override void OnError(CaStatus status) => onUpdate(Unreadable);

    public override void OnDisconnected() => onUpdate(null);

    public void Dispose() => table.Remove(this);

    private static Sample Unreadable { get; } = new(default, new(AlarmSeverity.Invalid, AlarmStatus.Comm), default);
}
