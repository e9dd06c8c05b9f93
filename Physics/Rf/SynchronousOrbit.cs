using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.Radiation;

namespace Aia.Physics.Rf;

/// <summary>Finds the momentum whose closed orbit is a whole number of RF wavelengths long.</summary>
internal static class SynchronousOrbit
{
    private const int MaxIterations = 10;
    private const double DeltaTolerance = 1e-8, MaxDelta = 0.1;

    /// <summary>Null, with the reason, where that orbit is not stable.</summary>
    public static (SampledOptics? Optics, string? Problem) Find(Lattice lattice, RfSystem rf)
    {
        var optics = RingOptics.Solve(lattice);
        for (var iteration = 0; iteration < MaxIterations; iteration++)
        {
            if (SampledOptics.Of(optics) is not { } sampled)
            {
                return (null, optics.Message ?? "the ring is at the edge of a stop band");
            }

            if (sampled.MomentumCompaction == 0)
            {
                return (null, "the ring has no momentum compaction, so the RF cannot hold a beam");
            }

            var step = LengtheningM(rf, sampled.CircumferenceM) is { } wantedM
                ? (wantedM - sampled.LengtheningsM[^1]) / (sampled.MomentumCompaction * sampled.CircumferenceM)
                : 0;
            if (Math.Abs(step) < DeltaTolerance)
            {
                return (sampled, null);
            }

            if (!(Math.Abs(optics.Delta + step) < MaxDelta))
            {
                break;
            }

            optics = optics.At(optics.Delta + step);
        }

        return (null,
            FormattableString.Invariant($"no closed orbit fits an RF frequency that is {rf.FrequencyOffsetHz:G6} Hz off the design's"));
    }

    /// <summary>Null where the frequency follows the beam.</summary>
    private static double? LengtheningM(RfSystem rf, double circumferenceM)
    {
        var designHz = rf.HarmonicNumber * Electron.LightSpeedMPerS / circumferenceM;
        return -circumferenceM * rf.FrequencyOffsetHz / (designHz + rf.FrequencyOffsetHz);
    }
}
