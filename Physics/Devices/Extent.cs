namespace Aia.Physics.Devices;

/// <summary>A rectangle across the beam.</summary>
internal readonly record struct Extent(double MinXM, double MaxXM, double MinYM, double MaxYM)
{
    public double CentreXM => (MinXM + MaxXM) / 2;

    public double CentreYM => (MinYM + MaxYM) / 2;

    public double HalfWidthM => (MaxXM - MinXM) / 2;

    public double HalfHeightM => (MaxYM - MinYM) / 2;

    public static Extent Centred(double halfWidthM, double halfHeightM) => new(-halfWidthM, halfWidthM, -halfHeightM, halfHeightM);

    public Extent Intersect(Extent other) =>
        new(Math.Max(MinXM, other.MinXM), Math.Min(MaxXM, other.MaxXM), Math.Max(MinYM, other.MinYM), Math.Min(MaxYM, other.MaxYM));

    /// <summary>Stretched about the axis.</summary>
    public Extent Times(double factor) => new(factor * MinXM, factor * MaxXM, factor * MinYM, factor * MaxYM);

    /// <summary>Where x lies, from −1 at one edge to 1 at the other.</summary>
    public double U(double xM) => (xM - CentreXM) / HalfWidthM;

    /// <summary>As <see cref="U"/>, for y.</summary>
    public double V(double yM) => (yM - CentreYM) / HalfHeightM;

    /// <summary>The inverse of <see cref="U"/>.</summary>
    public double XM(double u) => CentreXM + (u * HalfWidthM);

    /// <summary>The inverse of <see cref="V"/>.</summary>
    public double YM(double v) => CentreYM + (v * HalfHeightM);
}
