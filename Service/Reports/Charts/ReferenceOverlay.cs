namespace Aia.Service.Reports.Charts;

internal static class ReferenceOverlay
{
    public const string Label = "Reference";

    /// <summary>The chart over the reference's outline, on axes that hold both: a shrunken aperture then looks shrunken.</summary>
    /// <param name="chart">Of the present state.</param>
    /// <param name="reference">The same chart of the reference, if there is one.</param>
    /// <param name="isOutline">Picks the reference's traces to draw.</param>
    public static Chart Over(this Chart chart, Chart? reference, Func<Trace, bool> isOutline)
    {
        if (reference is null)
        {
            return chart;
        }

        var outline =
            Trace.OfCurves(Label, Mark.Dashed, Ink.Faint, reference.Traces.Where(isOutline).Select(trace => trace.X.Zip(trace.Y)));
        return chart with
        {
            Traces = [outline, .. chart.Traces],
            XRange = Both(each => each.XRange ?? Interval.Around(each.Traces.SelectMany(trace => trace.X))),
            YRange = Both(each => each.YRange ?? Interval.Around(each.Traces.SelectMany(trace => trace.Y))),
        };

        Interval? Both(Func<Chart, Interval?> range) => (range(chart), range(reference)) switch
        {
            ({ } own, { } other) => new(Math.Min(own.Min, other.Min), Math.Max(own.Max, other.Max)),
            var (own, other) => own ?? other,
        };
    }
}
