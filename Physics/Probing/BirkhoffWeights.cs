namespace Aia.Physics.Probing;

/// <summary>A smooth window. On a regular orbit an average with it converges faster than any power of the turns.</summary>
internal static class BirkhoffWeights
{
    /// <summary>One for each turn; they sum to 1.</summary>
    public static double[] Over(int turns)
    {
        double[] weights = [.. Enumerable.Range(0, turns).Select(turn => (turn + 0.5) / turns).Select(t => Math.Exp(-1 / (t * (1 - t))))];
        var sum = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / sum);
    }
}
