using System.Runtime.Intrinsics;
using Aia.Physics.Maps;

namespace Aia.Physics.SixD;

/// <summary>
/// One affine map at each node of a <see cref="MomentumGrid"/>. The motion is symplectic in six dimensions, so the way in which
/// the map changes with δ fixes the path length, but for a constant: Δct = ω(Mz, ½M′z + d′), where z goes to Mz + d.
/// </summary>
internal sealed class MapFamily(MomentumGrid grid)
{
    private readonly AffineMap[] _maps = [.. Enumerable.Repeat(AffineMap.Identity, MomentumGrid.Nodes)];

    public MomentumGrid Grid => grid;

    public bool IsIdentity => Array.TrueForAll(_maps, map => map == AffineMap.Identity);

    public bool IsCoupled => Array.Exists(_maps, map => map.IsCoupled);

    public bool HasOffset => Array.Exists(_maps, map => map.Offset != default);

    public ref AffineMap this[int node] => ref _maps[node];

    /// <summary>Makes this the family of itself followed by another.</summary>
    public void Append(MapFamily next)
    {
        for (var node = 0; node < _maps.Length; node++)
        {
            _maps[node] = _maps[node].Then(next[node]);
        }
    }

    /// <summary>The path length at each node, less that of a particle which enters at the origin.</summary>
    public PathForm[] PathForms()
    {
        var forms = new PathForm[_maps.Length];
        for (var node = 0; node < _maps.Length; node++)
        {
            var (map, slope) = (_maps[node], default(AffineMap));
            for (var other = 0; other < _maps.Length; other++)
            {
                // Differences keep an entry that does not depend on δ from leaving a rounding error.
                var (weight, next) = (grid.DerivativeWeight(node, other), _maps[other]);
                slope = new(
                    slope.OfX + (weight * (next.OfX - map.OfX)),
                    slope.OfPx + (weight * (next.OfPx - map.OfPx)),
                    slope.OfY + (weight * (next.OfY - map.OfY)),
                    slope.OfPy + (weight * (next.OfPy - map.OfPy)),
                    slope.Offset + (weight * (next.Offset - map.Offset)));
            }

            forms[node] = new(new(
                Products(map, slope.OfX / 2),
                Products(map, slope.OfPx / 2),
                Products(map, slope.OfY / 2),
                Products(map, slope.OfPy / 2),
                Products(map, slope.Offset)));
        }

        return forms;
    }

    /// <summary>The symplectic product of each column of the map with a vector.</summary>
    private static Vector256<double> Products(in AffineMap map, Vector256<double> z)
    {
        var turned = Vector256.Create(z[1], -z[0], z[3], -z[2]);
        return Vector256.Create(
            Vector256.Dot(map.OfX, turned), Vector256.Dot(map.OfPx, turned),
            Vector256.Dot(map.OfY, turned), Vector256.Dot(map.OfPy, turned));
    }
}

/// <summary>A path length that is a quadratic in the coordinates at the entrance: z·(Qz + l), where the terms are z → Qz + l.</summary>
internal readonly record struct PathForm(AffineMap Terms)
{
    public double At(Vector256<double> z) => Vector256.Dot(z, Terms.Apply(z));
}
