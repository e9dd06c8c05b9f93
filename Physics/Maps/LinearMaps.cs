using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Maps;

/// <summary>An <see cref="AffineMap"/> that does not mix the planes, at half the cost.</summary>
internal readonly struct UncoupledMap(in AffineMap map) : IMap
{
    private readonly PlaneMap _x = map.Block(0, 0) with { Position = map.Offset[0], Momentum = map.Offset[1] };
    private readonly PlaneMap _y = map.Block(1, 1) with { Position = map.Offset[2], Momentum = map.Offset[3] };

    public bool KeepsMidPlane => _y.Position == 0 && _y.Momentum == 0;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        ApplyTo(_x, ref p.X, ref p.Px);
        if (TPlanes.Vertical)
        {
            ApplyTo(_y, ref p.Y, ref p.Py);
        }
    }

    [MethodImpl(Inline)]
    private static void ApplyTo<T>(in PlaneMap m, ref T position, ref T momentum)
        where T : struct, IArithmetic<T>
    {
        var u = position;
        position = T.MulAdd(m.M12, momentum, T.MulAdd(m.M11, u, m.Position));
        momentum = T.MulAdd(m.M22, momentum, T.MulAdd(m.M21, u, m.Momentum));
    }
}

/// <summary>Any <see cref="AffineMap"/>.</summary>
internal readonly struct CoupledMap(in AffineMap map) : IMap
{
    private readonly Row _x = new(map, 0), _px = new(map, 1), _y = new(map, 2), _py = new(map, 3);

    public bool KeepsMidPlane => false;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes => p = new(_x.Times(p), _px.Times(p), _y.Times(p), _py.Times(p));

    private readonly struct Row(in AffineMap map, int row)
    {
        private readonly double _x = map[row, 0], _px = map[row, 1], _y = map[row, 2], _py = map[row, 3], _offset = map.Offset[row];

        [MethodImpl(Inline)]
        public T Times<T>(in Particle<T> p)
            where T : struct, IArithmetic<T> => T.MulAdd(_py, p.Py, T.MulAdd(_px, p.Px, T.MulAdd(_y, p.Y, T.MulAdd(_x, p.X, _offset))));
    }
}

/// <summary>Follows the last linear stretch of a ring.</summary>
internal readonly struct IdentityMap : IMap
{
    public bool KeepsMidPlane => true;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
    }
}
