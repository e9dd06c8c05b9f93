using System.Runtime.Intrinsics;
using Aia.Physics.Radiation;
using Aia.Physics.Tracking;

namespace Aia.Physics.SixD;

/// <summary>A place in the ring: an element, and how far through it.</summary>
internal readonly record struct Place(int Element, double Fraction = 0);

/// <summary>A particle's start: where, and how far from the closed orbit there.</summary>
internal readonly record struct Launch(Place Place, Point6 Offset);

/// <summary>Launches particles anywhere in the ring, and says what becomes of them.</summary>
internal sealed class BeamTracker
{
    private readonly LaneRing _ring;

    /// <summary>The 6-D closed orbit at each gate.</summary>
    private readonly Point6[] _closedOrbit;

    public BeamTracker(RingSetup setup, CancellationToken cancellation)
    {
        _ring = new(setup, cancellation);

        // A wall across the orbit leaves none to find. Particles then start from the 4-D one, and are lost at that wall.
        _closedOrbit = ClosedOrbit6.Find(setup, _ring.Turn) is { } start
            ? [.. _ring.Gates.Select(gate => _ring.Carry(start, _ring.Gates[0], gate))]
            : [.. _ring.Gates.Select(gate => setup.Synchronous(gate.Element))];
    }

    public RingSetup Setup => _ring.Setup;

    /// <summary>Each particle goes to the ring's start, and then that many turns. Null for those that survive.</summary>
    public ParticleLoss?[] Track(IReadOnlyList<Launch> launches, int turns, ParallelOptions parallelism)
    {
        var (points, losses) = (new Point6[launches.Count], new ParticleLoss?[launches.Count]);
        Parallel.For(0, launches.Count, parallelism, i => (points[i], losses[i]) = ToStart(launches[i]));
        new LaneBunch(_ring, parallelism).Track(points, losses, turns, firstTurn: 1);
        return losses;
    }

    /// <summary>
    /// The program can be entered only at a gate, so the 4-D maps take the particle to the next one.
    /// On that part of a turn it neither radiates nor lags.
    /// </summary>
    private (Point6 Point, ParticleLoss? Loss) ToStart(Launch launch)
    {
        var (optics, place, offset) = (Setup.Optics, launch.Place, launch.Offset);
        var gate = 0;
        while (_ring.Gates[gate].Element < place.Element + place.Fraction)
        {
            gate++;
        }

        var (elements, end) = (optics.Lattice.Elements, _ring.Gates[gate].Element);
        var (maps, particle) = (new Concatenator(optics.Delta + offset.Delta), ElementInterior.At(OrbitAt(place) + offset.Transverse));
        for (var index = place.Element; index < end; index++)
        {
            var isCut = index == place.Element && place.Fraction > 0;
            var element = isCut ? ElementInterior.Part(elements[index], place.Fraction, 1) : elements[index];
            particle = maps.Through(element, particle, Setup.Apertures);
            if (!LaneRing.IsBounded(ElementInterior.Values(particle)))
            {
                var isWall = (Setup.Apertures && element.Aperture is not null) || element.Device?.Wall is not null;
                return (default, new(0, index, isWall ? LossReason.Wall : LossReason.Dynamic));
            }
        }

        var atGate = _closedOrbit[gate] + (offset with { Transverse = ElementInterior.Values(particle) - optics.Entrances[end].Orbit });
        var entering = atGate.ToParticle();
        var loss = _ring.IsInBucket(entering) ? _ring.Follow(ref entering, _ring.Gates[gate], 0) : _ring.LeftBucket(0);
        return (entering.ToPoint(), loss);
    }

    private Vector256<double> OrbitAt(Place place)
    {
        var (optics, orbit) = (Setup.Optics, Setup.Optics.Entrances[place.Element].Orbit);
        return place.Fraction == 0
            ? orbit
            : ElementInterior.Values(
                new Concatenator(optics.Delta).Inside(optics.Lattice.Elements[place.Element], place.Fraction, ElementInterior.At(orbit)));
    }
}
