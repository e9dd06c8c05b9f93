using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Physics.Radiation;

/// <summary>The linear optics at one place.</summary>
/// <param name="Modes">From normalised coordinates, whose phases are those of the ring's start. Its offset is the closed orbit.</param>
/// <param name="Dispersion">The closed orbit's derivative by δ.</param>
internal readonly record struct LocalOptics(AffineMap Modes, Vector256<double> Dispersion)
{
    public Vector256<double> Orbit => Modes.Offset;

    /// <summary>H, of both modes together.</summary>
    public double DispersionInvariantM => Vector256.Dot(Normalised(Dispersion), Normalised(Dispersion));

    /// <summary>The same optics in another frame.</summary>
    public LocalOptics In(in AffineMap frame) => new(Modes.Then(frame), (frame with { Offset = default }).Apply(Dispersion));

    /// <summary>A change of the four coordinates, in normalised ones.</summary>
    public Vector256<double> Normalised(Vector256<double> change) => (Modes with { Offset = default }).Inverse().Apply(change);
}

/// <summary>The optics at a point of a quadrature round the ring.</summary>
/// <param name="Element">The index of the element that holds it.</param>
/// <param name="SM">From the ring's start.</param>
/// <param name="Weight">Its share of the element.</param>
/// <param name="Optics">In the ring's frame.</param>
internal readonly record struct OpticsSample(int Element, double SM, double Weight, LocalOptics Optics);

/// <summary>A stable ring's optics at every element's entrance and inside every element, for integrals round the ring.</summary>
internal sealed class SampledOptics
{
    /// <summary>For the dispersion, by a one-sided difference: truncation and rounding are then both near 1e-7.</summary>
    private const double SmallDelta = 1e-7;

    private SampledOptics(RingOptics optics, NormalModes modes, PhasePoint offMomentumOrbit)
    {
        (Lattice, Delta) = (optics.Lattice, optics.Delta);
        var (maps, offMaps) = (new Concatenator(Delta), new Concatenator(Delta + SmallDelta));
        var (particle, offParticle) = (modes.ToPhysical.ToDuals(), ElementInterior.At(offMomentumOrbit.Vector));
        var samples = new List<OpticsSample>(Lattice.Elements.Sum(element => ElementInterior.Nodes(element).Length));
        Entrances = new LocalOptics[Lattice.Elements.Length + 1];
        EntrancesM = [0, .. Lattice.ExitPositionsM()];
        LengtheningsM = new double[Entrances.Length];
        Entrances[0] = Local(particle, offParticle);
        var byDeltaM = 0.0;
        foreach (var (index, element) in Lattice.Elements.Index())
        {
            var toMagnet = ElementInterior.ToMagnet(element);
            var lengtheningM = DeviceRadiation.WiggleLengtheningM(element, maps.Momentum);
            var offLengtheningM = DeviceRadiation.WiggleLengtheningM(element, offMaps.Momentum);
            foreach (var (fraction, weight) in ElementInterior.Nodes(element))
            {
                var part = ElementInterior.Part(element, 0, fraction);
                var local = Local(maps.Through(part, particle), offMaps.Through(part, offParticle));
                samples.Add(new(index, EntrancesM[index] + (fraction * element.LengthM), weight, local));
                var offOrbit = local.Orbit + (SmallDelta * local.Dispersion);
                lengtheningM += weight * ElementInterior.LengtheningM(element, toMagnet.Apply(local.Orbit), maps.Momentum);
                offLengtheningM += weight * ElementInterior.LengtheningM(element, toMagnet.Apply(offOrbit), offMaps.Momentum);
            }

            particle = maps.Through(element, particle);
            offParticle = offMaps.Through(element, offParticle);
            Entrances[index + 1] = Local(particle, offParticle);
            LengtheningsM[index + 1] = LengtheningsM[index] + lengtheningM;
            byDeltaM += (offLengtheningM - lengtheningM) / SmallDelta;
        }

        Samples = samples;
        MomentumCompaction = byDeltaM / CircumferenceM;
    }

    public Lattice Lattice { get; }

    public double Delta { get; }

    /// <summary>At each element's entrance, then at the ring's end.</summary>
    public LocalOptics[] Entrances { get; }

    /// <summary>Where <see cref="Entrances"/> are.</summary>
    public double[] EntrancesM { get; }

    /// <summary>
    /// How much longer than the design orbit the closed orbit is, from the ring's start to each of <see cref="Entrances"/>.
    /// </summary>
    public double[] LengtheningsM { get; }

    /// <summary>In the order of the elements.</summary>
    public IReadOnlyList<OpticsSample> Samples { get; }

    public double CircumferenceM => EntrancesM[^1];

    /// <summary>(ΔC/C)/δ, with the wiggles of the devices.</summary>
    public double MomentumCompaction { get; }

    /// <summary>Null unless the motion is stable. The optics must be observed at the ring's start.</summary>
    public static SampledOptics? Of(RingOptics optics) =>
        optics.Modes is { } modes && optics.At(optics.Delta + SmallDelta).ClosedOrbitPoint is { } orbit ? new(optics, modes, orbit) : null;

    private static LocalOptics Local(in Particle<Dual> particle, in Particle<Dual> offMomentum)
    {
        var orbit = ElementInterior.Values(particle);
        return new(AffineMap.Jacobian(particle) with { Offset = orbit }, (ElementInterior.Values(offMomentum) - orbit) / SmallDelta);
    }
}
