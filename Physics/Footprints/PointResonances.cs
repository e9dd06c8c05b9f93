using Aia.Physics.Analysis;
using Aia.Physics.Optics;

namespace Aia.Physics.Footprints;

/// <summary>Names the resonance that a launch point lies on. Tunes are continued from the fractional linear ones.</summary>
internal sealed class PointResonances
{
    /// <summary>Two tunes that are each good to 0.001 cannot be told apart within this.</summary>
    private const double CouplingGap = 0.002;

    /// <summary>
    /// The share of a mode's action in its own plane is (1 + Δ/√(Δ² + C²))/2. It is under this when the distance Δ to the
    /// resonance is less than the coupling C, and x and y then no longer name the modes.
    /// </summary>
    private const double MixedShare = 0.854;

    /// <summary>Further from a line than this, it is not the cause: modes are also mixed inside a solenoid or a rolled section.</summary>
    private const double Near = 0.05;

    private readonly PlanePair _whole;
    private readonly Resonance? _linearCoupling;

    public PointResonances(PlanePair linearTune, NormalModes modes)
    {
        _whole = new(Math.Floor(linearTune.X), Math.Floor(linearTune.Y));

        // On a sum resonance the share passes 1 instead.
        var share = modes.ToPhysical.Block(0, 0).Determinant;
        var mixed = Math.Abs(share - 1) > 1 - MixedShare;
        _linearCoupling = mixed ? Within(modes.FractionalTune, 1, share < 1 ? -1 : 1, Near) : null;
    }

    /// <summary>The line νx ± νy = n, if it mixes the linear modes or these tunes are on it.</summary>
    public Resonance? Coupling(PlanePair? tune) =>
        _linearCoupling ?? (tune is { } own ? Within(own, 1, -1, CouplingGap) ?? Within(own, 1, 1, CouplingGap) : null);

    /// <summary>The line of the harmonic that spoils a torus most, if the torus is near it.</summary>
    public Resonance? Blamed(TorusTunes? torus) =>
        torus is { Culprit: { } m } && Within(torus.Tune, m.X, m.Y, Near) is { } line ? LowestOrder(line) : null;

    /// <summary>Null where no point is near a coupling resonance.</summary>
    public string? Describe(ImmutableArray<FootprintPoint> points)
    {
        if (_linearCoupling is { } linear)
        {
            return $"the working point is on the coupling resonance {linear}, which mixes the modes, so no tunes are valid";
        }

        string[] parts = [.. points
            .Where(point => point.Resonance is { X: 1, Y: 1 or -1 })
            .CountBy(point => $"{point.Resonance}")
            .Select(line => $"{line.Value} of {points.Length} points near the coupling resonance {line.Key}")];
        return parts.Length > 0 ? $"not valid: {string.Join("; ", parts)}" : null;
    }

    /// <summary>2νx − 2νy = 34 is the line νx − νy = 17.</summary>
    private static Resonance LowestOrder(Resonance line)
    {
        var common = new Harmonic(line.X, line.Y).CommonFactor(line.Harmonic);
        return line with { X = line.X / common, Y = line.Y / common, Harmonic = line.Harmonic / common };
    }

    private Resonance? Within(PlanePair tune, int x, int y, double gap) =>
        Math.Abs(Math.IEEERemainder((x * tune.X) + (y * tune.Y), 1)) < gap
            ? Resonance.Of(new(_whole.X + tune.X, _whole.Y + tune.Y), x, y)
            : null;
}
