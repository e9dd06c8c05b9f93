using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Maps;

// The maps of the exact Hamiltonian, as derived in É. Forest, "Beam Dynamics: A New Attitude and Framework".
// Each takes the total momentum 1+δ.

internal readonly struct ExactDrift(double lengthM, double momentum) : IMap
{
    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        var flight = lengthM * T.Reciprocal(Exact.Pz(momentum, p.Px, p.Py));
        p.X = T.MulAdd(flight, p.Px, p.X);
        p.Y = T.MulAdd(flight, p.Py, p.Y);
    }
}

/// <summary>A helix through a sector of uniform field.</summary>
internal readonly struct ExactSector(double lengthM, double curvaturePerM, double momentum) : IMap
{
    private readonly double _sin = Math.Sin(lengthM * curvaturePerM), _cos = Math.Cos(lengthM * curvaturePerM);
    private readonly double _radiusM = 1 / curvaturePerM;

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        // (px, centre) locates the helix's axis, and only turns with the frame.
        var pz = Exact.Pz(momentum, p.Px, p.Py);
        var centre = T.MulAdd(-curvaturePerM, p.X, pz + -1);
        var exitPx = T.MulAdd(_cos, p.Px, _sin * centre);
        var exitPz = Exact.Pz(momentum, exitPx, p.Py);
        var halfTurn = (p.Px - exitPx) * T.Reciprocal(pz + exitPz);
        p.X = _radiusM * T.MulAdd(-_cos, centre, T.MulAdd(_sin, p.Px, exitPz + -1));
        p.Px = exitPx;
        p.Y = T.MulAdd(Exact.Arc(halfTurn, _radiusM, lengthM), p.Py, p.Y);
    }
}

/// <summary>
/// The flow of h·x·(px² + py²)/(2(1+δ)), the leading term that a bend has beyond the small-angle ones. Each part is exact.
/// </summary>
internal readonly struct CurvedPath(double angleRad, double momentum) : IMap
{
    private readonly double _a = angleRad / (2 * momentum);

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        var halfKick = -_a / 2 * (p.Py * p.Py);
        var px = p.Px + halfKick;
        var stretch = T.MulAdd(_a, px, 1);
        var x = p.X * stretch * stretch;
        p.Y = T.MulAdd(_a * (p.X + x), p.Py, p.Y);
        p.X = x;
        p.Px = T.MulAdd(px, T.Reciprocal(stretch), halfKick);
    }
}

/// <summary>The map that (1 + h·x)·R generates, where R = 1+δ − pz − p²/(2(1+δ)) is what is left of the root from p⁴ on.</summary>
internal readonly struct CurvedRemainder(double lengthM, double angleRad, double momentum) : IMap
{
    private readonly double _overMomentum = 1 / momentum;

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        // The kick is so small that its series at the old momentum solves the implicit equation.
        var u = _overMomentum * _overMomentum * T.MulAdd(p.Px, p.Px, p.Py * p.Py);
        var series = (T.MulAdd(5.0 / 128, u, 1.0 / 16) * u) + (1.0 / 8);
        p.Px = T.MulAdd(-angleRad * momentum, series * u * u, p.Px);
        var flight = T.MulAdd(angleRad, p.X, lengthM) * (T.Reciprocal(Exact.Pz(momentum, p.Px, p.Py)) + -_overMomentum);
        p.X = T.MulAdd(flight, p.Px, p.X);
        p.Y = T.MulAdd(flight, p.Py, p.Y);
    }
}

/// <summary>Turns the reference plane about the vertical axis, in free space.</summary>
internal readonly struct ExactTurn(double angleRad, double momentum) : IMap
{
    private readonly double _sin = Math.Sin(angleRad), _cos = Math.Cos(angleRad);

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        var pz = Exact.Pz(momentum, p.Px, p.Py);
        var reach = p.X * T.Reciprocal(T.MulAdd(_cos, pz, -_sin * p.Px));
        p.X = reach * pz;
        p.Px = T.MulAdd(_cos, p.Px, _sin * pz);
        p.Y = T.MulAdd(_sin * reach, p.Py, p.Y);
    }
}

/// <summary>Turns the reference plane about the vertical axis, inside a uniform field.</summary>
internal readonly struct ExactWedge(double angleRad, double curvaturePerM, double momentum) : IMap
{
    private readonly double _sin = Math.Sin(angleRad), _cos = Math.Cos(angleRad);

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        var pz = Exact.Pz(momentum, p.Px, p.Py);
        var turnedPx = T.MulAdd(_cos, p.Px, _sin * pz);
        var turnedPz = T.MulAdd(_cos, pz, -_sin * p.Px);
        p.Px = T.MulAdd(-curvaturePerM * _sin, p.X, turnedPx);

        // The chord of a circle has the mean direction of its ends, and h times the reach is the tangent of half the turn.
        var reach = _sin * p.X * T.Reciprocal(turnedPz + Exact.Pz(momentum, p.Px, p.Py));
        p.X = T.MulAdd(reach, turnedPx + p.Px, _cos * p.X);
        p.Y = T.MulAdd(Exact.Arc(curvaturePerM * reach, 1 / curvaturePerM, 0), p.Py, p.Y);
    }
}

/// <summary>
/// A dipole's hard edge, generated by Φ(px, py)·y²/2 with Φ = h·tan(atan(x′/(1+y′²)) − h·gap·fint·(1 + x′²(2+y′²))·pz).
/// The curvature changes sign at the exit.
/// </summary>
internal readonly struct ExactBendFringe(double curvaturePerM, double gapIntegralM, double momentum) : IMap
{
    private readonly double _gap = curvaturePerM * gapIntegralM;

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        if (!TPlanes.Vertical)
        {
            return;
        }

        var (px, py) = (p.Px, p.Py);
        Incidence(px, py, out var tan, out var byPx, out var byPy);
        if (_gap != 0)
        {
            GapAngle(px, py, out var gapTan, out var gapByPx, out var gapByPy);
            TurnBack(gapTan, gapByPx, gapByPy, ref tan, ref byPx, ref byPy);
        }

        p.Y = 2 * (p.Y * T.Reciprocal(T.Sqrt(T.MulAdd(-2 * curvaturePerM, byPy * p.Y, 1)) + 1));
        p.X = T.MulAdd(curvaturePerM / 2, byPx * p.Y * p.Y, p.X);
        p.Py = T.MulAdd(-curvaturePerM, tan * p.Y, p.Py);
    }

    /// <summary>The tangent of the angle less ψ, and its derivatives.</summary>
    [MethodImpl(Apart)]
    private static void TurnBack<T>(in T gapTan, in T gapByPx, in T gapByPy, ref T tan, ref T byPx, ref T byPy)
        where T : struct, IArithmetic<T>
    {
        var over = T.Reciprocal((tan * gapTan) + 1);
        var secantSquared = (tan * tan) + 1;
        var gain = ((gapTan * gapTan) + 1) * over * over;
        tan = (tan - gapTan) * over;
        byPx = gain * (byPx - (secantSquared * gapByPx));
        byPy = gain * (byPy - (secantSquared * gapByPy));
    }

    /// <summary>x′/(1+y′²) = px·pz/((1+δ)² − px²), and its derivatives.</summary>
    [MethodImpl(Apart)]
    private void Incidence<T>(in T px, in T py, out T tan, out T byPx, out T byPy)
        where T : struct, IArithmetic<T>
    {
        var pxSquared = px * px;
        var rest = T.MulAdd(-1, pxSquared, momentum * momentum);
        var pzSquared = rest - (py * py);
        var pz = T.Sqrt(pzSquared);
        var over = T.Reciprocal(pz * rest);
        var pxOverRest = px * pz * over;
        tan = pxOverRest * pz;
        byPx = T.MulAdd(2 * tan, pxOverRest, over * (pzSquared - pxSquared));
        byPy = -1 * (over * px * py);
    }

    /// <summary>The tangent of ψ = h·gap·fint·(1 + x′²(2+y′²))·pz, and the derivatives of ψ itself.</summary>
    [MethodImpl(Apart)]
    private void GapAngle<T>(in T px, in T py, out T tan, out T byPx, out T byPy)
        where T : struct, IArithmetic<T>
    {
        var pz = Exact.Pz(momentum, px, py);
        var overPz = T.Reciprocal(pz);
        var (xp, yp) = (px * overPz, py * overPz);
        var (xp2, yp2) = (xp * xp, yp * yp);
        var byPz = T.MulAdd(-1, xp2 * T.MulAdd(3, yp2, 2), 1);
        tan = SmallAngles.Tan(_gap * (((xp2 * (yp2 + 2)) + 1) * pz));
        byPx = _gap * xp * (T.MulAdd(2, yp2, 4) - byPz);
        byPy = _gap * yp * ((2 * xp2) - byPz);
    }
}

/// <summary>
/// What the arc adds to a gradient and a sextupole, as in AT's E2 pass: the potential
/// h·b₁·(x³/3 − xy²/2 − h·y⁴/24) + h·b₂·(x⁴/4 − 2x²y²/3 + y⁴/12), with b the integrated coefficients of xⁿ.
/// </summary>
internal readonly struct CurvedMultipoleKick(double curvaturePerM, double b1, double b2) : IMap
{
    private readonly double _gradient = curvaturePerM * b1, _sextupole = curvaturePerM * b2;
    private readonly double _verticalCubic = curvaturePerM * ((curvaturePerM * b1 / 6) - (b2 / 3));

    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        var (xSquared, ySquared) = (p.X * p.X, p.Y * p.Y);
        var alongY = T.MulAdd(4 * _sextupole / 3, p.X, _gradient / 2);
        p.Px = T.MulAdd(alongY, ySquared, T.MulAdd(T.MulAdd(-_sextupole, p.X, -_gradient), xSquared, p.Px));
        p.Py = T.MulAdd(T.MulAdd(_verticalCubic, ySquared, p.X * (alongY + (_gradient / 2))), p.Y, p.Py);
    }
}

file static class Exact
{
    [MethodImpl(Inline)]
    public static T Pz<T>(double momentum, T px, T py)
        where T : struct, IArithmetic<T> => T.Sqrt(T.MulAdd(-1, T.MulAdd(px, px, py * py), momentum * momentum));

    /// <summary>The path over the momentum, from the tangent of half the angle by which the direction turns in the frame.</summary>
    [MethodImpl(Inline)]
    public static T Arc<T>(T halfTurn, double radiusM, double frameArcM)
        where T : struct, IArithmetic<T> => T.MulAdd(2 * radiusM, halfTurn * SmallAngles.AtanRatio(halfTurn), frameArcM);
}
