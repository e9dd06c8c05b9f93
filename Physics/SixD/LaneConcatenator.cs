using System.Runtime.Intrinsics;
using Aia.Physics.Lattices;
using Aia.Physics.Radiation;
using Aia.Physics.Tracking;

namespace Aia.Physics.SixD;

/// <summary>A step, and what to say of a particle that it loses.</summary>
internal readonly record struct PlacedStep(LaneStep Step, int Element, bool IsWall);

/// <summary>Takes a ring's elements in order, and multiplies out each run of linear maps at every momentum of a grid.</summary>
internal sealed class LaneConcatenator(MomentumGrid grid, bool apertures)
{
    /// <summary>Its slope is most of the momentum compaction.</summary>
    private const double LagToleranceM = 1e-11;

    private readonly double[] _lagM = new double[MomentumGrid.Nodes];
    private MapFamily _stretch = new(grid);
    private int _element;

    public List<PlacedStep> Steps { get; } = [];

    public void Add(Element element, int index)
    {
        _element = index;
        var pieces = ElementPieces.Of(element, grid, apertures);
        if (element.Device is not null || pieces.Exists(piece => piece.Linearised.HasOffset))
        {
            AddOwnLag(element, pieces);
        }

        foreach (var piece in pieces)
        {
            AddLagThrough(piece.Linearised);
            if (piece.ToStep() is { } step)
            {
                EndStretch(piece.Linearised);
                Steps.Add(new(step, index, piece.IsAperture));
            }
            else
            {
                _stretch.Append(piece.Linearised);
            }
        }
    }

    /// <summary>Brings all six coordinates up to date, as they must be before the momentum changes.</summary>
    public void Flush(double extraLagM = 0)
    {
        EndStretch(new(grid));
        Steps.Add(new(new LagStep(grid.Fit(([.. _lagM.Select(lagM => lagM + extraLagM)], LagToleranceM))), _element, false));
        Array.Clear(_lagM);
    }

    public void Add(LaneStep step) => Steps.Add(new(step, _element, false));

    /// <summary>
    /// The stretch's step also takes the path through the nonlinear map that ends it, to second order in the coordinates.
    /// </summary>
    private void EndStretch(MapFamily nonlinear)
    {
        var path = new MapFamily(grid);
        path.Append(_stretch);
        path.Append(nonlinear);
        if (!path.IsIdentity || !_stretch.IsIdentity)
        {
            Add(LinearSteps.Create(_stretch, path));
        }

        _stretch = new(grid);
    }

    /// <summary>A particle that entered the stretch at the origin is no longer there, so it adds to the constant of the path.</summary>
    private void AddLagThrough(MapFamily next)
    {
        if (_stretch.HasOffset && !next.IsIdentity)
        {
            foreach (var (node, form) in next.PathForms().Index())
            {
                _lagM[node] += form.At(_stretch[node].Offset);
            }
        }
    }

    /// <summary>The maps do not tell the constant of an element's path: it is what they leave of a real particle's.</summary>
    private void AddOwnLag(Element element, List<Piece> pieces)
    {
        var forms = pieces.ConvertAll(piece => piece.Linearised.PathForms());
        for (var node = 0; node < _lagM.Length; node++)
        {
            var point = Vector256<double>.Zero;
            _lagM[node] += new Concatenator(grid.Delta(node)).LengtheningM(element, ElementInterior.At(point));
            foreach (var (i, piece) in pieces.Index())
            {
                _lagM[node] -= forms[i][node].At(point);
                point = piece.Linearised[node].Apply(point);
            }
        }
    }
}
