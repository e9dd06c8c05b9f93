using System.Numerics;

namespace Aia.Physics.Devices;

/// <summary>One harmonic of a wiggler. The wave numbers are in units of 2π over the period.</summary>
internal readonly record struct HalbachTerm(double Amplitude, double Kx, double Ky, double Kz, double PhaseRad)
{
    /// <summary>The vertical field of infinitely wide poles.</summary>
    public static HalbachTerm Planar => new(1, 0, 1, 1, 0);
}

/// <summary>
/// How far the centre of a particle's wiggle lies from where it entered, in one plane: OnAxisM + PerXX·x² + PerXY·xy + PerYY·y².
/// </summary>
internal readonly record struct WiggleOffset(double OnAxisM, double PerXX, double PerXY, double PerYY)
{
    public static WiggleOffset operator *(double a, WiggleOffset b) => new(a * b.OnAxisM, a * b.PerXX, a * b.PerXY, a * b.PerYY);
}

/// <summary>A wiggler's field by its harmonics, as AT and elegant give it.</summary>
/// <param name="PeriodM">Of the first harmonic.</param>
/// <param name="CurvaturePerM">B/Bρ of a term of amplitude 1.</param>
/// <param name="By">Terms By ∝ cos kx·x cosh ky·y cos(kz·z + phase).</param>
/// <param name="Bx">Terms Bx ∝ cosh kx·x cos ky·y cos(kz·z + phase).</param>
internal sealed record HalbachField(double PeriodM, double CurvaturePerM, ImmutableArray<HalbachTerm> By, ImmutableArray<HalbachTerm> Bx)
{
    /// <summary>The polynomial is exact to rounding while k·x is within this. The kicks have by then grown four thousandfold.</summary>
    private const double Reach = 4.5;

    private const int Terms = 41;
    private const double WidestM = 0.1;

    /// <summary>
    /// Whether the field starts with a whole pole, as AT's does, so that the beam wiggles to one side of where it entered.
    /// </summary>
    public bool StartsAbruptly { get; init; }

    private double WaveNumberPerM => Math.Tau / PeriodM;

    /// <summary>Averaged over a period, the Hamiltonian's wiggle leaves the potential −⟨A²⟩/2 for each metre.</summary>
    public InsertionDevice ToDevice(double lengthM)
    {
        HalbachTerm[] terms = [.. By, .. Bx];
        var extent = Extent.Centred(HalfWidthM(terms.Max(term => Math.Abs(term.Kx))), HalfWidthM(terms.Max(term => Math.Abs(term.Ky))));
        double[] harmonics = [.. terms.Select(term => term.Kz).Distinct()];
        var potential =
            KickPotential.Interpolate(extent, Terms, (x, y) => -lengthM / 2 * harmonics.Sum(kz => MeanSquarePotential(kz, x, y)));
        return new(potential, new(PeakCurvaturePerM(By), PeakCurvaturePerM(Bx), PeriodM)) { Harmonics = this };
    }

    /// <summary>
    /// At the design momentum, where the field <see cref="StartsAbruptly"/>: the integral of the vector potential, to second order.
    /// </summary>
    public (WiggleOffset InX, WiggleOffset InY) Offsets()
    {
        var reducedPeriodSquared = 1 / (WaveNumberPerM * WaveNumberPerM);
        var (byKx, byKy) = (Offset(By, term => term.Kx * term.Kx), Offset(By, term => term.Ky * term.Ky));
        var (bxKx, bxKy) = (Offset(Bx, term => term.Kx * term.Kx), Offset(Bx, term => term.Ky * term.Ky));
        return (
            new(Offset(By, _ => reducedPeriodSquared), -byKx / 2, bxKy, byKy / 2),
            new(Offset(Bx, _ => reducedPeriodSquared), bxKx / 2, byKx, -bxKy / 2));
    }

    /// <summary>How fast a helical field turns the beam about its axis, as a weak solenoid would, at the design momentum.</summary>
    public double TwistRadPerM() => (
        from vertical in By
        from horizontal in Bx
        where vertical.Kz == horizontal.Kz
        let quadrature = Math.Round(Math.Sin(horizontal.PhaseRad - vertical.PhaseRad), 12)
        select vertical.Amplitude * horizontal.Amplitude * quadrature / vertical.Kz).Sum()
        * CurvaturePerM * CurvaturePerM / (2 * WaveNumberPerM);

    private static Complex Phasor(HalbachTerm term) => Complex.FromPolarCoordinates(term.Amplitude, term.PhaseRad);

    private static double Square(Complex phasor) => phasor.Magnitude * phasor.Magnitude;

    private double HalfWidthM(double waveNumber) => Math.Min(WidestM, Reach / (waveNumber * WaveNumberPerM));

    /// <summary>
    /// The sum over terms of their own offset on the axis, times a square of their wave numbers. A phase of 90° gives none.
    /// </summary>
    private double Offset(ImmutableArray<HalbachTerm> terms, Func<HalbachTerm, double> square) =>
        -CurvaturePerM * terms.Sum(term => term.Amplitude * Math.Round(Math.Cos(term.PhaseRad), 12) * square(term) / (term.Kz * term.Kz));

    private double PeakCurvaturePerM(ImmutableArray<HalbachTerm> terms) => Math.Abs(CurvaturePerM) * Math.Sqrt(
        terms.GroupBy(term => term.Kz).Sum(harmonic => Square(harmonic.Aggregate(Complex.Zero, (sum, term) => sum + Phasor(term)))));

    /// <summary>
    /// ⟨Ax² + Ay²⟩ of one harmonic, with the vector potential in units of the momentum. Different harmonics average apart.
    /// </summary>
    private double MeanSquarePotential(double kz, double xM, double yM)
    {
        var (x, y) = (WaveNumberPerM * xM, WaveNumberPerM * yM);
        var (ax, ay) = (Complex.Zero, Complex.Zero);
        foreach (var term in By.Where(term => term.Kz == kz))
        {
            ax += Phasor(term) * Math.Cos(term.Kx * x) * Math.Cosh(term.Ky * y);
            ay += Phasor(term) * term.Kx / term.Ky * Math.Sin(term.Kx * x) * Math.Sinh(term.Ky * y);
        }

        foreach (var term in Bx.Where(term => term.Kz == kz))
        {
            ax += Phasor(term) * term.Ky / term.Kx * Math.Sinh(term.Kx * x) * Math.Sin(term.Ky * y);
            ay += Phasor(term) * Math.Cosh(term.Kx * x) * Math.Cos(term.Ky * y);
        }

        return (Square(ax) + Square(ay)) / 2 * Math.Pow(CurvaturePerM / (kz * WaveNumberPerM), 2);
    }
}
