using Aia.Physics.Arithmetic;
using Aia.Physics.Maps;
using Aia.Physics.Optics;
using Aia.Physics.Series;
using Aia.Physics.Tracking;

namespace Aia.Physics.Invariants;

/// <summary>
/// A turn as a polynomial for each normalised coordinate, about the closed orbit. Its linear part is a rotation by the tunes.
/// </summary>
internal sealed record OneTurnMap(Polynomial[] Coordinates, PlanePair FractionalTune)
{
    public int Order => Coordinates[0].Order;

    /// <summary>Two variables need a ring that keeps its mid-plane; otherwise take four.</summary>
    public static OneTurnMap Of(FoldedRing ring, NormalModes modes, int variables, int order)
    {
        var workspace = new SeriesWorkspace(SeriesSpace.Of(variables, order));
        var start = modes.ToPhysical.ToDuals();
        var particle = new Particle<PowerSeries>(Series(start.X), Series(start.Px), Series(start.Y), Series(start.Py));
        ring.Turn(new Span<Particle<PowerSeries>>(ref particle), inMidPlane: variables == 2);
        new CoupledMap(modes.ToNormalised).Apply<PowerSeries, BothPlanes>(ref particle);
        PowerSeries[] images = [particle.X, particle.Px, particle.Y, particle.Py];
        return new([.. images.Take(variables).Select(workspace.ToPolynomial)], modes.FractionalTune);

        PowerSeries Series(Dual linear) => workspace.Linear(linear.Value, linear.Gradient);
    }
}
