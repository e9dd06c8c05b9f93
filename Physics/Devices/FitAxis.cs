using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Devices;

/// <summary>One direction of a table's fit: where it is sampled, with what weight, and the polynomials there.</summary>
internal sealed class FitAxis
{
    /// <summary>Enough that the kinks of the interpolation average out.</summary>
    private const int SamplesPerNode = 4, FewestSamples = 16, MostSamples = 256;

    /// <summary>A tune errs by a kick's error over the amplitude, so weights fall with the amplitude's square from this share of the edge.</summary>
    private const double Core = 0.1;

    /// <summary>However rough a row is, it keeps the polynomial from running away there.</summary>
    private const double LeastTrust = 1e-7;

    public FitAxis(double[] nodesM, double centreM, double halfM, Vector<double> trust, int maxTerms)
    {
        double[] points = [.. Chebyshev.Nodes(Math.Clamp(SamplesPerNode * nodesM.Length, FewestSamples, MostSamples)), -centreM / halfM];
        SamplesM = [.. points.SkipLast(1).Select(point => centreM + (point * halfM)), 0];
        Terms = Math.Min(maxTerms, nodesM.Length + 1);
        Values = Chebyshev.Values(points, Terms);
        Slopes = Values * Chebyshev.Derivative(Terms) / halfM;
        var weights = (KickTable.Interpolation(nodesM, SamplesM) * trust)
            .MapIndexed((i, trusted) => i == Axis ? 0 : trusted / ((Core * Core) + Math.Pow(SamplesM[i] / halfM, 2)));
        Weights = weights / weights.Sum();
    }

    public double[] SamplesM { get; }

    /// <summary>The index of the sample on the axis. It has no share in <see cref="Weights"/>.</summary>
    public int Axis => SamplesM.Length - 1;

    /// <summary>The most that the nodes can fix.</summary>
    public int Terms { get; }

    /// <summary>They sum to 1.</summary>
    public Vector<double> Weights { get; }

    /// <summary>Each polynomial at each sample.</summary>
    public Matrix<double> Values { get; }

    /// <summary>Their derivatives, per metre.</summary>
    public Matrix<double> Slopes { get; }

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

    public Matrix<double> WeightedValues(double axisWeight) => Values.MapIndexed((i, _, value) => value * (i == Axis ? axisWeight : Weights[i]));

    public Matrix<double> WeightedSlopes() => Slopes.MapIndexed((i, _, slope) => slope * Weights[i]);
}
