namespace Aia.Service.Reports.Charts;

/// <summary>A set of points that are drawn alike. NaN leaves a gap.</summary>
/// <param name="Label">For the legend; null leaves the trace out of it.</param>
/// <param name="Mark">How the points are drawn.</param>
/// <param name="Ink">What they stand for, which decides their colour.</param>
/// <param name="X">In the unit of the axis.</param>
/// <param name="Y">One for each x.</param>
internal sealed record Trace(string? Label, Mark Mark, Ink Ink, double[] X, double[] Y)
{
    /// <summary>Half the length of each point's error bar.</summary>
    public double[]? Error { get; init; }

    /// <summary>Each point's value on <see cref="Chart.Colours"/>.</summary>
    public double[]? Shade { get; init; }

    /// <summary>A null y leaves a gap.</summary>
    public static Trace Of(string? label, Mark mark, Ink ink, IEnumerable<(double X, double? Y)> points)
    {
        var all = points.ToList();
        return new(label, mark, ink, [.. all.Select(point => point.X)], [.. all.Select(point => point.Y ?? double.NaN)]);
    }

    public static Trace Of(string? label, Mark mark, Ink ink, IEnumerable<(double X, double Y)> points) =>
        Of(label, mark, ink, points.Select(point => (point.X, (double?)point.Y)));

    /// <summary>Several separate curves under one label.</summary>
    public static Trace OfCurves(string? label, Mark mark, Ink ink, IEnumerable<IEnumerable<(double X, double Y)>> curves) =>
        Of(label, mark, ink, curves.SelectMany(curve => curve.Append((double.NaN, double.NaN))));
}

internal enum Mark
{
    Line,
    ThinLine,
    Dashed,
    LineAndMarkers,
    Markers,
    Crosses,

    /// <summary>For clouds of thousands of points.</summary>
    Dots,

    /// <summary>A filled polygon.</summary>
    Area,
}

/// <summary>A colour, by its meaning. None is an alarm colour.</summary>
internal enum Ink
{
    /// <summary>Blue: the invariant or the model, or just the first trace.</summary>
    Model,

    /// <summary>Orange: tracking or a measurement, or just the second trace.</summary>
    Tracked,

    /// <summary>Green.</summary>
    Third,

    /// <summary>Purple.</summary>
    Fourth,

    /// <summary>The colour of text.</summary>
    Plain,

    /// <summary>Grey: a reference or a guide.</summary>
    Faint,
}
