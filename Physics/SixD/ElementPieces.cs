using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Radiation;
using Aia.Physics.Tracking;

namespace Aia.Physics.SixD;

/// <summary>One of an element's maps, at every node of the grid.</summary>
internal class Piece(MomentumGrid grid)
{
    /// <summary>The map, linearised about the magnet's axis.</summary>
    public MapFamily Linearised { get; } = new(grid);

    /// <summary>Whether the map is there only to lose particles.</summary>
    public virtual bool IsAperture => false;

    /// <summary>Null for a linear map, which is folded instead.</summary>
    public virtual LaneStep? ToStep() => null;
}

/// <summary>Takes an element apart into the maps that the 4-D tracker makes of it, so that its physics is written once.</summary>
internal sealed class ElementPieces : IMapVisitor
{
    private readonly List<Piece> _pieces = [];
    private readonly MomentumGrid _grid;

    /// <summary>An exact bend turns its frame to the pole face, where the axis is far from the origin of the coordinates.</summary>
    private readonly bool _followsAxis;

    private Vector256<double> _axis;
    private int _node, _next;

    private ElementPieces(MomentumGrid grid, bool followsAxis) => (_grid, _followsAxis) = (grid, followsAxis);

    public static List<Piece> Of(Element element, MomentumGrid grid, bool apertures)
    {
        var visitor = new ElementPieces(grid, ExactElement.IsExactBend(element));
        for (var node = 0; node < MomentumGrid.Nodes; node++)
        {
            var maps = new Concatenator(grid.Delta(node));
            maps.Add(element, apertures);
            (visitor._node, visitor._next, visitor._axis) = (node, 0, default);
            foreach (var step in maps.Finish())
            {
                step.Show(visitor);
            }
        }

        return visitor._pieces;
    }

    public void Visit<TMap>(TMap map)
        where TMap : struct, IMap
    {
        if (map is IdentityMap)
        {
            return;
        }

        if (_node == 0)
        {
            _pieces.Add(map is CoupledMap or UncoupledMap ? new Piece(_grid) : new NonlinearPiece<TMap>(_grid));
        }

        var piece = _pieces[_next];
        _next++;
        if (piece is NonlinearPiece<TMap> nonlinear)
        {
            nonlinear.Maps[_node] = map;
        }

        if (!piece.IsAperture)
        {
            var particle = ElementInterior.At(_axis);
            map.Apply<Dual, BothPlanes>(ref particle);
            var (matrix, image) = (AffineMap.Jacobian(particle), ElementInterior.Values(particle));
            piece.Linearised[_node] = matrix with { Offset = image - matrix.Apply(_axis) };
            _axis = _followsAxis ? image : default;
        }
    }

    private sealed class NonlinearPiece<TMap>(MomentumGrid grid) : Piece(grid)
        where TMap : struct, IMap
    {
        public TMap[] Maps { get; } = new TMap[MomentumGrid.Nodes];

        public override bool IsAperture => typeof(TMap) == typeof(ApertureCheck);

        public override LaneStep ToStep() => NonlinearSteps.Create(Maps, Linearised.Grid);
    }
}
