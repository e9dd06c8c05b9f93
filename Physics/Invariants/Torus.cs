using System.Runtime.Intrinsics;

namespace Aia.Physics.Invariants;

/// <summary>
/// A closed contour of the horizontal invariant, and what one turn of the real ring does to it. All is in normalised coordinates.
/// </summary>
/// <param name="Points">One on each ray, anticlockwise from +x.</param>
/// <param name="Images">The same points a turn later.</param>
/// <param name="Motion">Null where a point was lost in that one turn.</param>
internal sealed record Torus(Vector256<double>[] Points, Vector256<double>[] Images, TorusMotion? Motion)
{
    public double PlusRadius => Points[0][0];

    public double MinusRadius => -Points[Points.Length / 2][0];
}

/// <param name="Tune">The mean rotation number, up to an integer.</param>
/// <param name="Spread">The rms deviation of the instantaneous rotation numbers.</param>
/// <param name="Residual">max |K(image)/K − 1|.</param>
/// <param name="RotationNumbers">From each point.</param>
internal sealed record TorusMotion(double Tune, double Spread, double Residual, double[] RotationNumbers);
