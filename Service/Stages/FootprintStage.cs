using Aia.Physics.Footprints;
using Aia.Physics.Invariants;
using Aia.Physics.Optics;
using Aia.Service.Pipeline;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>Both tunes on the default grid at δ = 0, from the invariants and by tracking.</summary>
internal static class FootprintStage
{
    private const int Points = FootprintAnalyzer.DefaultPoints;

    public static Stage<Footprint> Stage { get; } = new("footprint", "Footprint")
    {
        Compute = run => FootprintAnalyzer.Analyze(
            run.Analysis.OnMomentum,
            new() { TrackedTurns = FootprintOptions.TurnsFor(run.Tracking.Turns) },
            run.Tracking.Parallelism(run.Cancellation)),
        Counter = "FOOT:SEQ",
        Quantities = _ => [.. Grid(), .. Curves(), .. Resonances()],
    };

    /// <summary>They need no grid, and belong to the first stage.</summary>
    public static IEnumerable<Quantity> Anharmonicities()
    {
        return
        [
            Slope("ADD:XX", "dnux/dJx", slopes => slopes.XXPerM),
            Slope("ADD:XY", "dnux/dJy", slopes => slopes.XYPerM),
            Slope("ADD:YY", "dnuy/dJy", slopes => slopes.YYPerM),
        ];

        static Quantity Slope(string name, string formula, Func<Anharmonicity, double> read) =>
            Number(name, $"Anharmonicity {formula}", "1/m", 0, view =>
                view.Result.Analysis?.OnMomentum.Anharmonicity is { } slopes ? read(slopes) : null) with
            {
                IsHeadline = true,
                Guidance = "The tunes change differently with amplitude. WHY:1 names the supply, and TERM:1 the resonance that it drives.",
            };
    }

    private static IEnumerable<Quantity> Grid() =>
    [
        Each("FOOT:X", "Footprint: launch x", "mm", 2, point => MmPerM * point.Launch.XM),
        Each("FOOT:Y", "Footprint: launch y", "mm", 2, point => MmPerM * point.Launch.YM),
        Whole("FOOT:TUNE:X", "Footprint: horizontal tune, if valid", point => point.ValidTune, tune => tune.X),
        Whole("FOOT:TUNE:Y", "Footprint: vertical tune, if valid", point => point.ValidTune, tune => tune.Y),
        Each("FOOT:VALID", "1 where both tunes are good to 0.001", "", 0, point => point.Valid ? 1 : 0),
        Each("FOOT:SPREAD", "Spread of the rotation numbers", "", 6, point => point.Spread),
        Whole("FOOT:TRACKED:TUNE:X", "Footprint: tracked horizontal tune", point => point.TrackedTune, tune => tune.X),
        Whole("FOOT:TRACKED:TUNE:Y", "Footprint: tracked vertical tune", point => point.TrackedTune, tune => tune.Y),
        Number("FOOT:COVERAGE", "Share of the footprint that is valid", "%", 0, view =>
            Stage.In(view)?.Points.Average(point => point.Valid ? 100.0 : 0)) with { Noun = "footprint's valid share" },
    ];

    /// <summary>The grid's points on the axes, in order, for displays that cannot pick them out.</summary>
    private static IEnumerable<Quantity> Curves()
    {
        return
        [
            Along("FOOT:YAXIS:Y", "Along y: launch y", "mm", 2, grid => grid.AlongY, point => MmPerM * point.Launch.YM),
            Along("FOOT:YAXIS:TUNE:X", "Along y: fractional horizontal tune", "", 5, grid => grid.AlongY, point => point.BestTune?.X),
            Along("FOOT:YAXIS:TUNE:Y", "Along y: fractional vertical tune", "", 5, grid => grid.AlongY, point => point.BestTune?.Y),
            Along("FOOT:XAXIS:X", "Along x: launch x", "mm", 2, grid => grid.AlongX, point => MmPerM * point.Launch.XM),
            Along("FOOT:XAXIS:TUNE:Y", "Along x: fractional vertical tune", "", 5, grid => grid.AlongX, point => point.BestTune?.Y),
        ];

        static Quantity Along(
            string name, string description, string units, int precision,
            Func<Footprint, IEnumerable<FootprintPoint>> axis, Func<FootprintPoint, double?> read) =>
            Waveform(name, description, units, precision, Points, view =>
                Stage.In(view) is { } footprint ? axis(footprint).Select(read) : null);
    }

    private static IEnumerable<Quantity> Resonances() =>
    [
        Number("FOOT:CROSSED", "Resonances that the footprint crosses", "", 0, view => Stage.In(view)?.Crossings.Length)
            with { Noun = "number of resonances crossed" },
        Text("FOOT:RESONANCES", "Each line crossed, and where, in mm", view => string.Join("; ", (Stage.In(view)?.Crossings ?? [])
            .Select(crossing => $"{crossing.Resonance} at x {MmPerM * crossing.Launch.XM:F1}, y {MmPerM * crossing.Launch.YM:F1}")), 2048)
            with { SharesAlarm = true },
        Text("FOOT:MESSAGE", "Points near a coupling resonance", view => Stage.In(view)?.Message, 256) with { SharesAlarm = true },
    ];

    private static Quantity Each(string name, string description, string units, int precision, Func<FootprintPoint, double?> read) =>
        Waveform(name, description, units, precision, Points, view => Stage.In(view)?.Points.Select(read));

    private static Quantity Whole(string name, string description, Func<FootprintPoint, PlanePair?> tune, Func<PlanePair, double> plane) =>
        Waveform(name, description, "", 5, Points, view => Stage.In(view) is { } footprint
            ? footprint.Points.Select(point => tune(point) is { } pair ? plane(footprint.WithIntegerPart(pair)) : (double?)null)
            : null);
}
