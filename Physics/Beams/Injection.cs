using System.Runtime.Intrinsics;
using Aia.Physics.Optics;
using Aia.Physics.Radiation;
using Aia.Physics.SixD;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Aia.Physics.Beams;

/// <summary>What becomes of an injected beam.</summary>
public sealed record InjectionResult
{
    internal InjectionResult()
    {
    }

    /// <summary>The share of the particles that survive.</summary>
    public double Efficiency { get; internal init; }

    /// <summary>Its statistical error: half of Wilson's interval of one standard deviation, which is not zero at 0 or 1.</summary>
    public double Error { get; internal init; }

    /// <summary>From the beam's outer edge, three rms widths from its centre, to the 6-D aperture. Negative where it sticks out.</summary>
    public double MarginM { get; internal init; }

    /// <summary>How many particles were tracked.</summary>
    public int Particles { get; internal init; }

    /// <summary>One for each particle that was lost.</summary>
    public ImmutableArray<ParticleLoss> Losses { get; internal init; }

    /// <summary>The losses gathered by element and reason, the largest first.</summary>
    internal ImmutableArray<LossPlace> Places { get; init; }
}

/// <summary>The particles that one element loses for one reason. Its position is that of its entrance.</summary>
internal sealed record LossPlace(string Name, double SM, LossReason Reason, int Particles, int MedianTurn);

/// <summary>Draws an injected beam, and tracks it.</summary>
internal static class Injection
{
    private const int Seed = 1;
    private const double EdgeSigmas = 3;

    public static InjectionResult Run(EdgeScan scan, InjectedBeam beam, Place place, double? stepM)
    {
        var ring = scan.Tracker.Setup.Optics.Entrances[place.Element];
        var (ringBetaM, ringAlpha) = NormalModes.Twiss(ring.Modes);
        var (betaM, alpha, dispersion) = (beam.BetaM ?? ringBetaM, beam.Alpha ?? ringAlpha, beam.Dispersion?.Vector ?? ring.Dispersion);
        var centre = new Point6(beam.Offset.Vector, beam.Delta, beam.LagM);
        var gauss = new Normal(0, 1, new MersenneTwister(Seed, threadSafe: false));
        Launch[] launches = [.. Enumerable.Range(0, beam.Particles).Select(_ => new Launch(place, centre + Draw()))];
        ImmutableArray<ParticleLoss> losses = [.. scan.Tracker.Track(launches, scan.Turns, scan.Parallelism).OfType<ParticleLoss>()];

        var aperture = OffsetScan.Run(scan, new(place, centre), stepM);
        var edgeM = EdgeSigmas * double.Hypot(Math.Sqrt(beam.EmittanceM.X * betaM.X), beam.EnergySpread * dispersion[0]);
        var (count, efficiency) = ((double)beam.Particles, (beam.Particles - losses.Length) / (double)beam.Particles);
        return new()
        {
            Efficiency = efficiency,
            Error = Math.Sqrt((count * efficiency * (1 - efficiency)) + 0.25) / (count + 1),
            MarginM = Math.Min(aperture.PlusM - beam.Offset.XM, aperture.MinusM + beam.Offset.XM) - edgeM,
            Particles = beam.Particles,
            Losses = losses,
            Places = Gather(losses, scan.Tracker.Setup.Optics),
        };

        Point6 Draw()
        {
            var betatron = Vector256.Create(DrawPlane(beam.EmittanceM.X, betaM.X, alpha.X), DrawPlane(beam.EmittanceM.Y, betaM.Y, alpha.Y));
            var delta = beam.EnergySpread * gauss.Sample();
            return new(betatron + (delta * dispersion), delta, beam.LengthM * gauss.Sample());
        }

        Vector128<double> DrawPlane(double emittanceM, double beta, double tilt)
        {
            var (position, angle) = (gauss.Sample(), gauss.Sample());
            return Math.Sqrt(emittanceM / beta) * Vector128.Create(beta * position, angle - (tilt * position));
        }
    }

    private static ImmutableArray<LossPlace> Gather(ImmutableArray<ParticleLoss> losses, SampledOptics ring) =>
    [
        .. losses.GroupBy(loss => (loss.Element, loss.Reason), loss => loss.Turn)
            .Select(turns => new LossPlace(
                ring.Lattice.Elements[turns.Key.Element].Name,
                ring.EntrancesM[turns.Key.Element],
                turns.Key.Reason,
                turns.Count(),
                turns.Order().ElementAt(turns.Count() / 2)))
            .OrderByDescending(place => place.Particles)
            .ThenBy(place => place.SM),
    ];
}
