using System.Globalization;
using Aia.Epics.History;

namespace Aia.Epics.Archiver;

/// <summary>The appliance's JSON replies: a list of PVs with their samples, or getDataAtTime's one sample for each name.</summary>
internal static class JsonReply
{
    private const int MaxWaiting = 200_000;

    /// <exception cref="HistoryException">The reply is cut off or damaged.</exception>
    public static IEnumerable<Sample> Read(TextReader reader)
    {
        var json = new LooseJson(reader);
        do
        {
            var samples = json.Peek() == '{'
                ? json.Keys()
                    .SelectMany(
                        pv => json.ReadValue() is Dictionary<string, object> entry && entry.ContainsKey("val")
                            ? [ToSample(pv, entry, json.Line)]
                            : Array.Empty<Sample>())
                : json.Elements().SelectMany(_ => ReadPv(json));
            foreach (var sample in samples)
            {
                yield return sample;
            }
        }
        while (json.Peek() >= 0);
    }

    private static IEnumerable<Sample> ReadPv(LooseJson json)
    {
        var (markers, meta) = (new OutageMarkers(), (object?)null);

        // The appliance writes the name first, so that nothing waits here. A tool that sorts keys puts it last.
        var waiting = new List<(object Entry, int Line)>();
        foreach (var key in json.Keys())
        {
            if (key != "data")
            {
                var value = json.ReadValue();
                meta = key == "meta" ? value : meta;
                continue;
            }

            foreach (var _ in json.Elements())
            {
                waiting.Add(waiting.Count < MaxWaiting
                    ? (json.ReadValue(), json.Line)
                    : throw new HistoryException(
                        json.Line, $"more than {MaxWaiting:N0} samples come before the meta.name that says whose they are"));
                foreach (var sample in meta is null ? [] : Drain())
                {
                    yield return sample;
                }
            }
        }

        foreach (var sample in Drain().Concat(markers.Ongoing(Name(), Text(meta, OutageMarkers.Lost))))
        {
            yield return sample;
        }

        string Name() => Text(meta, "name")?.Trim()
            ?? throw new HistoryException(json.Line, "an entry has no meta.name, so this is not a reply of the Archiver Appliance");

        List<Sample> Drain()
        {
            List<Sample> samples = [.. waiting.SelectMany(item => markers.Expand(
                ToSample(Name(), item.Entry, item.Line),
                Text(Member(item.Entry, "fields"), OutageMarkers.Lost),
                Text(Member(item.Entry, "fields"), OutageMarkers.Regained)))];
            waiting.Clear();
            return samples;
        }
    }

    private static Sample ToSample(string pv, object entry, int line)
    {
        var time = Whole(Text(entry, "secs")) is { } seconds && Whole(Text(entry, "nanos") ?? "0") is { } nanoseconds
            ? TimeReader.FromUnix(seconds, nanoseconds, line)
            : throw new HistoryException(line, $"a sample of {pv.Quoted()} has no secs and nanos");
        var sample = Member(entry, "val") switch
        {
            List<object> elements => Sample.Of(pv, time, [.. elements.Select(element => element as string ?? "")]),
            string text and not "null" => Sample.Of(pv, time, text),
            _ => new(pv, time, double.NaN),
        };
        return sample.WithAlarm(Text(entry, "severity") ?? "", Text(entry, "status") ?? "");
    }

    /// <summary>A reply that has been through pandas has 1700000000.0.</summary>
    private static long? Whole(string? text) =>
        long.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : null;

    private static object? Member(object? parent, string key) => (parent as Dictionary<string, object>)?.GetValueOrDefault(key);

    private static string? Text(object? parent, string key) => Member(parent, key) as string;
}
