using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.SixD;

/// <summary>Chebyshev's points in u = 1/(1+δ) − 1. The ring is folded at each, and what lies between is interpolated.</summary>
internal sealed class MomentumGrid
{
    public const int Nodes = 9;

    /// <summary>The node at δ = 0.</summary>
    public const int Centre = Nodes / 2;

    private const int Last = Nodes - 1;

    private readonly double[] _u = new double[Nodes];
    private readonly double[,] _toChebyshev = new double[Nodes, Nodes], _toPowers = new double[Nodes, Nodes], _byDelta;

    /// <summary>Covers δ from −<paramref name="deltaRange"/> to at least +<paramref name="deltaRange"/>.</summary>
    public MomentumGrid(double deltaRange)
    {
        Reach = Coordinates.UOf(-deltaRange);
        for (var node = 0; node < Nodes; node++)
        {
            _u[node] = Reach * double.CosPi(node / (double)Last);
            for (var degree = 0; degree < Nodes; degree++)
            {
                _toChebyshev[degree, node] = 2 * EndWeight(node) * EndWeight(degree) * double.CosPi(degree * node / (double)Last) / Last;
            }
        }

        (_toPowers[0, 0], _toPowers[1, 1]) = (1, 1 / Reach);
        for (var degree = 2; degree < Nodes; degree++)
        {
            for (var power = 0; power <= degree; power++)
            {
                _toPowers[power, degree] = (power > 0 ? 2 * _toPowers[power - 1, degree - 1] / Reach : 0) - _toPowers[power, degree - 2];
            }
        }

        var build = Matrix<double>.Build;
        var powersByDelta = build.Dense(Nodes, Nodes, (node, power) =>
            power == 0 ? 0 : -Math.Pow(1 + _u[node], 2) * power * Math.Pow(_u[node], power - 1));
        _byDelta = (powersByDelta * build.DenseOfArray(_toPowers) * build.DenseOfArray(_toChebyshev)).ToArray();

        static double EndWeight(int i) => i is 0 or Last ? 0.5 : 1;
    }

    /// <summary>The largest size of u that is covered.</summary>
    public double Reach { get; }

    public double U(int node) => _u[node];

    public double Delta(int node) => Coordinates.DeltaOf(_u[node]);

    /// <summary>The weight of the value at <paramref name="other"/> in the derivative by δ at <paramref name="node"/>.</summary>
    public double DerivativeWeight(int node, int other) => _byDelta[node, other];

    /// <summary>Polynomials in u through each series of values, of the least common degree that keeps each within its tolerance.</summary>
    public Polynomials Fit(params ReadOnlySpan<(double[] Values, double Tolerance)> series)
    {
        Span<double> chebyshev = stackalloc double[series.Length * Nodes];
        var degree = 1;
        for (var i = 0; i < series.Length; i++)
        {
            for (var n = 0; n < Nodes; n++)
            {
                var sum = 0.0;
                for (var node = 0; node < Nodes; node++)
                {
                    // Less the central value, so that a constant stays exact.
                    sum += _toChebyshev[n, node] * (series[i].Values[node] - series[i].Values[Centre]);
                }

                chebyshev[(i * Nodes) + n] = sum;
                degree = Math.Abs(sum) > series[i].Tolerance ? Math.Max(degree, n) : degree;
            }
        }

        var coefficients = new double[(degree + 1) * series.Length];
        for (var i = 0; i < series.Length; i++)
        {
            // The constant term is the value at δ = 0 itself, where the beam spends its time.
            coefficients[i] = series[i].Values[Centre];
            for (var power = 1; power <= degree; power++)
            {
                for (var n = power; n <= degree; n++)
                {
                    coefficients[(power * series.Length) + i] += _toPowers[power, n] * chebyshev[(i * Nodes) + n];
                }
            }
        }

        return new(coefficients, series.Length);
    }
}
