namespace Aia.Physics.Devices;

/// <summary>A device's field as the sinusoid that radiates alike: the peak curvature B/Bρ of the orbit in each plane.</summary>
/// <param name="HorizontalCurvaturePerM">From the vertical field.</param>
/// <param name="VerticalCurvaturePerM">From the horizontal field.</param>
/// <param name="PeriodM">0 where it is not known.</param>
internal readonly record struct Wiggle(double HorizontalCurvaturePerM, double VerticalCurvaturePerM, double PeriodM)
{
    /// <summary>
    /// From ∫(B/Bρ)²ds. A map does not tell the plane, so the orbit is taken to wiggle across the one that is focused more.
    /// </summary>
    public static Wiggle OfMap(KickPotential kicks, double squaredCurvaturePerM, double lengthM)
    {
        var peakPerM = lengthM > 0 ? Math.Sqrt(Math.Max(0, 2 * squaredCurvaturePerM / lengthM)) : 0;
        var periodM = GrowthPerM(kicks) is > 0 and var growth ? Math.Tau / growth : 0;
        return kicks.Linear.FocusY >= kicks.Linear.FocusX ? new(peakPerM, 0, periodM) : new(0, peakPerM, periodM);
    }

    /// <summary>From the kicks alone: by Laplace's equation, the two planes' focusing adds up to ∫(B/Bρ)²ds.</summary>
    public static Wiggle OfMap(KickPotential kicks, double lengthM) => OfMap(kicks, kicks.Linear.FocusX + kicks.Linear.FocusY, lengthM);

    /// <summary>
    /// The k of a field that grows as cosh ky towards the poles, from a kick that grows as sinh 2ky; 0 where it does not.
    /// It is 2π over a planar device's period, and the rate at which the kicks fall with the gap.
    /// </summary>
    public static double GrowthPerM(KickPotential kicks)
    {
        var yM = Math.Min(kicks.Extent.MaxYM, -kicks.Extent.MinYM) / 4;
        var kick = kicks.Tabulate([0], [-2 * yM, -yM, yM, 2 * yM]).Vertical.Column(0);
        var cosh = (kick[3] - kick[0]) / (kick[2] - kick[1]) / 2;
        return cosh is > 1.0001 and < 100 ? Math.Acosh(cosh) / (2 * yM) : 0;
    }
}

/// <summary>
/// An undulator or a wiggler, averaged over its periods, at one gap and the design momentum. Its kicks, in radians,
/// are spread evenly over the length of its element.
/// </summary>
/// <param name="SecondOrder">Δp = ∇V/(1+δ): what the wiggle itself causes.</param>
/// <param name="Wiggle">What radiation needs.</param>
internal sealed record InsertionDevice(KickPotential SecondOrder, Wiggle Wiggle)
{
    /// <summary>Δp = ∇V: the field integrals, as of shims.</summary>
    public KickPotential FirstOrder { get; init; } = KickPotential.Zero;

    /// <summary>The edge of a kick map's table, outside which particles are lost. A wiggler has none.</summary>
    public Extent? Wall { get; init; }

    /// <summary>How far the potentials are from their tables, as a share of the kicks. See <see cref="PotentialFit"/>.</summary>
    public double Misfit { get; init; }

    /// <summary>The field of a wiggler that is given by its harmonics; null for a kick map.</summary>
    public HalbachField? Harmonics { get; init; }

    /// <summary>With B/Bρ multiplied by a factor.</summary>
    public InsertionDevice WithFieldScaled(double factor) => this with
    {
        SecondOrder = SecondOrder.Times(factor * factor),
        FirstOrder = FirstOrder.Times(factor),
        Wiggle = new(Math.Abs(factor) * Wiggle.HorizontalCurvaturePerM, Math.Abs(factor) * Wiggle.VerticalCurvaturePerM, Wiggle.PeriodM),
        Harmonics = Harmonics is null ? null : Harmonics with { CurvaturePerM = factor * Harmonics.CurvaturePerM },
    };

    /// <summary>The same field, for an element that is that many times as long.</summary>
    public InsertionDevice WithLengthScaled(double factor) =>
        this with { SecondOrder = SecondOrder.Times(factor), FirstOrder = FirstOrder.Times(factor) };
}
