using System.Runtime.Intrinsics;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Optics;

namespace Aia.Physics.Radiation;

/// <summary>
/// The radiation integrals of a stretch of the ring, along the closed orbit. They are taken in normal modes,
/// so they hold with coupling, vertical bends and an orbit off the magnets' axes.
/// </summary>
internal sealed class RadiationIntegrals
{
    private static readonly Vector256<double> Momenta = Vector256.Create(0.0, 1, 0, 1);

    // Each holds one term for each normalised coordinate; a mode's integral is the sum of its two.
    private Vector256<double> _i4, _i5, _byAmplitudeSquared;

    /// <summary>∫ds/ρ².</summary>
    public double I2 { get; private set; }

    /// <summary>∫ds/|ρ|³.</summary>
    public double I3 { get; private set; }

    /// <summary>What each mode takes of the damping. Together they are the derivative of <see cref="I2"/> by δ.</summary>
    public PlanePair I4 => ByMode(_i4);

    /// <summary>∫H ds/|ρ|³ of each mode.</summary>
    public PlanePair I5 => ByMode(_i5);

    /// <summary>What the gradients add to <see cref="I2"/> for each unit of δ².</summary>
    public double ByDeltaSquared { get; private set; }

    /// <summary>What they add for each unit of twice a mode's action, averaged over its phase.</summary>
    public PlanePair ByAmplitudeSquared => ByMode(_byAmplitudeSquared / 2);

    /// <summary>The betatron motion, in normalised coordinates, that the mean loss starts where there is dispersion.</summary>
    public Vector256<double> Recoil { get; private set; }

    /// <summary>The integrals of each of several equal stretches of the ring.</summary>
    public static RadiationIntegrals[] Of(SampledOptics ring, int stretches)
    {
        RadiationIntegrals[] integrals = [.. Enumerable.Range(0, stretches).Select(_ => new RadiationIntegrals())];
        foreach (var sample in ring.Samples)
        {
            var element = ring.Lattice.Elements[sample.Element];
            At(sample.SM).AddBody(element, sample);
        }

        foreach (var (index, element) in ring.Lattice.Elements.Index().Where(pair => pair.Item is { BendAngleRad: not 0, LengthM: not 0 }))
        {
            var (field, toMagnet) = (new MagnetField(element), ElementInterior.ToMagnet(element));
            var stretch = At(ring.EntrancesM[index] + (element.LengthM / 2));
            stretch.AddDamping(ring.Entrances[index].In(toMagnet), Vector256.CreateScalar(field.FaceGradient(element.Entrance)));
            stretch.AddDamping(ring.Entrances[index + 1].In(toMagnet), Vector256.CreateScalar(field.FaceGradient(element.Exit)));
        }

        return integrals;

        RadiationIntegrals At(double sM) => integrals[Math.Clamp((int)(stretches * sM / ring.CircumferenceM), 0, stretches - 1)];
    }

    private static PlanePair ByMode(Vector256<double> terms) => new(terms[0] + terms[1], terms[2] + terms[3]);

    private static Vector256<double> Row(in AffineMap map, int row) => Vector256.Create(map[row, 0], map[row, 1], map[row, 2], map[row, 3]);

    private void AddBody(Element element, in OpticsSample sample)
    {
        if (element.LengthM == 0)
        {
            return;
        }

        var (field, device, lengthM) = (new MagnetField(element), DeviceRadiation.Of(element), sample.Weight * element.LengthM);
        if (!field.Radiates && device is null)
        {
            return;
        }

        var optics = sample.Optics.In(ElementInterior.ToMagnet(element));
        foreach (var (share, curvaturePerM, dispersion) in device?.OverPeriod() ?? [])
        {
            var wiggling = optics with { Dispersion = optics.Dispersion + dispersion };
            AddLoss(wiggling, share * lengthM * curvaturePerM * curvaturePerM, curvaturePerM);
        }

        AddLoss(optics, lengthM * field.LossDensity(optics.Orbit), Math.Sqrt(field.CurvatureSquared(optics.Orbit)));
        AddDamping(optics, lengthM * field.LossGradient(optics.Orbit));
        var (x, y, dispersed) = (Row(optics.Modes, 0), Row(optics.Modes, 2), optics.Dispersion * optics.Dispersion);
        _byAmplitudeSquared += lengthM * field.GradientSquared * ((x * x) + (y * y));
        ByDeltaSquared += lengthM * field.GradientSquared * (dispersed[0] + dispersed[2]);
    }

    private void AddLoss(in LocalOptics optics, double i2, double curvaturePerM)
    {
        // A photon leaves along the orbit, so it takes the orbit's transverse momentum with it.
        var recoil = optics.Normalised(optics.Dispersion - (Momenta * optics.Orbit));
        I2 += i2;
        I3 += i2 * curvaturePerM;
        _i5 += i2 * curvaturePerM * recoil * recoil;
        Recoil += i2 * recoil;
    }

    private void AddDamping(in LocalOptics optics, Vector256<double> lossGradient)
    {
        var byNormalised = (lossGradient[0] * Row(optics.Modes, 0)) + (lossGradient[2] * Row(optics.Modes, 2));
        _i4 += byNormalised * optics.Normalised(optics.Dispersion);
    }
}
