using System.Buffers;
using System.Buffers.Binary;
using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Server;

/// <summary>The reply to a read, and the update of a subscription.</summary>
internal static class ValueReply
{
    private const int AcknowledgeOffset = 8;

    private static readonly Dbr PlainText = new(DbrFamily.Plain, PvType.Text);

    /// <summary>What is wrong with a request, if anything. A count of zero asks for the present length.</summary>
    public static CaStatus Check(Header request, ServedPv pv, int maxMessageBytes) =>
        Layout(request.Type) is not { } dbr ? CaStatus.BadType
        : request.Count > pv.Capacity ? CaStatus.BadCount
        : dbr.Size(request.Count == 0 ? (uint)pv.Capacity : request.Count) > maxMessageBytes ? CaStatus.TooLarge
        : CaStatus.Normal;

    /// <summary>Roughly the bytes of the reply, to a request that has passed <see cref="Check"/>.</summary>
    public static long Size(Header request, Sample sample) =>
        Header.Size + Layout(request.Type)!.Value.Size(request.Count == 0 ? (uint)sample.Value.Count : request.Count);

    /// <summary>For a request that has passed <see cref="Check"/>.</summary>
    public static void Write(ArrayBufferWriter<byte> output, Header request, ServedPv pv, Sample sample, uint? legacyChannelId = null)
    {
        var (dbr, properties) = (Layout(request.Type)!.Value, pv.Properties);
        var value = request.Type == Dbr.ClassName ? new PvValue(pv.RecordType)
            : dbr.Type == PvType.Text == (pv.Type == PvType.Text) ? sample.Value
            : Conversion.Convert(request.Count == 0 ? sample.Value : sample.Value.First((int)request.Count), pv.Type, dbr.Type, properties);
        var count = request.Count == 0 ? (uint)(value ?? sample.Value).Count : request.Count;
        var offset = request.Type == Dbr.StatusAcknowledgeString ? AcknowledgeOffset : 0;
        var status = legacyChannelId ?? (uint)(value is null ? CaStatus.GetFailed : CaStatus.Normal);
        var payload = (request with { Count = count, First = status }).WriteTo(output, offset + (int)dbr.Size(count));
        if (offset > 0)
        {
            // Status and severity, then "transient alarms need no acknowledgement" and "none is unacknowledged".
            BinaryPrimitives.WriteInt32BigEndian(payload, ((int)sample.Alarm.Status << 16) | (int)sample.Alarm.Severity);
        }

        if (value is { } converted)
        {
            dbr.Write(payload[offset..], converted, sample.Alarm, sample.Time, properties, (int)count);
        }
    }

    private static Dbr? Layout(ushort code) => code is Dbr.StatusAcknowledgeString or Dbr.ClassName ? PlainText : Dbr.FromCode(code);
}
