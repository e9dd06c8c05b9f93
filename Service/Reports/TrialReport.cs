using System.Text.Json.Nodes;
using Aia.Service.Pipeline;
using Aia.Service.Reports.Charts;
using Aia.Service.Trials;

namespace Aia.Service.Reports;

/// <summary>What-ifs and scans as JSON, whose keys are public, and as tables and figures.</summary>
internal static class TrialReport
{
    public static string Verdict(View view) => $"{view.Status.Label()}: {view.Message}";

    /// <summary>From PV to value.</summary>
    public static JsonObject Settings(IEnumerable<SettingChange> changes) =>
        new(changes.Select(change => KeyValuePair.Create(change.Pv, Json.Number(change.After))));

    public static JsonArray Changes(IEnumerable<SettingChange> changes) => Json.Array(changes, change => new JsonObject
    {
        ["label"] = change.Input.Label,
        ["pv"] = change.Pv,
        ["unit"] = change.Input.Unit,
        ["from"] = Json.Number(change.Before),
        ["to"] = Json.Number(change.After),
        ["percent"] = Json.Number(change.Percent),
    });

    public static ReportTable Table(string title, IEnumerable<SettingChange> changes) => new(
        title,
        ["PV", "Label", "From", "To", "Unit", "Change (%)"],
        [.. changes.Select(change => ImmutableArray.Create(
            change.Pv,
            change.Input.Label,
            ReportTable.Number(change.Before, "0.######"),
            ReportTable.Number(change.After, "0.######"),
            change.Input.Unit,
            NumbersTable.Signed(change.Percent, 2)))]);

    public static JsonObject ToJson(WhatIfAnswer answer) => new()
    {
        ["request"] = answer.Request.ToString(),
        ["before"] = ResultJson.Tried(answer.Before),
        ["after"] = ResultJson.Tried(answer.After),
        ["settings"] = Settings(answer.Changes),
    };

    public static Report Of(WhatIfAnswer answer)
    {
        var (request, before, after) = answer;
        var against = after.Reference is not { } reference ? "no reference"
            : reference.Result.State.Time == before.Result.State.Time ? "the starting state"
            : $"the reference of {Json.Time(reference.Result.State.Time)}";
        var states = new ReportTable("State", [], [["Now", Verdict(before)], ["After", Verdict(after)], ["Judged against", against]]);
        var settings = Table("Settings", answer.Changes.Where(change => change.After != change.Before));
        return new($"What if {request}", [states, NumbersTable.Of("Effect", ("Now", before), ("After", after)), settings]);
    }

    /// <summary><paramref name="answers"/> has one for each point.</summary>
    public static JsonObject ToJson(WhatIfRequest common, KnobScan scan, IReadOnlyList<WhatIfAnswer> answers) => new()
    {
        ["request"] = common.ToString(),
        ["before"] = ResultJson.Tried(answers[0].Before),
        ["knob"] = scan.Heading,
        ["scan"] = Json.Array(scan.Points.Zip(answers), point => new JsonObject
        {
            ["value"] = point.First.Amount.Number,
            ["settings"] = Settings(point.Second.Changes),
            ["after"] = ResultJson.Tried(point.Second.After),
        }),
    };

    public static Report Of(WhatIfRequest common, KnobScan scan, IReadOnlyList<WhatIfAnswer> answers)
    {
        var points = scan.Points.Zip(answers, (term, answer) => (X: term.Amount.Number, View: answer.After)).ToList();
        var catalogue = answers[0].After.Catalogue;
        var shown = catalogue.Numbers.Where(
            quantity => quantity.IsHeadline && points.Any(point => quantity.ValidIn(point.View) is not null)).ToList();
        var table = new ReportTable("Scan", [scan.Heading, "Status", .. shown.Select(quantity => quantity.Heading)],
        [
            .. points.Select(point => (ImmutableArray<string>)
            [
                ReportTable.Number(point.X, "G10"),
                point.View.Status.Label(),
                .. shown.Select(quantity => ReportTable.Number(quantity.ValidIn(point.View), $"F{quantity.Precision}")),
            ]),
        ]);
        (string Title, string Axis, (string Name, string Label)[] Curves)[] usual =
        [
            ("Aperture", "Aperture (mm)",
                [("DA:X:PLUS", "+x"), ("DA:TRACKED:X:PLUS", "Tracked +x"), ("DA:X:MINUS", "−x"), ("DA:TRACKED:X:MINUS", "Tracked −x")]),
            ("Chromaticity", "Chromaticity", [("CHROM:X", "x"), ("CHROM:Y", "y")]),
        ];
        var others = shown.ExceptBy(usual.SelectMany(chart => chart.Curves, (_, curve) => curve.Name), quantity => quantity.Name);
        ImmutableArray<Chart> charts =
        [
            .. usual.Select(
                chart => Draw(chart.Title, chart.Axis, [.. chart.Curves.Select(curve => (catalogue[curve.Name], (string?)curve.Label))])),
            .. others.Select(quantity => Draw(quantity.Label, quantity.Heading, [(quantity, null)])),
        ];
        return new($"What if {(common.IsEmpty ? "" : $"{common}, and ")}{scan.Points[0].Name} is scanned", [table])
        {
            Figures = [new("scan", "The results at each point of the scan. A gap is a state with no valid result.", 2, charts)],
        };

        IEnumerable<(double, double?)> Values(Quantity quantity) => points.Select(point => (point.X, quantity.ValidIn(point.View)));

        Chart Draw(string title, string axis, (Quantity Quantity, string? Label)[] curves)
        {
            Ink[] inks = [Ink.Model, Ink.Tracked, Ink.Third, Ink.Fourth];
            var traces = curves
                .Select((curve, i) => Trace.Of(curve.Label, Mark.LineAndMarkers, inks[i], Values(curve.Quantity)))
                .Where(trace => trace.Y.Any(double.IsFinite))
                .ToImmutableArray();
            return new(title, scan.Heading, axis, traces)
            {
                XRange = Interval.Around(points.Select(point => point.X)),
                YRange = Interval.Around(traces.SelectMany(trace => trace.Y), 0.1, 10 * Math.Pow(10, -curves[0].Quantity.Precision)),
            };
        }
    }
}
