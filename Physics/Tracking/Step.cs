using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using Aia.Physics.Maps;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Tracking;

/// <summary>Is shown maps as their own types, so that it can compile them into another kind of step.</summary>
internal interface IMapVisitor
{
    void Visit<TMap>(TMap map)
        where TMap : struct, IMap;
}

/// <summary>One instruction of a folded ring: all that is linear since the last one, then a nonlinear map.</summary>
internal abstract class Step
{
    public abstract bool KeepsMidPlane { get; }

    public static Step Create<TMap>(in AffineMap before, TMap map)
        where TMap : struct, IMap =>
            before.IsCoupled ? new Step<CoupledMap, TMap>(new(before), map) : new Step<UncoupledMap, TMap>(new(before), map);

    /// <summary>Shows the linear map, then the nonlinear one.</summary>
    public abstract void Show(IMapVisitor visitor);

    /// <summary>The particles are independent, so the processor overlaps them and hides the latency of each.</summary>
    public abstract void Apply<T, TPlanes>(Span<Particle<T>> particles)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes;
}

file sealed class Step<TLinear, TMap>(TLinear linear, TMap map) : Step
    where TLinear : struct, IMap
    where TMap : struct, IMap
{
    public override bool KeepsMidPlane => linear.KeepsMidPlane && map.KeepsMidPlane;

    public override void Show(IMapVisitor visitor)
    {
        visitor.Visit(linear);
        visitor.Visit(map);
    }

    [MethodImpl(Kernel)]
    public override void Apply<T, TPlanes>(Span<Particle<T>> particles)
    {
        // Local copies let the compiler keep coefficients and coordinates in registers.
        var (first, second) = (linear, map);
        foreach (ref var stored in particles)
        {
            var p = stored;
            first.Apply<T, TPlanes>(ref p);
            second.Apply<T, TPlanes>(ref p);
            stored.X = p.X;
            stored.Px = p.Px;
            if (TPlanes.Vertical)
            {
                stored.Y = p.Y;
                stored.Py = p.Py;
            }

            T.KeepOnly(stored);
        }
    }
}
