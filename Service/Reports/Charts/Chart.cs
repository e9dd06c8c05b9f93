namespace Aia.Service.Reports.Charts;

/// <summary>One pair of axes and what lies on them, as plain data: ScottPlot draws it in files, and plotly.js in the live page.</summary>
/// <param name="Title">What the chart shows.</param>
/// <param name="XLabel">With its unit.</param>
/// <param name="YLabel">With its unit.</param>
/// <param name="Traces">Later ones lie on top.</param>
internal sealed record Chart(string Title, string XLabel, string YLabel, ImmutableArray<Trace> Traces)
{
    /// <summary>Null fits the data.</summary>
    public Interval? XRange { get; init; }

    /// <summary>Null fits the data.</summary>
    public Interval? YRange { get; init; }

    /// <summary>Whether x is a time, as <see cref="TimeValue"/> gives it. Files show it in UTC.</summary>
    public bool TimeAxis { get; init; }

    /// <summary>The scale of <see cref="Trace.Shade"/>.</summary>
    public ColourScale? Colours { get; init; }

    /// <summary>Written across the chart: why it is empty.</summary>
    public string? Note { get; init; }

    public static double TimeValue(DateTimeOffset time) => time.ToUnixTimeMilliseconds();
}

internal readonly record struct Interval(double Min, double Max)
{
    /// <summary>The span of the finite values, widened on each side by a share of itself; null if there are none.</summary>
    public static Interval? Around(IEnumerable<double> values, double margin = 0.06, double leastSpan = 1e-9)
    {
        if (values.Where(double.IsFinite).ToList() is not { Count: > 0 } finite)
        {
            return null;
        }

        var (min, max) = (finite.Min(), finite.Max());
        var half = Math.Max(max - min, leastSpan) * (0.5 + margin);
        return new(((min + max) / 2) - half, ((min + max) / 2) + half);
    }
}

internal sealed record ColourScale(string Label, Interval Range);
