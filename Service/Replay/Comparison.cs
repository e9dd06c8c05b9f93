using System.Text.Json.Nodes;
using Aia.Physics.Confirmation;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Aia.Service.Sites;
using static Aia.Service.Reports.ReportTable;

namespace Aia.Service.Replay;

/// <summary>One side of a comparison. The stamps are those of each input's sample, where they are known.</summary>
internal sealed record ComparedState(string Name, Result Result, TrackedMomentum? Tracked, ImmutableArray<DateTimeOffset?> Stamps);

/// <summary>Two states, and the supplies that moved between them.</summary>
internal sealed record Comparison(ComparedState A, ComparedState B, ImmutableArray<Change> Changes)
{
    private static readonly (string Name, int Digits, Func<ComparedState, double?> Of)[] Quantities =
    [
        ("Aperture +x (mm)", 2, side => side.Result.Aperture?.PlusM * 1e3),
        ("Aperture -x (mm)", 2, side => side.Result.Aperture?.MinusM * 1e3),
        ("Tracked +x (mm)", 2, side => side.Tracked?.Aperture.PlusM * 1e3),
        ("Tracked -x (mm)", 2, side => side.Tracked?.Aperture.MinusM * 1e3),
        ("Tune νx", 5, side => side.Result.Tune?.X),
        ("Tune νy", 5, side => side.Result.Tune?.Y),
        ("Chromaticity x", 3, side => side.Result.Analysis?.Chromaticity?.X),
        ("Chromaticity y", 3, side => side.Result.Analysis?.Chromaticity?.Y),
    ];

    public JsonObject ToJson() => new() { ["a"] = Side(A), ["b"] = Side(B), ["changes"] = Json.Array(Changes, ResultJson.Change) };

    public Report ToReport(Site site, HistoryNotes notes, TimeZoneInfo zone)
    {
        return new($"{site.Name}: from A to B",
        [
            new("States", ["", "Source", $"Time ({zone.Id})", "Status", "Message"], [State("A", A), State("B", B)]),
            new("Results", ["", "A", "B", "Change"], [.. Quantities.Select(Row).Where(row => row[1] != Missing || row[2] != Missing)]),
            Changes.IsEmpty ? new("Supplies", [], [["None moved by more than its deadband."]]) : new(
                "Supplies that moved, with the effect of each alone",
                ["Supply", "PV", "A", "B", "Unit", "Aperture (%)", "νx", "νy", "B stamped", "Its age (h)"],
                [.. Changes.Select(Moved)]),
            new("Notes", [], [.. notes.Rows()]),
        ]);

        string Local(DateTimeOffset? time) => time is { } known ? $"{TimeZoneInfo.ConvertTime(known, zone):yyyy-MM-dd HH:mm:ss}" : Missing;

        ImmutableArray<string> State(string letter, ComparedState side) =>
            [letter, side.Name, Local(side.Result.State.Time), side.Result.Status.Label(), side.Result.Message.Replace("; ", ";\n", StringComparison.Ordinal)];

        ImmutableArray<string> Moved(Change change) =>
        [
            change.Supply.Label,
            change.Supply.SetpointPv ?? change.Supply.Pv,
            Number(change.From, "G7"),
            Number(change.To, "G7"),
            change.Supply.Unit,
            Signed(100 * change.ApertureChange, 1),
            Signed(change.TuneChange?.X, 5),
            Signed(change.TuneChange?.Y, 5),
            Local(B.Stamps[change.Supply.Index]),
            Number((B.Result.State.Time - B.Stamps[change.Supply.Index])?.TotalHours, "F2"),
        ];
    }

    private static JsonObject Side(ComparedState side)
    {
        var json = ResultJson.Brief(side.Result);
        json["source"] = side.Name;
        json["trackedApertureMm"] = StudyJson.Aperture(side.Tracked?.Aperture);
        return json;
    }

    private static string Signed(double? value, int digits) => Number(value, string.Format(null, "+{0};-{0};{0}", "0." + new string('0', digits)));

    private ImmutableArray<string> Row((string Name, int Digits, Func<ComparedState, double?> Of) quantity)
    {
        var (a, b) = (A.Result.IsValid ? quantity.Of(A) : null, B.Result.IsValid ? quantity.Of(B) : null);
        return [quantity.Name, Number(a, $"F{quantity.Digits}"), Number(b, $"F{quantity.Digits}"), Signed(b - a, quantity.Digits)];
    }
}
