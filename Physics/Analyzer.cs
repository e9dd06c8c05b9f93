using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;

// It stands above every folder that it calls, and keeps the namespace in which it was released.
namespace Aia.Physics.Analysis;

/// <summary>The way into the physics. Every method is pure and thread-safe: its result depends on its arguments alone.</summary>
public static class Analyzer
{
    /// <summary>Closed orbits, tunes, invariants, tori and apertures, from the invariant and short tracking.</summary>
    /// <exception cref="InputException">An option is out of range, or names no element.</exception>
    public static RingAnalysis Analyze(Lattice lattice, AnalysisOptions options) => AnalyzeUntil(lattice, options, CancellationToken.None);

    /// <summary>As <see cref="Analyze"/>, for a ring or a list of momenta so large that a user may give up.</summary>
    internal static RingAnalysis AnalyzeUntil(Lattice lattice, AnalysisOptions options, CancellationToken cancellation)
    {
        options.Validate();
        var optics = RingOptics.Solve(lattice, 0, ObservationIndex(lattice, options.ObservationPoint));
        var firstOrder = optics.Modes is null ? null : Optics.Dispersion.FirstOrder(optics);
        var onMomentum = MomentumAnalyzer.Analyze(optics, options, cancellation);
        return new()
        {
            Lattice = lattice,
            Options = options,
            OnMomentum = onMomentum,
            Momenta = [.. options.Momenta.Select(delta => delta == 0 ? onMomentum : OffMomentum(delta))],
            Chromaticity = firstOrder?.Chromaticity,
            Orbit = AtMonitors(optics),
        };

        MomentumAnalysis OffMomentum(double delta)
        {
            PhasePoint? guess =
                firstOrder is { D1: var d1 } ? PhasePoint.From(optics.ClosedOrbitPoint!.Value.Vector + (delta * d1.Vector)) : null;
            return MomentumAnalyzer.Analyze(optics.At(delta, guess), options, cancellation);
        }
    }

    /// <summary>Checks an analysis by tracking many turns.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public static TrackingConfirmation Confirm(RingAnalysis analysis, TrackingOptions options, CancellationToken cancellation = default)
    {
        options.Validate();
        var run = new TrackingRun(options, cancellation);
        var onMomentum = Track(analysis.OnMomentum);
        var stable = analysis.OnMomentum.Status == MotionStatus.Stable;
        return new()
        {
            Turns = options.Turns,
            OnMomentum = onMomentum,
            Momenta = [.. analysis.Momenta.Select(momentum => momentum.Delta == 0 ? onMomentum : Track(momentum))],
            FrequencyMap = options.FrequencyMap && stable ? FrequencyMapping.Track(analysis.OnMomentum, run) : null,
            MomentumAperture = options.MomentumAperture && stable ? MomentumScan.Track(analysis.OnMomentum.RingOptics, run) : null,
        };

        TrackedMomentum? Track(MomentumAnalysis momentum) => options.MidPlane ? MidPlaneTracking.Track(momentum, run) : null;
    }

    /// <summary>On the calling thread.</summary>
    internal static TransverseEstimate? EstimateTransverse(RingAnalysis analysis) =>
        EstimateTransverse(analysis, new() { Threads = 1 }, CancellationToken.None);

    /// <summary>Null where the ring is not stable. Of the options it takes only the threads.</summary>
    internal static TransverseEstimate? EstimateTransverse(RingAnalysis analysis, TrackingOptions options, CancellationToken cancellation)
    {
        var bunch = new TrackingRun(options, cancellation).BunchOf(analysis.OnMomentum.RingOptics.Ring);
        return analysis.OnMomentum.Status == MotionStatus.Stable
            ? TransverseEstimator.Estimate(analysis.OnMomentum, analysis.Options, bunch)
            : null;
    }

    /// <summary>The closed orbit's dependence on δ, to third order, round the ring. Null where there is no closed orbit.</summary>
    public static DispersionTable? Dispersion(RingAnalysis analysis) =>
        Optics.Dispersion.Table(analysis.OnMomentum.RingOptics, [.. analysis.Momenta.Select(momentum => momentum.RingOptics)]);

    private static int ObservationIndex(Lattice lattice, string? name)
    {
        if (lattice.Elements.IsDefaultOrEmpty)
        {
            throw new InputException($"The lattice {lattice.Name} has no elements.");
        }

        var index = name is null ? 0 : lattice.Elements.Select(element => element.Name)
            .ToList()
            .FindIndex(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
        return index >= 0 ? index : throw new InputException($"The observation point '{name}' is not an element of {lattice.Name}.");
    }

    private static ImmutableArray<MonitorOrbit> AtMonitors(RingOptics optics)
    {
        var (elements, positionsM, orbit) = (optics.Lattice.Elements, optics.Lattice.ExitPositionsM(), optics.Orbit());
        return [.. Enumerable.Range(0, orbit.Length)
            .Where(i => elements[i].Kind == ElementKind.Monitor)
            .Select(i => new MonitorOrbit(i, elements[i].Name, positionsM[i], orbit[i].XM, orbit[i].YM))];
    }
}
