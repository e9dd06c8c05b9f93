using System.Runtime.Intrinsics;

namespace Aia.Physics.Invariants;

/// <summary>A closed contour of the horizontal invariant, and what one turn of the real ring does to it. All is in normalised coordinates.</summary>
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
/// <param name="Drives">The amplitudes of K(image)/K − 1 in the angle variable, from harmonic 1: what drives m·ν = integer.</param>
internal sealed record TorusMotion(double Tune, double Spread, double Residual, double[] RotationNumbers, double[] Drives)
{
    /// <summary>The pendulum's width is a first-order figure, and real islands can be wider.</summary>
    private const double IslandMargin = 1.5;

    /// <summary>
    /// How far the tune of a real particle on this contour may be from <see cref="Tune"/>. Each drive moves the particle to
    /// another level by drive/(2·sin πmν), but in or beside a resonance's island its tune may lock anywhere within the island.
    /// </summary>
    /// <param name="shear">|K·dν/dK|.</param>
    public double TuneError(double shear)
    {
        var error = 0.0;
        for (var m = 1; m <= Drives.Length; m++)
        {
            var push = shear * Drives[m - 1];
            var (halfWidth, distance) = (Math.Sqrt(2 * push / (Math.PI * m)), Math.Abs(Math.IEEERemainder(m * Tune, 1)) / m);
            error += distance <= IslandMargin * halfWidth ? Math.Max(halfWidth, distance) : push / (2 * double.SinPi(m * distance));
        }

        return error;
    }
}
