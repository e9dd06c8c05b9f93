namespace Aia.Epics.ChannelAccess.Server;

/// <summary>A field of a record: its type, and how its value and properties follow from the record.</summary>
internal sealed record RecordField(
    PvType Type, Func<ServedPv, PvValue> Read, Func<PvProperties, PvProperties>? Properties = null, int Capacity = 1);

/// <summary>The fields that archivers, displays and gateways ask a record for.</summary>
internal static class RecordFields
{
    private static readonly ImmutableArray<string> Severities = ["NO_ALARM", "MINOR", "MAJOR", "INVALID"];

    private static readonly ImmutableArray<string> Scans =
        ["Passive", "Event", "I/O Intr", "10 second", "5 second", "2 second", "1 second", ".5 second", ".2 second", ".1 second"];

    private static readonly ImmutableArray<string> ElementTypes =
        ["STRING", "CHAR", "UCHAR", "SHORT", "USHORT", "LONG", "ULONG", "INT64", "UINT64", "FLOAT", "DOUBLE", "ENUM"];

    /// <summary>A $ after a string field presents it as an array of bytes, which may be longer than 39.</summary>
    public static RecordField? Find(ServedPv record, string name)
    {
        var isLong = name.EndsWith('$');
        if (Text(record, isLong ? name[..^1] : name) is var (text, size))
        {
            return isLong
                ? new(PvType.Octet, pv => PvValue.LongText(text(pv), size), Capacity: size)
                : new(PvType.Text, pv => new(text(pv)));
        }

        var isArray = record.Capacity > 1;
        return name switch
        {
            "PREC" => new(PvType.Integer16, pv => new(pv.Properties.Precision)),
            "MDEL" => Number(properties => properties.MonitorDeadband),
            "ADEL" => Number(properties => properties.ArchiveDeadband),
            "LOPR" => Number(properties => properties.DisplayRange.Low),
            "HOPR" => Number(properties => properties.DisplayRange.High),
            "DRVL" => Number(properties => properties.ControlRange.Low),
            "DRVH" => Number(properties => properties.ControlRange.High),
            "LOLO" => Number(properties => properties.MajorLimits.Low),
            "LOW" => Number(properties => properties.MinorLimits.Low),
            "HIGH" => Number(properties => properties.MinorLimits.High),
            "HIHI" => Number(properties => properties.MajorLimits.High),
            "SCAN" => Menu(Scans, pv => Scans.IndexOf(pv.OnWrite is null ? "I/O Intr" : "Passive")),
            "STAT" => Menu(AlarmNames.Statuses, pv => (int)pv.Sample.Alarm.Status),
            "SEVR" => Menu(Severities, pv => (int)pv.Sample.Alarm.Severity),

            // Channel Access has no unsigned 32-bit type, so an IOC serves these two as doubles.
            "NELM" when isArray => new(PvType.Real64, pv => new(pv.Capacity)),
            "NORD" when isArray => new(PvType.Real64, pv => new(pv.Sample.Value.Count)),
            "FTVL" when isArray => Menu(
                ElementTypes,
                pv => ElementTypes.IndexOf(((string[])["STRING", "SHORT", "FLOAT", "ENUM", "UCHAR", "LONG", "DOUBLE"])[(int)pv.Type])),
            _ => null,
        };

        // A record's limit is never NaN: one that is not in use reads as zero.
        static RecordField Number(Func<PvProperties, double> read) => new(
            PvType.Real64,
            pv => new(read(pv.Properties) is var value && double.IsNaN(value) ? 0 : value),
            of => new() { Units = of.Units, Precision = of.Precision, DisplayRange = of.DisplayRange, ControlRange = of.ControlRange });

        static RecordField Menu(ImmutableArray<string> labels, Func<ServedPv, int> read) =>
            new(PvType.Choice, pv => new(read(pv)), _ => new() { Labels = labels });
    }

    private static (Func<ServedPv, string> Read, int Size)? Text(ServedPv record, string name) => name switch
    {
        "NAME" => (pv => pv.Name, Math.Max(61, System.Text.Encoding.UTF8.GetByteCount(record.Name) + 1)),
        "DESC" => (pv => pv.Properties.Description, 41),
        "EGU" => (pv => pv.Properties.Units, 16),
        "RTYP" => (pv => pv.RecordType, 40),
        "VAL" or "" when record is { Type: PvType.Text, Capacity: 1 } => (pv => pv.Sample.Value.Text, 40),
        _ => null,
    };
}
