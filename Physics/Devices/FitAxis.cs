using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Devices;

/// <summary>One direction of a table's fit: the weighted means, over its samples, that the normal equations are made of.</summary>
internal sealed class FitAxis
{
    /// <summary>Enough that the kinks of the interpolation average out.</summary>
    private const int SamplesPerNode = 4, FewestSamples = 16, MostSamples = 256;

    /// <summary>
    /// A tune errs by a kick's error over the amplitude, so weights fall with the amplitude's square from this share of the edge.
    /// </summary>
    private const double Core = 0.1;

    /// <summary>However rough a row is, it keeps the polynomial from running away there.</summary>
    private const double LeastTrust = 1e-7;

    private readonly Matrix<double> _values, _valuesByNode, _axisValues;

    public FitAxis(double[] nodesM, double centreM, double halfM, Vector<double> trust, int maxTerms)
    {
        var points = Chebyshev.Nodes(Math.Clamp(SamplesPerNode * nodesM.Length, FewestSamples, MostSamples));
        var samplesM = Array.ConvertAll(points, point => centreM + (point * halfM));
        var nodes = KickTable.Interpolation(nodesM, samplesM);
        var weights = (nodes * trust).MapIndexed((i, trusted) => trusted / ((Core * Core) + Math.Pow(samplesM[i] / halfM, 2))).Normalize(1);
        Terms = Math.Min(maxTerms, nodesM.Length + 1);
        var (values, derivative) = (Chebyshev.Values(points, Terms), Chebyshev.Derivative(Terms) / halfM);
        var weightedNodes = Weighted(nodes);
        Nodes = weightedNodes.TransposeThisAndMultiply(nodes);
        _values = Weighted(values).TransposeThisAndMultiply(values);
        _valuesByNode = weightedNodes.TransposeThisAndMultiply(values);
        Slopes = derivative.TransposeThisAndMultiply(_values) * derivative;
        SlopesByNode = _valuesByNode * derivative;
        _axisValues = Chebyshev.Values([-centreM / halfM], Terms);
        AxisNodes = KickTable.Interpolation(nodesM, [0]);

        Matrix<double> Weighted(Matrix<double> bySample) => bySample.MapIndexed((sample, _, value) => value * weights.At(sample));
    }

    /// <summary>The most that the nodes can fix.</summary>
    public int Terms { get; }

    /// <summary>The weighted means of the products of two nodes' shares in the interpolation.</summary>
    public Matrix<double> Nodes { get; }

    /// <summary>Those of two polynomials' derivatives.</summary>
    public Matrix<double> Slopes { get; }

    /// <summary>Those of a node's share and a polynomial's derivative.</summary>
    public Matrix<double> SlopesByNode { get; }

    /// <summary>One row: each node's share on the axis.</summary>
    public Matrix<double> AxisNodes { get; }

    /// <summary>
    /// From 0 to 1 for each row. Real tables reach up to the poles, where their kicks can be a hundred times too large,
    /// so a row counts less by the square of how much rougher it is than any in the inner half.
    /// </summary>
    public static Vector<double> Trust(Matrix<double> horizontal, Matrix<double> vertical, double smooth)
    {
        var rows = horizontal.RowCount;
        if (rows < 9)
        {
            return Vector<double>.Build.Dense(rows, 1);
        }

        var roughness = Vector<double>.Build.Dense(rows, row => Roughness(Math.Clamp(row, 2, rows - 3)));
        var limit = Math.Max(smooth, roughness.SubVector(rows / 4, rows - (2 * (rows / 4))).Maximum());
        return roughness.Map(rough => rough <= limit ? 1 : Math.Max(LeastTrust, Math.Pow(limit / rough, 2)), Zeros.Include);

        double Roughness(int row) => double.Hypot(FourthDifference(horizontal, row), FourthDifference(vertical, row));

        static double FourthDifference(Matrix<double> kicks, int row) =>
            (kicks.Row(row - 2) + kicks.Row(row + 2) - (4 * (kicks.Row(row - 1) + kicks.Row(row + 1))) + (6 * kicks.Row(row))).L2Norm()
            / Math.Sqrt(kicks.ColumnCount);
    }

    /// <summary>As <see cref="Slopes"/> for the polynomials themselves, with the axis as one more sample.</summary>
    public Matrix<double> Values(double axisWeight) => _values + (axisWeight * _axisValues.TransposeThisAndMultiply(_axisValues));

    /// <summary>As <see cref="SlopesByNode"/>, likewise.</summary>
    public Matrix<double> ValuesByNode(double axisWeight) => _valuesByNode + (axisWeight * AxisNodes.TransposeThisAndMultiply(_axisValues));
}
