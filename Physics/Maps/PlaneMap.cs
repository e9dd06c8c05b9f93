namespace Aia.Physics.Maps;

/// <summary>A 2×2 matrix on one plane's position and momentum, and the offsets added to them.</summary>
internal readonly record struct PlaneMap(double M11, double M12, double M21, double M22, double Position = 0, double Momentum = 0)
{
    public static PlaneMap Identity => Scale(1);

    public double Trace => M11 + M22;

    public double Determinant => (M11 * M22) - (M12 * M21);

    public PlaneMap Adjugate => new(M22, -M12, -M21, M11);

    public static PlaneMap operator +(PlaneMap a, PlaneMap b) => new(a.M11 + b.M11, a.M12 + b.M12, a.M21 + b.M21, a.M22 + b.M22);

    public static PlaneMap operator *(double a, PlaneMap b) => new(a * b.M11, a * b.M12, a * b.M21, a * b.M22);

    public static PlaneMap Scale(double factor) => new(factor, 0, 0, factor);

    /// <summary>
    /// The solution of u′ = p/(1+δ), p′ = force − focusing·u. All three arguments are integrated over the element,
    /// the length as L/(1+δ), so that a thin element needs no case of its own.
    /// </summary>
    public static PlaneMap Oscillator(double lengthM, double focusingPerM, double forceRad)
    {
        var phaseSquared = lengthM * focusingPerM;
        var halfPhase = Math.Sqrt(Math.Abs(phaseSquared)) / 2;
        var (halfSin, halfCos) = halfPhase == 0 ? (0, 1)
            : phaseSquared > 0 ? Math.SinCos(halfPhase) : (Math.Sinh(halfPhase), Math.Cosh(halfPhase));

        // Half angles keep (1 − cos φ)/φ² accurate in a weak magnet.
        var halfSinc = halfPhase == 0 ? 1 : halfSin / halfPhase;
        var sinc = halfSinc * halfCos;
        var versine = halfSinc * halfSinc / 2;
        var cos = 1 - (phaseSquared * versine);
        return new(cos, lengthM * sinc, -focusingPerM * sinc, cos, forceRad * lengthM * versine, forceRad * sinc);
    }
}
