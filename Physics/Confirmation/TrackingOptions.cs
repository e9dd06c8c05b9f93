using Aia.Physics.Analysis;

namespace Aia.Physics.Confirmation;

/// <summary>What to confirm by tracking. The mid-plane aperture and the tunes are tracked by default.</summary>
public sealed record TrackingOptions
{
    /// <summary>How many turns a particle must survive.</summary>
    public int Turns { get; init; } = 1024;

    /// <summary>The spacing of launch points along x. Null takes a round number near a fiftieth of the estimated aperture.</summary>
    public double? StepM { get; init; }

    /// <summary>Count a particle as lost where it meets an aperture of the lattice.</summary>
    public bool PhysicalApertures { get; init; }

    /// <summary>False leaves out the mid-plane apertures and tunes, for a run that wants only the x–y or momentum aperture.</summary>
    internal bool MidPlane { get; init; } = true;

    /// <summary>Also track the x–y aperture and its frequency map, with about 1,000 particles.</summary>
    public bool FrequencyMap { get; init; }

    /// <summary>Also track the momentum aperture at the observation point, at fixed δ.</summary>
    public bool MomentumAperture { get; init; }

    /// <summary>Keep up to 512 turns of a dozen particles for each momentum, for plots.</summary>
    internal bool PoincareSections { get; init; }

    /// <summary>The most threads to use; null is all cores. The result does not depend on it.</summary>
    internal int? Threads { get; init; }

    /// <summary>Where those threads come from. The calling thread may take part.</summary>
    internal TaskScheduler Scheduler { get; init; } = TaskScheduler.Default;

    /// <summary>For a loop that keeps to <see cref="Threads"/> and <see cref="Scheduler"/>.</summary>
    internal ParallelOptions Parallelism(CancellationToken cancellation) => new()
    {
        MaxDegreeOfParallelism = Threads ?? Environment.ProcessorCount,
        TaskScheduler = Scheduler,
        CancellationToken = cancellation,
    };

    internal void Validate()
    {
        AnalysisOptions.Require(Turns is >= 1 and <= 1_000_000, $"The number of turns must be from 1 to 1000000, not {Turns}.");
        AnalysisOptions.Require(StepM is null or >= 1e-6 and <= 0.1, "The tracking step must be from 0.001 to 100 mm.");
    }
}
