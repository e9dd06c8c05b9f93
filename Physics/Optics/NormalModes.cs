using Aia.Physics.Maps;

namespace Aia.Physics.Optics;

/// <summary>
/// The coordinates in which a turn is, to first order, a clockwise rotation of each mode's plane. They are in √m,
/// centred on the closed orbit, and phased so that each mode's first axis has no momentum in its own plane.
/// </summary>
internal sealed record NormalModes(AffineMap ToPhysical, PlanePair FractionalTune)
{
    public AffineMap ToNormalised { get; } = ToPhysical.Inverse();

    /// <summary>Decouples the matrix after Edwards and Teng. Null, with the reason, where the motion is unstable.</summary>
    public static (NormalModes? Modes, string? Instability) Of(ClosedOrbit orbit)
    {
        var turn = orbit.Matrix;
        var mixing = turn.Block(0, 1) + turn.Block(1, 0).Adjugate;
        var traceGap = turn.Block(0, 0).Trace - turn.Block(1, 1).Trace;
        var discriminant = (traceGap * traceGap) + (4 * mixing.Determinant);
        var coupled = AffineMap.Identity;
        if (mixing != default)
        {
            if (!(discriminant > 0))
            {
                return (null, "the coupled motion is unstable on a sum resonance");
            }

            var root = Math.Sqrt(discriminant);
            var diagonal = Math.Sqrt((1 + (Math.Abs(traceGap) / root)) / 2);
            var coupling = (traceGap < 0 ? 1 : -1) / (diagonal * root) * mixing;
            coupled = AffineMap.FromBlocks(PlaneMap.Scale(diagonal), coupling, -1 * coupling.Adjugate, PlaneMap.Scale(diagonal));
        }

        var decoupled = coupled.Then(turn).Then(coupled.Inverse());
        var (x, y) = (decoupled.Block(0, 0), decoupled.Block(1, 1));
        if ((Instability(x, "horizontal") ?? Instability(y, "vertical")) is { } instability)
        {
            return (null, instability);
        }

        var (horizontal, vertical) = (Normalise(x), Normalise(y));
        var toPhysical = AffineMap.Uncoupled(horizontal.ToPhysical, vertical.ToPhysical).Then(coupled) with { Offset = orbit.Point.Vector };
        return (new(toPhysical, new(horizontal.Tune, vertical.Tune)), null);
    }

    /// <summary>β and α of each mode in its own plane, from a map out of normalised coordinates.</summary>
    public static (PlanePair BetaM, PlanePair Alpha) Twiss(in AffineMap toPhysical)
    {
        var (x, y) = (toPhysical.Block(0, 0), toPhysical.Block(1, 1));
        return (new(Beta(x), Beta(y)), new(Alpha(x), Alpha(y)));

        static double Beta(PlaneMap a) => (a.M11 * a.M11) + (a.M12 * a.M12);
        static double Alpha(PlaneMap a) => -((a.M11 * a.M21) + (a.M12 * a.M22));
    }

    private static string? Instability(PlaneMap turn, string plane) => Math.Abs(turn.Trace) < 2 && SinSquared(turn) > 0
        ? null
        : FormattableString.Invariant(
            $"the {plane} motion is unstable (one-turn trace {turn.Trace:G4}, {(turn.Trace > 0 ? "integer" : "half-integer")} stop band)");

    private static double SinSquared(PlaneMap turn) => (-turn.M12 * turn.M21) - (Math.Pow(turn.M11 - turn.M22, 2) / 4);

    private static (PlaneMap ToPhysical, double Tune) Normalise(PlaneMap turn)
    {
        var sin = Math.CopySign(Math.Sqrt(SinSquared(turn)), turn.M12);
        var (alpha, rootGamma) = ((turn.M11 - turn.M22) / (2 * sin), Math.Sqrt(-turn.M21 / sin));
        var tune = Math.Atan2(sin, turn.Trace / 2) / Math.Tau;
        return (new(1 / rootGamma, -alpha / rootGamma, 0, rootGamma), tune < 0 ? tune + 1 : tune);
    }
}
