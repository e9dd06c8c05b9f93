namespace Aia.Physics.Optics;

/// <summary>The linear optics at one place.</summary>
/// <param name="Name">Of the element that ends there; empty at the ring's start.</param>
/// <param name="SM">The distance from the ring's start.</param>
/// <param name="BetaM">Of each normal mode, in its own plane.</param>
/// <param name="Alpha">In the same way.</param>
/// <param name="PhaseRad">Counted from the ring's start.</param>
/// <param name="DispersionM">The slope of the closed orbit against δ.</param>
internal readonly record struct OpticsPoint(
    string Name, double SM, PlanePair BetaM, PlanePair Alpha, PlanePair PhaseRad, PlanePair DispersionM);

/// <summary>The linear optics along a ring.</summary>
/// <param name="Points">At its start, then at each element's exit.</param>
internal sealed record OpticsTable(ImmutableArray<OpticsPoint> Points)
{
    /// <summary>Truncation and rounding of the difference are then both below 1e-5.</summary>
    private const double SmallDelta = 1e-6;

    /// <summary>Null where the motion is not stable.</summary>
    public static OpticsTable? Of(RingOptics optics)
    {
        var along = optics.Along();
        if (along.IsEmpty)
        {
            return null;
        }

        var above = optics.At(optics.Delta + SmallDelta).Orbit();
        var below = optics.At(optics.Delta - SmallDelta).Orbit();
        if (above.IsEmpty || below.IsEmpty)
        {
            return null;
        }

        var turn = along[(optics.Start + along.Length - 1) % along.Length].PhaseRad;
        var atEnd = along[^1].PhaseRad;
        var exits = Enumerable.Range(0, along.Length).Select(AtExit).ToList();
        return new([exits[^1] with { Name = "", SM = 0, PhaseRad = default }, .. exits]);

        OpticsPoint AtExit(int i)
        {
            // The walk began at the observation point, and came to the elements before it last.
            var turns = i < optics.Start ? 0 : 1;
            var walked = along[i].PhaseRad;
            return new(
                optics.Lattice.Elements[i].Name,
                along[i].SM,
                along[i].BetaM,
                along[i].Alpha,
                new(walked.X - atEnd.X + (turns * turn.X), walked.Y - atEnd.Y + (turns * turn.Y)),
                new((above[i].XM - below[i].XM) / (2 * SmallDelta), (above[i].YM - below[i].YM) / (2 * SmallDelta)));
        }
    }

    /// <summary>Δβ/β at each point, against the same elements with other strengths.</summary>
    public ImmutableArray<PlanePair> BeatAgainst(OpticsTable reference) =>
        [.. Points.Zip(reference.Points, (now, then) => new PlanePair((now.BetaM.X / then.BetaM.X) - 1, (now.BetaM.Y / then.BetaM.Y) - 1))];

    /// <summary>Its rms over the length of the ring, which does not depend on how finely a lattice file cuts its elements.</summary>
    public double RmsBeatAgainst(OpticsTable reference, Func<PlanePair, double> plane)
    {
        double[] squares = [.. BeatAgainst(reference).Select(beat => plane(beat) * plane(beat))];
        var integral =
            Enumerable.Range(1, squares.Length - 1).Sum(i => (squares[i - 1] + squares[i]) / 2 * (Points[i].SM - Points[i - 1].SM));
        return Math.Sqrt(Math.Max(0, integral) / Points[^1].SM);
    }
}
