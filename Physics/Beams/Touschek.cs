using Aia.Physics.Analysis;
using Aia.Physics.Optics;
using Aia.Physics.Radiation;
using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace Aia.Physics.Beams;

/// <summary>What the Touschek lifetime needs to know of a bunch, beyond the ring's own equilibrium.</summary>
/// <param name="CurrentA">The current of one bunch.</param>
/// <param name="EmittanceYM">The vertical emittance, which is set by errors and feedbacks that the model does not know.</param>
public sealed record StoredBunch(double CurrentA, double EmittanceYM)
{
    /// <summary>The real bunch length over that at zero current, from impedance or a harmonic cavity.</summary>
    public double Lengthening { get; init; } = 1;

    internal void Validate()
    {
        AnalysisOptions.Require(CurrentA is > 0 and <= 100, "The bunch current must be above 0, and at most 100000 mA.");
        AnalysisOptions.Require(EmittanceYM is >= 1e-15 and <= 1e-4, "The vertical emittance must be from 0.001 to 100000000 pm.");
        AnalysisOptions.Require(Lengthening is >= 0.01 and <= 1000, "The bunch lengthening must be a factor from 0.01 to 1000.");
    }
}

/// <summary>
/// The loss rate by Touschek scattering, after A. Piwinski, "The Touschek effect in strong focusing storage rings" (1998).
/// </summary>
/// <param name="EnergyGeV">The beam's energy.</param>
/// <param name="Electrons">In one bunch.</param>
/// <param name="EmittanceM">Of both modes.</param>
/// <param name="EnergySpread">The rms of δ.</param>
/// <param name="BunchLengthM">The rms length.</param>
internal sealed record Touschek(double EnergyGeV, double Electrons, PlanePair EmittanceM, double EnergySpread, double BunchLengthM)
{
    /// <summary>The formula diverges at no acceptance. This little gives a lifetime of next to nothing.</summary>
    private const double LeastAcceptance = 1e-6;

    /// <summary>The integral runs over ln(τ/τm), until its exponential or its power law has fallen by this many factors of e.</summary>
    private const double Decays = 25;

    private static readonly GaussLegendreRule Rule = new(0, 1, 32);

    /// <summary>The share of the bunch lost in a second. It is the rates that are averaged, round the ring and over both signs.</summary>
    public double MeanRatePerS(SampledOptics ring, IReadOnlyList<LocalAcceptance> acceptance)
    {
        var (positionsM, sum) = (acceptance.Select(point => point.SM).ToArray(), 0.0);
        foreach (var sample in ring.Samples)
        {
            var (plus, minus) = Interpolate(acceptance, positionsM, sample.SM, ring.CircumferenceM);
            var lengthM = sample.Weight * ring.Lattice.Elements[sample.Element].LengthM;
            sum += lengthM * (RatePerS(sample.Optics, plus) + RatePerS(sample.Optics, minus)) / 2;
        }

        return sum / ring.CircumferenceM;
    }

    /// <summary>The rate if the whole ring had these optics, and this acceptance on both sides.</summary>
    public double RatePerS(in LocalOptics optics, double acceptance)
    {
        var (betaM, alpha) = NormalModes.Twiss(optics.Modes);
        var x = new Plane(betaM.X, alpha.X, EmittanceM.X, optics.Dispersion[0], optics.Dispersion[1]);
        var y = new Plane(betaM.Y, alpha.Y, EmittanceM.Y, optics.Dispersion[2], optics.Dispersion[3]);
        var spreadSquared = EnergySpread * EnergySpread;
        var localSpreadSquared = 1 / ((1 / spreadSquared) + x.InvariantOverEmittance + y.InvariantOverEmittance);

        // B1 ± B2 are the eigenvalues of a matrix: the inverse covariance of the slopes at one point of space.
        var gammaSquared = Math.Pow(Electron.Gamma(EnergyGeV), 2);
        var xx = ((x.BetaM / x.EmittanceM) - (localSpreadSquared * x.Tilt * x.Tilt)) / (gammaSquared - 1);
        var yy = ((y.BetaM / y.EmittanceM) - (localSpreadSquared * y.Tilt * y.Tilt)) / (gammaSquared - 1);
        var xy = localSpreadSquared * x.Tilt * y.Tilt / (gammaSquared - 1);
        var (b1, b2, determinant) = ((xx + yy) / 2, double.Hypot((xx - yy) / 2, xy), (xx * yy) - (xy * xy));

        var dispersed = (x.DispersionM * x.DispersionM * y.SizeSquared) + (y.DispersionM * y.DispersionM * x.SizeSquared);
        var area = Math.Sqrt((x.SizeSquared * y.SizeSquared) + (spreadSquared * dispersed));
        var density = Electrons / (8 * Math.PI * BunchLengthM * area);
        var scale = Math.Pow(Electron.ClassicalRadiusM, 2) * Electron.LightSpeedMPerS * density / gammaSquared;
        var tauM = (1 - (1 / gammaSquared)) * Math.Pow(Math.Max(acceptance, LeastAcceptance), 2);
        return scale * Math.Sqrt(Math.PI * determinant) * Integral(tauM, determinant / (b1 + b2), b2);
    }

    private static double Integral(double tauM, double b1LessB2, double b2)
    {
        var (reach, sum) = (Math.Min(Decays, Math.Log(1 + (Decays / (b1LessB2 * tauM)))), 0.0);
        for (var i = 0; i < Rule.Order; i++)
        {
            var tau = tauM * Math.Exp(reach * Rule.GetAbscissa(i));
            var ratio = tau / (tauM * (1 + tau));
            var logarithmic = (4 + (1 / tau)) * Math.Log(ratio) / (2 * tau);
            var crossSection = ((2 + (1 / tau)) * (2 + (1 / tau)) * (ratio - 1)) + 1 - Math.Sqrt(1 / ratio) - logarithmic;
            var distribution = Math.Exp(-b1LessB2 * tau) * ScaledBesselI0(b2 * tau);
            sum += Rule.GetWeight(i) * tau * crossSection * Math.Sqrt(tau / (1 + tau)) * distribution;
        }

        return reach * sum;
    }

    /// <summary>e⁻ˣ·I0(x), which stays finite where I0 overflows.</summary>
    private static double ScaledBesselI0(double x) =>
        x < 100 ? Math.Exp(-x) * SpecialFunctions.BesselI0(x) : (1 + ((1 + (9 / (16 * x))) / (8 * x))) / Math.Sqrt(Math.Tau * x);

    /// <summary>Linear between the points, and from the last round to the first.</summary>
    private static (double Plus, double Minus) Interpolate(
        IReadOnlyList<LocalAcceptance> points, double[] positionsM, double sM, double circumferenceM)
    {
        var found = Array.BinarySearch(positionsM, sM);
        var next = found >= 0 ? found : ~found;
        var before = next > 0 ? points[next - 1] : points[^1] with { SM = points[^1].SM - circumferenceM };
        var after = next < points.Count ? points[next] : points[0] with { SM = points[0].SM + circumferenceM };
        var share = after.SM > before.SM ? (sM - before.SM) / (after.SM - before.SM) : 1;
        return (double.Lerp(before.Plus, after.Plus, share), double.Lerp(before.Minus, after.Minus, share));
    }

    private readonly record struct Plane(double BetaM, double Alpha, double EmittanceM, double DispersionM, double DispersionSlope)
    {
        public double SizeSquared => BetaM * EmittanceM;

        /// <summary>(αD + βD′)/ε.</summary>
        public double Tilt => ((Alpha * DispersionM) + (BetaM * DispersionSlope)) / EmittanceM;

        public double InvariantOverEmittance => ((DispersionM * DispersionM) + Math.Pow(Tilt * EmittanceM, 2)) / SizeSquared;
    }
}
