using System.Text.Json.Nodes;
using Aia.Physics.Footprints;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Aia.Service.Stages;
using static Aia.Service.Reports.NumbersTable;
using static Aia.Service.Reports.ReportTable;

namespace Aia.Service.Replay;

/// <summary>One side of a comparison. The stamps are those of each input's sample, where they are known.</summary>
internal sealed record ComparedState(string Name, View View, ImmutableArray<DateTimeOffset?> Stamps);

/// <summary>Two states, and the settings that moved between them.</summary>
internal sealed record Comparison(ComparedState A, ComparedState B, Ranking Ranking)
{
    private ResonantTerms? Terms => ResonantTermsStage.Of(B.View.Result, A.View.Result);

    public JsonObject ToJson() => new()
    {
        ["a"] = Side(A),
        ["b"] = Side(B),
        ["changes"] = Json.Array(Ranking.Changes, ResultJson.Change),
        ["jointChange"] = ResultJson.Effect(Ranking.Joint),
        ["unexplainedChange"] = ResultJson.Effect(Ranking.Unexplained),
        ["resonantTerms"] = FootprintJson.From(Terms),
    };

    public Report ToReport(HistoryNotes notes, TimeZoneInfo zone)
    {
        return new($"{A.View.Site.Name}: from A to B",
        [
            new("States", ["", "Source", $"Time ({zone.Id})", "Status", "Message"], [State("A", A), State("B", B)]),
            NumbersTable.Of("Results", ("A", A.View), ("B", B.View)),
            Ranking.Changes.IsEmpty ? new("Settings", [], [["None moved by more than its deadband."]]) : new(
                "Settings that moved, with the effect of each alone",
                ["Input", "PV", "A", "B", "Unit", "Aperture (%)", "νx", "νy", "B stamped", "Its age (h)"],
                [.. Ranking.Changes.Select(Moved)]),
            new("Their effect on the beam, from quick scans", ["Input", "Lifetime (%)", "Injection (%)"], [.. OnBeam()]),
            new("No setting, but what the orbit and tunes show", [], Ranking.Unexplained is { } rest ? [[rest.ToString()]] : []),
            TermsTable(),
            new("Notes", [], [.. notes.Rows()]),
        ]);

        string Local(DateTimeOffset? time) => time is { } known ? $"{TimeZoneInfo.ConvertTime(known, zone):yyyy-MM-dd HH:mm:ss}" : Missing;

        ImmutableArray<string> State(string letter, ComparedState side) =>
            [letter, side.Name, Local(side.View.Result.State.Time), side.View.Status.Label(), side.View.Message.Replace("; ", ";\n", StringComparison.Ordinal)];

        IEnumerable<ImmutableArray<string>> OnBeam() => Ranking.Changes
            .Where(change => (change.Effect.LifetimeChange ?? change.Effect.EfficiencyChange) is not null)
            .Select(change => ImmutableArray.Create(
                change.Input.Label, Signed(100 * change.Effect.LifetimeChange, 0), Signed(100 * change.Effect.EfficiencyChange, 0)));

        ImmutableArray<string> Moved(Change change) =>
        [
            change.Input.Label,
            change.Input.SetpointPv ?? change.Input.Pv,
            Number(change.From, "G10"),
            Number(change.To, "G10"),
            change.Input.Unit,
            change.Effect.ApertureChange is { } share ? Signed(100 * share, 1) : "unknown",
            Signed(change.Effect.TuneChange?.X, 5),
            Signed(change.Effect.TuneChange?.Y, 5),
            Local(B.Stamps[change.Input.Index]),
            Number((B.View.Result.State.Time - B.Stamps[change.Input.Index])?.TotalHours, "F2"),
        ];
    }

    private ReportTable TermsTable()
    {
        const string Title = "Resonant terms of B, with A as the reference";
        return Terms is { } terms ? FootprintTables.Terms(terms) with { Title = Title } : new(Title, [], []);
    }

    private static JsonObject Side(ComparedState side)
    {
        var json = ResultJson.Brief(side.View);
        json["source"] = side.Name;
        return json;
    }
}
