using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using Aia.Physics.Maps;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.SixD;

/// <summary>
/// Runs a map of the 4-D tracker on lanes of different momenta. At δ = 0 its momenta are slopes, and on slopes a magnet acts
/// at any other δ as one of 1/(1+δ) times its strength. So most maps need only a change of scale.
/// </summary>
internal static class NonlinearSteps
{
    /// <param name="maps">The map at each node of the grid.</param>
    /// <param name="grid">The momenta.</param>
    public static LaneStep Create<TMap>(TMap[] maps, MomentumGrid grid)
        where TMap : struct, IMap
    {
        var onMomentum = maps[MomentumGrid.Centre];
        return onMomentum switch
        {
            SextupoleSlice or SextupoleKick or WigglerEnd => new QuadraticStep<TMap>(onMomentum),
            QuadrupoleFringe => new CubicStep<TMap>(onMomentum),
            MultipoleKick => new KickStep<TMap>(onMomentum, isSecondOrder: false),
            DeviceKick device => new KickStep<TMap>(onMomentum, device.IsSecondOrder),
            ExactDrift or ApertureCheck => new FieldFreeStep<TMap>(onMomentum),
            _ => new InterpolatedStep<TMap>(maps, grid),
        };
    }
}

/// <summary>A map that is the same on slopes at every momentum.</summary>
file sealed class FieldFreeStep<TMap>(TMap map) : LaneStep
    where TMap : struct, IMap
{
    [MethodImpl(Kernel)]
    public override void Apply<T>(Span<Particle6<T>> particles)
    {
        var local = map;
        foreach (ref var particle in particles)
        {
            local.Apply<T, BothPlanes>(ref particle.Slopes);
        }
    }
}

/// <summary>A field of second degree: scaling it is the same as scaling the coordinates.</summary>
file sealed class QuadraticStep<TMap>(TMap map) : LaneStep
    where TMap : struct, IMap
{
    [MethodImpl(Kernel)]
    public override void Apply<T>(Span<Particle6<T>> particles)
    {
        var local = map;
        foreach (ref var particle in particles)
        {
            var scale = particle.U + 1;
            Scaled.Apply(local, ref particle.Slopes, scale, T.Reciprocal(scale));
        }
    }
}

/// <summary>A field of third degree: scaling it is the same as scaling the coordinates by the root.</summary>
file sealed class CubicStep<TMap>(TMap map) : LaneStep
    where TMap : struct, IMap
{
    [MethodImpl(Kernel)]
    public override void Apply<T>(Span<Particle6<T>> particles)
    {
        var local = map;
        foreach (ref var particle in particles)
        {
            var scale = T.Sqrt(particle.U + 1);
            Scaled.Apply(local, ref particle.Slopes, scale, T.Reciprocal(scale));
        }
    }
}

file static class Scaled
{
    [MethodImpl(Inline)]
    public static void Apply<T, TMap>(in TMap map, ref Particle<T> stored, T scale, T inverse)
        where T : unmanaged, ILanes<T>
        where TMap : struct, IMap
    {
        var p = new Particle<T>(scale * stored.X, scale * stored.Px, scale * stored.Y, scale * stored.Py);
        map.Apply<T, BothPlanes>(ref p);
        stored.X = inverse * p.X;
        stored.Px = inverse * p.Px;
        stored.Y = inverse * p.Y;
        stored.Py = inverse * p.Py;
    }
}

/// <summary>A kick that depends on the position alone. The integrator's own small force-gradient term keeps its size at δ = 0.</summary>
file sealed class KickStep<TMap>(TMap map, bool isSecondOrder) : LaneStep
    where TMap : struct, IMap
{
    [MethodImpl(Kernel)]
    public override void Apply<T>(Span<Particle6<T>> particles)
    {
        var local = map;
        foreach (ref var particle in particles)
        {
            var kicked = new Particle<T>(particle.Slopes.X, default, particle.Slopes.Y, default);
            local.Apply<T, BothPlanes>(ref kicked);
            var scale = particle.U + 1;
            scale = isSecondOrder ? scale * scale : scale;
            particle.Slopes.X = kicked.X;
            particle.Slopes.Px = T.MulAdd(scale, kicked.Px, particle.Slopes.Px);
            particle.Slopes.Py = T.MulAdd(scale, kicked.Py, particle.Slopes.Py);
        }
    }
}

/// <summary>Any map: it is applied at every second node, and the results are interpolated, at five times the cost.</summary>
file sealed class InterpolatedStep<TMap> : LaneStep
    where TMap : struct, IMap
{
    private readonly (TMap Map, double U, Polynomials Weight)[] _nodes;

    public InterpolatedStep(TMap[] maps, MomentumGrid grid)
    {
        int[] nodes = [.. Enumerable.Range(0, MomentumGrid.Nodes).Where(int.IsEvenInteger)];
        _nodes = [.. nodes.Select(node => (maps[node], grid.U(node), grid.Fit((Lagrange(node), 1e-12))))];

        double[] Lagrange(int node) =>
        [
            .. Enumerable.Range(0, MomentumGrid.Nodes).Select(at => nodes
                .Where(other => other != node)
                .Aggregate(1.0, (product, other) => product * (grid.U(at) - grid.U(other)) / (grid.U(node) - grid.U(other)))),
        ];
    }

    [MethodImpl(Kernel)]
    public override void Apply<T>(Span<Particle6<T>> particles)
    {
        foreach (ref var particle in particles)
        {
            var (entering, sum) = (particle.Slopes, default(Particle<T>));
            foreach (ref readonly var node in _nodes.AsSpan())
            {
                var momentum = 1 / (1 + node.U);
                var p = new Particle<T>(entering.X, momentum * entering.Px, entering.Y, momentum * entering.Py);
                node.Map.Apply<T, BothPlanes>(ref p);
                var weight = node.Weight.At(particle.U);
                var slopeWeight = (1 + node.U) * weight;
                sum.X = T.MulAdd(weight, p.X, sum.X);
                sum.Px = T.MulAdd(slopeWeight, p.Px, sum.Px);
                sum.Y = T.MulAdd(weight, p.Y, sum.Y);
                sum.Py = T.MulAdd(slopeWeight, p.Py, sum.Py);
            }

            particle.Slopes = sum;
        }
    }
}
