using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Footprints;

/// <summary>
/// One harmonic on a torus, Re((Re + i·Im)·exp(i·m·θ)), of four quantities at once: the relative change of radius and the
/// change of phase of the horizontal mode, and then the same of the vertical one.
/// </summary>
internal readonly record struct Wave(Vector256<double> Re, Vector256<double> Im)
{
    public Wave Conjugate => new(Re, -Im);

    /// <summary>Each is the larger of the two modes'.</summary>
    public (double Radial, double Phase) Sizes
    {
        [MethodImpl(Inline)]
        get
        {
            var squares = (Re * Re) + (Im * Im);
            var sizes = Vector128.Sqrt(Vector128.Max(squares.GetLower(), squares.GetUpper()));
            return (sizes[0], sizes[1]);
        }
    }

    [MethodImpl(Inline)]
    public static Wave operator +(Wave a, Wave b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(Inline)]
    public static Wave operator *(Wave a, Complex b) => new((a.Re * b.Real) - (a.Im * b.Imaginary), (a.Re * b.Imaginary) + (a.Im * b.Real));

    /// <summary>How far it moves the harmonic's own phase, m·θ.</summary>
    [MethodImpl(Inline)]
    public double PhaseSizeAlong(Harmonic m)
    {
        var (re, im) = ((m.X * Re[1]) + (m.Y * Re[3]), (m.X * Im[1]) + (m.Y * Im[3]));
        return Math.Sqrt((re * re) + (im * im));
    }
}
