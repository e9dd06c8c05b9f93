using Aia.Physics.Arithmetic;

namespace Aia.Physics.SixD;

/// <summary>One instruction of the 6-D tracker. Each lane has its own momentum.</summary>
internal abstract class LaneStep
{
    public abstract void Apply<T>(Span<Particle6<T>> particles)
        where T : unmanaged, ILanes<T>;
}
