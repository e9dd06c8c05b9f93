using Aia.Physics.Arithmetic;

namespace Aia.Physics.Maps;

/// <summary>A map at fixed δ. Maps are structs, so that each is compiled into the loop that applies it.</summary>
internal interface IMap
{
    /// <summary>Whether a particle with y = py = 0 keeps them.</summary>
    bool KeepsMidPlane { get; }

    void Apply<T, TPlanes>(ref Particle<T> p)
        where T : struct, IArithmetic<T>
        where TPlanes : struct, IPlanes;
}

/// <summary>Tells a map at compile time whether it may leave out the vertical plane, because y and py stay zero.</summary>
internal interface IPlanes
{
    static abstract bool Vertical { get; }
}

internal readonly struct BothPlanes : IPlanes
{
    public static bool Vertical => true;
}

internal readonly struct MidPlane : IPlanes
{
    public static bool Vertical => false;
}
