using System.Runtime.CompilerServices;
using Aia.Physics.Arithmetic;
using Aia.Physics.Devices;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.Maps;

/// <summary>A share of an insertion device's nonlinear kicks.</summary>
internal readonly struct DeviceKick(KickSeries series, double strength, bool isSecondOrder) : IMap
{
    /// <summary>Whether the strength holds a factor 1/(1+δ), so that the slopes change by its square.</summary>
    public bool IsSecondOrder => isSecondOrder;

    public bool KeepsMidPlane => series.KeepsMidPlane;

    [MethodImpl(Inline)]
    public void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes
    {
        if (TPlanes.Vertical)
        {
            series.Kick(ref p, strength);
        }
        else
        {
            series.KickInMidPlane(ref p, strength);
        }
    }
}
