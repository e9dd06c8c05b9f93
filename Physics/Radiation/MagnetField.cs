using System.Runtime.Intrinsics;
using Aia.Physics.Lattices;

namespace Aia.Physics.Radiation;

/// <summary>The fields that radiate in a thick magnet: bending, steering and gradients, over the design rigidity.</summary>
internal readonly struct MagnetField
{
    /// <summary>No magnet is shorter, and no bend tighter. The token length of a thin element implies no field.</summary>
    private const double ShortestMagnetM = 0.01, LeastRadiusM = 0.1;

    private readonly double _curvature, _vertical, _horizontal, _normal, _skew;

    public MagnetField(Element element)
    {
        var lengthM = element.LengthM;
        var isSliceOfBend = element.BendAngleRad != 0 && Math.Abs(lengthM / element.BendAngleRad) >= LeastRadiusM;
        if (Math.Abs(lengthM) >= ShortestMagnetM || isSliceOfBend)
        {
            _curvature = element.BendAngleRad / lengthM;
            _vertical = (element.BendAngleRad + element.Normal(0) - element.HorizontalKickRad) / lengthM;
            _horizontal = (element.Skew(0) + element.VerticalKickRad) / lengthM;
            (_normal, _skew) = (element.Normal(1) / lengthM, element.Skew(1) / lengthM);
        }
    }

    public bool Radiates => _vertical != 0 || _horizontal != 0 || GradientSquared != 0;

    public double GradientSquared => (_normal * _normal) + (_skew * _skew);

    /// <summary>1/ρ² of a particle at this point of the magnet's frame.</summary>
    public double CurvatureSquared(Vector256<double> local) => (Bx(local) * Bx(local)) + (By(local) * By(local));

    /// <summary>What the particle adds to ∫ds/ρ² in each metre of the design orbit. Its path is longer on the outside of a bend.</summary>
    public double LossDensity(Vector256<double> local) => CurvatureSquared(local) * (1 + (_curvature * local[0]));

    /// <summary>The derivatives of <see cref="LossDensity"/> by the four coordinates.</summary>
    public Vector256<double> LossGradient(Vector256<double> local) => Vector256.Create(
        (2 * ((By(local) * _normal) + (Bx(local) * _skew))) + (_curvature * CurvatureSquared(local)),
        0,
        2 * ((Bx(local) * _normal) - (By(local) * _skew)),
        0);

    /// <summary>The derivative by x of ∫ds/ρ² at a rotated pole face, which shortens the field on the outside.</summary>
    public double FaceGradient(Face face) => face.EdgeModel == EdgeModel.None ? 0 : -_curvature * _curvature * Math.Tan(face.EdgeAngleRad);

    private double Bx(Vector256<double> local) => _horizontal + (_normal * local[2]) + (_skew * local[0]);

    private double By(Vector256<double> local) => _vertical + (_normal * local[0]) - (_skew * local[2]);
}
