using System.Text;
using System.Text.Json;
using Google.Protobuf;
using static System.FormattableString;

namespace Aia.Tests.Service.Replay;

/// <summary>Writes recorded values as each of the tools would, with local times an hour ahead of UTC.</summary>
internal static class Formats
{
    public static Dictionary<string, Func<IEnumerable<(string Name, byte[] Content)>>> All { get; } = new()
    {
        ["long"] = () => One(Long(Shift.Events)),
        ["long, by PV and backwards"] = () =>
            One(Long(Shift.Events.OrderBy(each => each.Pv, StringComparer.Ordinal).ThenByDescending(each => each.Seconds))),
        ["long, of setpoints"] = () => One(Long(Shift.Events.Select(each => each with { Pv = $"{each.Pv}-SP.VAL" }))),
        ["long, from a German spreadsheet"] = () => [("history", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(
            "Nachtschicht;;\r\n;;\r\nPV Name;Value;Date;Time\r\n"
                + Lines(Shift.Events, each => $"{each.Pv};{each.Value:F4};{Local(each):dd/MM/yyyy;HH:mm:ss}\r")
                .Replace('.', ',').Replace('/', '.'))])],
        ["wide"] = () => One(
            $"Time,{Shift.Qf} [A],{Shift.Qd},OTHER,{Shift.Sf}\n"
                + Lines(
                    Shift.Snapshots(),
                    row => $"{row[0].Time.ToUnixTimeSeconds()},{row[0].Value},{(row[0].Seconds == 0 ? row[1].Value : null)},7,{row[2].Value}")),
        ["wide, in lower case, with units, in UTC"] = () => One($"time (UTC),{Shift.Qf},{Shift.Qd},{Shift.Sf}\n,A,A,A\n".ToLowerInvariant()
            + Lines(Shift.Snapshots(), row => $"{row[0].Time:yyyy-MM-dd HH:mm:ss},{row[0].Value},{row[1].Value},{row[2].Value}")),
        ["camonitor"] = () => One(
            Lines(
                Shift.Events,
                each => $"{each.Pv,-30} {Local(each.Pv == Shift.Qd ? each with { Seconds = -9e5 } : each):yyyy-MM-dd HH:mm:ss.ffffff} {each.Value}  ")),
        ["data browser"] = (
            ) => One($"# Created by CS-Studio Data Browser\n#\n# Source     : Raw Archived Data\n\n# Time\t{Shift.Qf} Value\t{Shift.Qd} Value\t{Shift.Sf} Value\n"
            + Lines(Shift.Snapshots(), row => $"{Local(row[0]):yyyy-MM-dd HH:mm:ss.fff}\t{row[0].Value}\t{row[1].Value}\t{row[2].Value}")),
        ["data browser blocks"] = () => One(Lines(Shift.Events.GroupBy(each => each.Pv), pv =>
            $"# Channel: {pv.Key}\n#\n# Time\tValue\tSeverity\tStatus\n{Lines(pv, each => $"{each.Time.ToUnixTimeMilliseconds()}\t{each.Value}\tNONE\tNO_ALARM")}")),
        ["burt"] = (
            ) => Each(Shift.Snapshots(),
            row => Invariant(
                $"--- Start BURT header\nTime:     {Local(row[0]):ddd MMM d HH:mm:ss yyyy}\nType:     Absolute\n--- End BURT header\n")
            + Lines(row, each => $"{each.Pv}-SP 1 {each.Value:0.000000000000000e+00}")),
        ["autosave"] = (
            ) => Each(Shift.Snapshots(), row =>
                Invariant($"# autosave R5.3\tAutomatically generated - DO NOT MODIFY - {Local(row[0]):yyMMdd-HHmmss}\n")
            + Lines(row, each => $"{each.Pv}-SP.VAL {each.Value}") + "<END>\n"),
        ["save and restore"] = () => Each(Shift.Snapshots(), row => Invariant($"# Date:\n# {Local(row[0]):yyyy-MM-dd HH:mm:ss.fff}\n#\n")
            + "PV,SELECTED,TIMESTAMP,STATUS,SEVERITY,VALUE_TYPE,VALUE,READBACK,READBACK_VALUE,DELTA,READ_ONLY\n"
            + Lines(
                row,
                each => $"{each.Pv}-SP,1,1600000000.5,NONE,NONE,double,\"{each.Value}\",{each.Pv},\"{(each.Seconds == 0 ? each.Value : "---")}\",,0")),
        ["archiver raw"] = () => Shift.Events.GroupBy(each => each.Pv).Select((pv, i) => ($"{i}", Raw(pv))),
        ["archiver json"] = () => Each(Shift.Events.GroupBy(each => each.Pv), Json),
        ["archiver csv"] = () => Shift.Events.GroupBy(each => each.Pv)
            .Select(pv =>
                ($"{Uri.EscapeDataString(pv.Key)}.csv", Encoding.UTF8.GetBytes(Lines(pv, each => $"{each.Time.ToUnixTimeSeconds()},{each.Value},0,0,0") + "\n"))),
    };

    public static string Long(IEnumerable<Recorded> values) =>
        "time,pv,value\n" + Lines(values, each => $"{each.Time:O},{each.Pv},{each.Value}");

    public static string Json(IEnumerable<Recorded> values) =>
        $$"""[{"meta": {"name": "{{values.First().Pv}}"}, "data": [{{string.Join(",\n", values.Select(Entry))}}]}]""";

    public static string Entry(Recorded each) =>
        Invariant($$"""{"secs": {{each.Time.ToUnixTimeSeconds()}}, "nanos": 0, "val": {{Value(each)}}, "severity": 0, "status": 0""")
        + (each.LostAt is null ? "}" : $$$""", "fields": {"cnxlostepsecs": "{{{LostSeconds(each)}}}"}}""");

    public static byte[] Raw(IEnumerable<Recorded> values) => [.. values.GroupBy(each => each.Time.Year).SelectMany(chunk => (byte[])
    [
        (byte)'\n',
        .. Line([0x08, 6, .. Field(2, chunk.First().Pv), 0x18, .. Varint(chunk.Key)]),
        .. chunk.SelectMany(each => Line(
        [
            0x08, .. Varint((int)(each.Time - new DateTimeOffset(chunk.Key, 1, 1, 0, 0, 0, TimeSpan.Zero)).TotalSeconds), 0x10, 0, 0x19,
            .. BitConverter.GetBytes(each.Value),
            .. each.LostAt is null ? [] : Field(7, [.. Field(1, "cnxlostepsecs"), .. Field(2, $"{LostSeconds(each)}")]),
        ])),
    ]).Skip(1)];

    /// <summary>The empty chunk with which the appliance's engine tells of a PV that is still disconnected.</summary>
    public static byte[] RawOutage(Recorded lost) =>
    [
        (byte)'\n',
        .. Line(
            [0x08, 6, .. Field(2, lost.Pv), 0x18, .. Varint(2024), .. Field(15, [.. Field(1, "cnxlostepsecs"), .. Field(2, $"{LostSeconds(lost)}")])]),
    ];

    private static string Value(Recorded each) =>
        each.Elements is null ? Invariant($"{each.Value}") : JsonSerializer.Serialize(each.Elements);

    private static long LostSeconds(Recorded each) => Shift.Start.AddSeconds(each.LostAt!.Value).ToUnixTimeSeconds();

    private static byte[] Line(byte[] message) =>
        [.. message.SelectMany(code => code switch { 0x1B => [0x1B, 1], 0x0A => [0x1B, 2], 0x0D => [0x1B, 3], _ => new[] { code } }), 0x0A];

    private static byte[] Field(int number, string text) => Field(number, Encoding.UTF8.GetBytes(text));

    private static byte[] Field(int number, byte[] bytes) => [(byte)((number << 3) | 2), .. Varint(bytes.Length), .. bytes];

    private static byte[] Varint(int value)
    {
        var bytes = new byte[CodedOutputStream.ComputeInt32Size(value)];
        new CodedOutputStream(bytes).WriteInt32(value);
        return bytes;
    }

    private static DateTime Local(Recorded each) => each.Time.UtcDateTime.AddHours(1);

    private static string Lines<T>(IEnumerable<T> items, Func<T, FormattableString> line) =>
        string.Concat(items.Select(item => Invariant(line(item)) + "\n"));

    private static IEnumerable<(string, byte[])> One(string text) => Each([text], same => same);

    /// <summary>The names have no extension, and run against time.</summary>
    private static IEnumerable<(string, byte[])> Each<T>(IEnumerable<T> items, Func<T, string> text) =>
        items.Select((item, i) => ($"{9 - i}", Encoding.UTF8.GetBytes(text(item))));
}
