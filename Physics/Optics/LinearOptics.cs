namespace Aia.Physics.Optics;

/// <summary>The closed orbit and the small oscillations about it, at the observation point.</summary>
/// <param name="ClosedOrbit">The orbit that returns to itself after a turn.</param>
/// <param name="Tune">With the integer part.</param>
/// <param name="BetaM">Courant–Snyder β.</param>
/// <param name="Alpha">Courant–Snyder α.</param>
public sealed record LinearOptics(PhasePoint ClosedOrbit, PlanePair Tune, PlanePair BetaM, PlanePair Alpha)
{
    /// <summary>The tunes without their integer part, from 0 up to 1.</summary>
    public PlanePair FractionalTune => new(Tune.X - Math.Floor(Tune.X), Tune.Y - Math.Floor(Tune.Y));
}

/// <summary>The optics at one element's exit. Phases count from the observation point.</summary>
internal readonly record struct ElementOptics(double SM, PhasePoint Orbit, PlanePair BetaM, PlanePair Alpha, PlanePair PhaseRad);
