namespace Aia.Physics.Arithmetic;

/// <summary>The four transverse coordinates, in any arithmetic.</summary>
internal struct Particle<T>(T x, T px, T y, T py)
    where T : struct
{
    public T X = x;
    public T Px = px;
    public T Y = y;
    public T Py = py;
}
