using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Maps;

/// <summary>z → M·z + offset on (x, px, y, py). M is held by columns: where a unit step in each coordinate goes.</summary>
internal readonly record struct AffineMap(
    Vector256<double> OfX, Vector256<double> OfPx, Vector256<double> OfY, Vector256<double> OfPy, Vector256<double> Offset = default)
{
    public static AffineMap Identity => Uncoupled(PlaneMap.Identity, PlaneMap.Identity);

    public bool IsCoupled =>
        OfX.GetUpper() != default || OfPx.GetUpper() != default || OfY.GetLower() != default || OfPy.GetLower() != default;

    public double this[int row, int column] => (column switch { 0 => OfX, 1 => OfPx, 2 => OfY, _ => OfPy })[row];

    public static AffineMap Uncoupled(in PlaneMap x, in PlaneMap y) => FromBlocks(x, default, default, y);

    /// <summary>The map [[xx, xy], [yx, yy]], with the offsets of the diagonal blocks.</summary>
    public static AffineMap FromBlocks(in PlaneMap xx, in PlaneMap xy, in PlaneMap yx, in PlaneMap yy) => new(
        Vector256.Create(xx.M11, xx.M21, yx.M11, yx.M21),
        Vector256.Create(xx.M12, xx.M22, yx.M12, yx.M22),
        Vector256.Create(xy.M11, xy.M21, yy.M11, yy.M21),
        Vector256.Create(xy.M12, xy.M22, yy.M12, yy.M22),
        Vector256.Create(xx.Position, xx.Momentum, yy.Position, yy.Momentum));

    /// <summary>The linear part of what a particle of dual numbers went through.</summary>
    public static AffineMap Jacobian(in Particle<Dual> p) =>
        new AffineMap(p.X.Gradient, p.Px.Gradient, p.Y.Gradient, p.Py.Gradient).Transpose();

    public static AffineMap Shift(double xM, double yM) => Identity with { Offset = Vector256.Create(xM, 0, yM, 0) };

    /// <summary>Into a frame rolled by the angle.</summary>
    public static AffineMap Roll(double angleRad)
    {
        var (sin, cos) = Math.SinCos(angleRad);
        return FromBlocks(PlaneMap.Scale(cos), PlaneMap.Scale(sin), PlaneMap.Scale(-sin), PlaneMap.Scale(cos));
    }

    /// <summary>
    /// The solution of px′ = forceX − focusX·x + skew·y and py′ = forceY − focusY·y + skew·x.
    /// The arguments are integrated over the element, as for <see cref="PlaneMap.Oscillator"/>.
    /// </summary>
    public static AffineMap Lens(double lengthM, double focusX, double focusY, double skew, double forceX, double forceY)
    {
        if (skew == 0)
        {
            return Uncoupled(PlaneMap.Oscillator(lengthM, focusX, forceX), PlaneMap.Oscillator(lengthM, focusY, forceY));
        }

        // A skew gradient is an upright one in the frame of its principal axes.
        var roll = Math.Atan2(-2 * skew, focusX - focusY) / 2;
        var (sin, cos) = Math.SinCos(roll);
        var (mean, split) = ((focusX + focusY) / 2, double.Hypot((focusX - focusY) / 2, skew));
        var upright = Uncoupled(
            PlaneMap.Oscillator(lengthM, mean + split, (cos * forceX) + (sin * forceY)),
            PlaneMap.Oscillator(lengthM, mean - split, (cos * forceY) - (sin * forceX)));
        return Roll(roll).Then(upright).Then(Roll(-roll));
    }

    /// <summary>The 2×2 block that takes one plane (0 or 1) to another.</summary>
    public PlaneMap Block(int to, int from) =>
        new(this[2 * to, 2 * from], this[2 * to, (2 * from) + 1], this[(2 * to) + 1, 2 * from], this[(2 * to) + 1, (2 * from) + 1]);

    [MethodImpl(Inline)]
    public AffineMap Then(in AffineMap next) =>
        new(next.Times(OfX), next.Times(OfPx), next.Times(OfY), next.Times(OfPy), next.Apply(Offset));

    /// <summary>The inverse, for a symplectic matrix.</summary>
    public AffineMap Inverse()
    {
        var inverse = FromBlocks(Block(0, 0).Adjugate, Block(1, 0).Adjugate, Block(0, 1).Adjugate, Block(1, 1).Adjugate);
        return inverse with { Offset = -inverse.Times(Offset) };
    }

    /// <summary>Dual numbers at the offset, whose Jacobian is this matrix.</summary>
    public Particle<Dual> ToDuals()
    {
        var rows = Transpose();
        return new(new(Offset[0], rows.OfX), new(Offset[1], rows.OfPx), new(Offset[2], rows.OfY), new(Offset[3], rows.OfPy));
    }

    [MethodImpl(Inline)]
    public Vector256<double> Apply(Vector256<double> z) => Times(z) + Offset;

    [MethodImpl(Kernel)]
    public void ApplyToAll(Span<Vector256<double>> points)
    {
        foreach (ref var point in points)
        {
            point = Apply(point);
        }
    }

    [MethodImpl(Inline)]
    private Vector256<double> Times(Vector256<double> z) => (OfX * z[0]) + (OfPx * z[1]) + ((OfY * z[2]) + (OfPy * z[3]));

    private AffineMap Transpose() => new(Row(0), Row(1), Row(2), Row(3));

    private Vector256<double> Row(int row) => Vector256.Create(OfX[row], OfPx[row], OfY[row], OfPy[row]);
}
