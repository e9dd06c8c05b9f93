using Aia.Physics.Optics;
using Aia.Service.Reports.Charts;

namespace Aia.Service.Reports.Analysis;

/// <summary>Charts of the dispersive closed orbit.</summary>
internal static class DispersionCharts
{
    private const int MostPeriods = 64;

    /// <summary>For x and then px: along one period at the largest δ, and against δ at the observation point.</summary>
    public static IEnumerable<Chart> From(DispersionTable? table)
    {
        if (table is not { Orbits.IsEmpty: false })
        {
            return [new("Dispersive orbit", "s (m)", "x (mm)", []) { Note = "There is no closed orbit off momentum." }];
        }

        (string Label, Func<PhasePoint, double> Of)[] coordinates =
        [
            ("x (mm)", point => point.XM * 1e3),
            ("px (mrad)", point => point.Px * 1e3),
        ];
        var periods = Periods(table.Along);
        return coordinates.SelectMany(coordinate =>
            new[] { Along(table, periods, coordinate.Label, coordinate.Of), AgainstMomentum(table, coordinate.Label, coordinate.Of) });
    }

    /// <summary>How often the dispersion repeats around the ring, to within a tenth of its range, which leaves room for errors.</summary>
    public static int Periods(ImmutableArray<DispersionPoint> along)
    {
        var sorted = along.DistinctBy(point => point.SM).OrderBy(point => point.SM).ToList();
        var dispersion = MathNet.Numerics.Interpolate.Linear(sorted.Select(point => point.SM), sorted.Select(point => point.D1.XM));
        var (circumferenceM, toleranceM) = (along[^1].SM, 0.1 * (along.Max(point => point.D1.XM) - along.Min(point => point.D1.XM)));
        return Enumerable.Range(1, MostPeriods).LastOrDefault(
            count => sorted.All(point => Math.Abs(dispersion.Interpolate(point.SM % (circumferenceM / count)) - point.D1.XM) < toleranceM),
            1);
    }

    private static Chart Along(DispersionTable table, int periods, string label, Func<PhasePoint, double> of)
    {
        var (delta, orbit) = table.Orbits.MaxBy(pair => (Math.Abs(pair.Delta), pair.Delta));
        var lengthM = table.Along[^1].SM / periods;
        var shown = table.Along.Index().Take(table.Along.Count(point => point.SM <= lengthM) + 1).ToList();
        return new($"Orbit at {StudyTables.DeltaText(delta)}{(periods > 1 ? $", over 1/{periods} of the ring" : "")}", "s (m)", label,
        [
            Trace.Of("Closed orbit", Mark.Line, Ink.Model, shown.Select(pair => (pair.Item.SM, of(orbit[pair.Index])))),
            Trace.Of(
                "D1 alone",
                periods > 1 ? Mark.Dashed : Mark.ThinLine,
                Ink.Tracked,
                shown.Select(pair => (pair.Item.SM, of(pair.Item.Orbit) + (delta * of(pair.Item.D1))))),
        ])
        {
            XRange = new(0, lengthM),
        };
    }

    private static Chart AgainstMomentum(DispersionTable table, string label, Func<PhasePoint, double> of)
    {
        var series = table.AtObservationPoint;
        double[] terms = [of(series.Orbit), of(series.D1), of(series.D2), of(series.D3)];
        Trace[] traces =
        [
            UpTo(1, "D1 alone", Mark.Dashed, Ink.Tracked),
            UpTo(3, "D1, D2 and D3", Mark.Line, Ink.Third),
            Trace.Of("Closed orbit", Mark.Markers, Ink.Model, table.Scan.Select(point => (point.Delta * 100, of(point.Orbit)))),
        ];
        return new("Orbit at the observation point", "δ (%)", label, [.. traces])
        {
            YRange = Interval.Around(traces.SelectMany(trace => trace.Y), leastSpan: 1e-3),
        };

        Trace UpTo(int order, string name, Mark mark, Ink ink) =>
            Trace.Of(
                name,
                mark,
                ink,
                table.Scan.Select(point => (point.Delta * 100, MathNet.Numerics.Polynomial.Evaluate(point.Delta, terms[..(order + 1)]))));
    }
}
