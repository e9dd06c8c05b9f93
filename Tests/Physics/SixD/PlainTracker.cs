using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using Aia.Physics.Radiation;
using Aia.Physics.SixD;
using Aia.Physics.Tracking;

namespace Aia.Tests.Physics.SixD;

/// <summary>
/// The 6-D tracker's slow twin: one particle, one element at a time, with the 4-D maps made afresh at its own momentum.
/// It integrates the path and the radiation along the real trajectory, and knows nothing of the ring's optics.
/// </summary>
internal sealed class PlainTracker(RingSetup setup)
{
    public Point6 Turn(Point6 point) => Turn(point, 0).Point;

    public (Point6 Point, ParticleLoss? Loss) Turn(Point6 point, int turn)
    {
        foreach (var (index, element) in setup.Optics.Lattice.Elements.Index())
        {
            if (setup.Cavities.FirstOrDefault(cavity => cavity.Element == index) is { } cavity)
            {
                point = Pass(ElementInterior.Part(element, 0, 0.5), point);
                point = point with { Delta = point.Delta + cavity.DeltaChange(point.LagM) };
                point = Pass(ElementInterior.Part(element, 0.5, 1), point);
            }
            else
            {
                point = Pass(element, point);
            }

            if (!LaneRing.IsBounded(point.Transverse))
            {
                return (point, new(turn, index, setup.Apertures && element.Aperture is not null ? LossReason.Wall : LossReason.Dynamic));
            }
        }

        return (point with { LagM = point.LagM - setup.ClockLengtheningM }, null);
    }

    /// <summary>A photon takes momentum along the particle's direction.</summary>
    private static Point6 Radiate(Point6 point, double share) => point with
    {
        Transverse = point.Transverse * Vector256.Create(1, 1 - share, 1, 1 - share),
        Delta = point.Delta - (share * (1 + point.Delta)),
    };

    /// <summary>Half of the element's radiation comes before it, and half after.</summary>
    private Point6 Pass(Element element, Point6 point)
    {
        var share = setup.LossFactorM * (1 + point.Delta) * SecondIntegral(element, point) / 2;
        point = Radiate(point, share);
        var (maps, entering) = (new Concatenator(point.Delta), ElementInterior.At(point.Transverse));
        var lagM = point.LagM + maps.LengtheningM(element, entering);
        var leaving = ElementInterior.Values(maps.Through(element, entering, setup.Apertures));
        return Radiate(new(leaving, point.Delta, lagM), share);
    }

    private double SecondIntegral(Element element, Point6 point)
    {
        var sum = element.LengthM * (DeviceRadiation.Of(element)?.MeanCurvatureSquared ?? 0);
        var field = new MagnetField(element);
        if (setup.LossFactorM == 0 || !field.Radiates)
        {
            return sum;
        }

        var (maps, entering) = (new Concatenator(point.Delta), ElementInterior.At(point.Transverse));
        foreach (var (fraction, weight) in ElementInterior.Nodes(element))
        {
            sum += weight * element.LengthM * field.LossDensity(Local(maps.Inside(element, fraction, entering)));
        }

        var (xIn, xOut) = (Local(entering)[0], Local(maps.Through(element, entering))[0]);
        return sum + (field.FaceGradient(element.Entrance) * xIn) + (field.FaceGradient(element.Exit) * xOut);

        Vector256<double> Local(Particle<Dual> particle) => ElementInterior.ToMagnet(element).Apply(ElementInterior.Values(particle));
    }
}
