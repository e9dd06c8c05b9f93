using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Series;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Invariants;

/// <summary>Evenly spaced rays in the horizontal mode's plane, and Fourier integration over their angle.</summary>
internal sealed class RayFan
{
    public const int StandardCount = 64;

    private readonly Rows _cosines, _sines;

    public RayFan(int count)
    {
        Directions = [.. Enumerable.Range(0, count)
            .Select(ray => Vector256.Create(double.CosPi(2.0 * ray / count), double.SinPi(2.0 * ray / count), 0, 0))];
        (_cosines, _sines) = (new(count / 2, count), new(count / 2, count));
        for (var i = 0; i < _cosines.Values.Length; i++)
        {
            var direction = Directions[i / count * (i % count) % count];
            (_cosines.Values[i], _sines.Values[i]) = (direction[0], direction[1]);
        }
    }

    /// <summary>Twice as many measured no more accurate against tracking.</summary>
    public static RayFan Standard { get; } = new(StandardCount);

    /// <summary>Enough for the tune of a torus that is nearly round, at half the cost.</summary>
    public static RayFan Coarse { get; } = new(32);

    public Vector256<double>[] Directions { get; }

    public int Count => Directions.Length;

    /// <summary>
    /// The Poincaré rotation number from each ray: the integral of the weight, clockwise from the ray to its image.
    /// The weights sum to 1. The numbers are continuous round the torus, so they may pass 0 or 1.
    /// </summary>
    [MethodImpl(Kernel)]
    public double[] RotationNumbers(double[] weights, Vector256<double>[] images)
    {
        // The periodic part of the integral is Σ Im(cₖ·e^{ikθ}).
        Span<Complex> harmonics = stackalloc Complex[Count / 2];
        for (var k = 1; k < harmonics.Length; k++)
        {
            harmonics[k] = new Complex(Rows.Dot(weights, _cosines[k]), -Rows.Dot(weights, _sines[k])) / (Math.PI * k);
            if (k > 8 && Size(harmonics[k]) + Size(harmonics[k - 1]) + Size(harmonics[k - 2])
                + Size(harmonics[k - 3]) + Size(harmonics[k - 4]) < 1e-13)
            {
                harmonics = harmonics[..k];
            }
        }

        var rotations = new double[Count];
        Span<Vector<double>> coordinates = stackalloc Vector<double>[4];
        for (var first = 0; first < Count; first += Vector<double>.Count)
        {
            Rows.Transpose(images.AsSpan(first), coordinates);
            var radius = Vector.SquareRoot((coordinates[0] * coordinates[0]) + (coordinates[1] * coordinates[1]));
            var start = Periodic(harmonics, new(_cosines[1][first..]), new(_sines[1][first..]));
            (start - Periodic(harmonics, coordinates[0] / radius, coordinates[1] / radius)).CopyTo(rotations, first);
        }

        for (var ray = 0; ray < Count; ray++)
        {
            var rotation = rotations[ray] + ((double)ray / Count) - (Math.Atan2(images[ray][1], images[ray][0]) / Math.Tau);
            rotations[ray] = rotation - (ray == 0 ? Math.Floor(rotation) : Math.Round(rotation - rotations[ray - 1]));
        }

        return rotations;

        static double Size(Complex c) => Math.Abs(c.Real) + Math.Abs(c.Imaginary);
    }

    /// <summary>Clenshaw's recurrence for the cosine and the sine series at once.</summary>
    [MethodImpl(Inline)]
    private static Vector<double> Periodic(ReadOnlySpan<Complex> harmonics, Vector<double> cos, Vector<double> sin)
    {
        var twiceCos = cos + cos;
        Vector<double> ofCos = default, ofCosBefore = default, ofSin = default, ofSinBefore = default;
        for (var k = harmonics.Length - 1; k >= 1; k--)
        {
            (ofCos, ofCosBefore) =
                (Vector.MultiplyAddEstimate(twiceCos, ofCos, new Vector<double>(harmonics[k].Imaginary) - ofCosBefore), ofCos);
            (ofSin, ofSinBefore) =
                (Vector.MultiplyAddEstimate(twiceCos, ofSin, new Vector<double>(harmonics[k].Real) - ofSinBefore), ofSin);
        }

        return (ofCos * cos) - ofCosBefore + (ofSin * sin);
    }
}
