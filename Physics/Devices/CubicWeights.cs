namespace Aia.Physics.Devices;

/// <summary>Smooth interpolation as a weight for each node, so that it can be applied to whole potentials.</summary>
internal static class CubicWeights
{
    /// <summary>
    /// For a point within ascending nodes. Between two nodes, the parabolas through them and each of their neighbours are blended,
    /// which gives a cubic with a continuous slope.
    /// </summary>
    public static double[] At(double[] nodes, double point)
    {
        var weights = new double[nodes.Length];
        if (nodes.Length <= 3)
        {
            AddLagrange(0, nodes.Length, 1);
            return weights;
        }

        var below = Math.Min(Array.FindLastIndex(nodes, node => node <= point), nodes.Length - 2);
        var share = (point - nodes[below]) / (nodes[below + 1] - nodes[below]);
        AddLagrange(Math.Max(0, below - 1), 3, 1 - share);
        AddLagrange(Math.Min(below, nodes.Length - 3), 3, share);
        return weights;

        void AddLagrange(int first, int count, double factor)
        {
            foreach (var own in Enumerable.Range(first, count))
            {
                weights[own] += Enumerable.Range(first, count)
                    .Where(other => other != own)
                    .Aggregate(factor, (product, other) => product * (point - nodes[other]) / (nodes[own] - nodes[other]));
            }
        }
    }
}
