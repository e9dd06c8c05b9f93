using Aia.Epics.ChannelAccess.Protocol;
using Microsoft.Extensions.Logging;

namespace Aia.Epics.ChannelAccess.Client;

internal sealed partial class MonitorChannel(string name, PvType? type, Action<Sample?> onUpdate, ChannelTable table, ILogger logger)
    : ClientChannel(name), IDisposable
{
    private static readonly Sample Unreadable = new(default, new(AlarmSeverity.Invalid, AlarmStatus.Comm), default);

    private bool _hasThrown;

    public override void Start(ClientCircuit circuit, ChannelInfo info) =>
        circuit.Subscribe(
            new(Command.EventAdd, new Dbr(DbrFamily.Time, type ?? info.NativeType).Code, info.CountForAll, info.ServerId, Id),
            EventMask.Value | EventMask.Alarm);

    public override void OnReply(Header header, ReadOnlySpan<byte> payload) =>
        Tell(Dbr.FromCode(header.Type)?.Read(payload, header.Count) ?? Unreadable);

    /// <summary>A value that cannot be converted, or may not be read, must not leave the last one looking good.</summary>
    public override void OnError(CaStatus status) => Tell(Unreadable);

    public override void OnDisconnected() => Tell(null);

    public void Dispose() => table.Remove(this);

    [LoggerMessage(LogLevel.Error, "The subscriber of {Pv} failed, and stays subscribed")]
    private static partial void LogThrown(ILogger logger, Exception failure, string pv);

    /// <summary>One subscriber's fault must not end the circuit that others share.</summary>
    private void Tell(Sample? sample)
    {
        try
        {
            onUpdate(sample);
        }
        catch (Exception failure)
        {
            if (!_hasThrown)
            {
                _hasThrown = true;
                LogThrown(logger, failure, Name);
            }
        }
    }
}
