using Aia.Physics.Analysis;
using Aia.Physics.Footprints;
using static Aia.Service.Reports.Analysis.StudyTables;
using static Aia.Service.Reports.ReportTable;

namespace Aia.Service.Reports.Analysis;

/// <summary>Both tunes as tables for a person.</summary>
internal static class FootprintTables
{
    private const int TermRows = 8;

    public static IEnumerable<ReportTable> From(Study study)
    {
        yield return Anharmonicities(study.Analysis.Momenta);
        foreach (var (momentum, footprint) in study.Analysis.Momenta.Zip(study.Footprints))
        {
            if (footprint is not null)
            {
                var at = DeltaText(momentum.Delta);
                yield return footprint.OnDefaultGrid ? Summary(footprint, at) : Points(footprint, at);
                yield return new($"Coupling at {at}", [], footprint.Message is { } message ? [[message]] : []);
                yield return Crossings(footprint, $"Resonances that the footprint crosses at {at}");
            }
        }

        if (study.ResonantTerms is { } terms)
        {
            yield return Terms(terms);
        }
    }

    public static ReportTable Crossings(Footprint footprint, string title) => new(
        title,
        ["Resonance", "Order", "x (mm)", "y (mm)"],
        [.. footprint.Crossings.Select(crossing => (ImmutableArray<string>)
            [$"{crossing.Resonance}", $"{crossing.Resonance.Order}", Mm(crossing.Launch.XM), Mm(crossing.Launch.YM)])]);

    public static ReportTable Terms(ResonantTerms terms)
    {
        var columns = terms.Terms.Any(term => term.Change is not null) ? 4 : 2;
        ImmutableArray<string> headers = ["Resonance", "Strength (%)", "Reference (%)", "Change (%)"];
        return new(
            $"Resonant terms of the invariants, at x = {Mm(terms.AmplitudeM)} mm and equal actions",
            headers[..columns],
            [.. terms.Terms.Take(TermRows).Select(term => Row(term)[..columns])]);

        static ImmutableArray<string> Row(ResonantTerm term) =>
            [$"{term.Resonance}", Percent(term.Strength), Percent(term.ReferenceStrength), Percent(term.Change)];

        static string Percent(double? share) => Number(share * 100, "F2");
    }

    private static ReportTable Anharmonicities(ImmutableArray<MomentumAnalysis> momenta) => new(
        "Anharmonicities (1/m)",
        ["δ (%)", "dνx/dJx", "dνx/dJy", "dνy/dJy"],
        [.. momenta.Select(momentum => (ImmutableArray<string>)
        [
            Number(momentum.Delta * 100, "0.00#"),
            Number(momentum.Anharmonicity?.XXPerM, "0.0;-0.0;0.0"),
            Number(momentum.Anharmonicity?.XYPerM, "0.0;-0.0;0.0"),
            Number(momentum.Anharmonicity?.YYPerM, "0.0;-0.0;0.0"),
        ])]);

    private static ReportTable Summary(Footprint footprint, string at)
    {
        var launches = footprint.Points.Select(point => point.Launch).ToList();
        var valid = footprint.Points.Where(point => point.Valid).Select(point => point.Tune!.Value).ToList();
        var across = $"x from {Mm(launches.Min(launch => launch.XM))} to {Mm(launches.Max(launch => launch.XM))} mm";
        return new($"Footprint at {at}", [],
        [
            ["Grid", $"{across}, y up to {Mm(launches.Max(launch => launch.YM))} mm"],
            ["Valid", $"{valid.Count} of {launches.Count} points"],
            ["νx", Span([.. valid.Select(tune => tune.X)])],
            ["νy", Span([.. valid.Select(tune => tune.Y)])],
        ]);

        static string Span(double[] tunes) => tunes.Length == 0 ? Missing : $"{tunes.Min():F4} to {tunes.Max():F4}";
    }

    private static ReportTable Points(Footprint footprint, string at) => new(
        $"Both tunes at {at}",
        ["x (mm)", "y (mm)", "νx", "νy", "νx,\ntracked", "νy,\ntracked", "Spread", "Valid"],
        [.. footprint.Points.Select(point => (ImmutableArray<string>)
        [
            Mm(point.Launch.XM),
            Mm(point.Launch.YM),
            Number(point.Tune?.X, "F5"),
            Number(point.Tune?.Y, "F5"),
            Number(point.TrackedTune?.X, "F5"),
            Number(point.TrackedTune?.Y, "F5"),
            Number(point.Spread, "0.0e+0"),
            Verdict(point),
        ])]);

    private static string Verdict(FootprintPoint point) => point switch
    {
        { Valid: true } => "yes",
        { Lost: true } => "no: lost",
        { Resonance: { } line } => $"no: {line}",
        _ => "no",
    };

    private static string Mm(double metres) => Number(metres * 1e3, "0.00;-0.00;0.00");
}
