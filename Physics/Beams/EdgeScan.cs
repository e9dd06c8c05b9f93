using Aia.Physics.SixD;

namespace Aia.Physics.Beams;

/// <summary>Where survival ends along a ray of launch points.</summary>
/// <param name="Steps">The last point before the first that is lost; with bisections, not a whole number.</param>
/// <param name="Loss">What became of that first one. Null where none was lost.</param>
internal readonly record struct Edge(double Steps, ParticleLoss? Loss);

/// <summary>Finds the edges of many rays at once, so that their particles share lanes and threads.</summary>
/// <param name="Tracker">The ring.</param>
/// <param name="Turns">How long a particle must survive.</param>
/// <param name="Parallelism">The caller's threads.</param>
internal sealed record EdgeScan(BeamTracker Tracker, int Turns, ParallelOptions Parallelism)
{
    /// <summary>
    /// Survivors are all the cost. With a stride above 1, only every such point is tried, and then every point
    /// within a stride of the first loss, until that many in a row have survived.
    /// </summary>
    public int Stride { get; init; } = 1;

    /// <summary>How often the last step is halved.</summary>
    public int Bisections { get; init; }

    /// <param name="rays">Each gives the launch that is some number of steps along it.</param>
    /// <param name="maxSteps">Where a ray ends if nothing is lost.</param>
    public Edge[] Run(IReadOnlyList<Func<double, Launch>> rays, int maxSteps)
    {
        var firstLost = Enumerable.Repeat(new Edge(maxSteps + 1, null), rays.Count).ToArray();
        var tried = new HashSet<(int Ray, double Steps)>();
        var pending = Untried(_ => Enumerable.Range(1, maxSteps / Stride).Select(i => (double)i * Stride));
        do
        {
            Try(pending);
            pending = Untried(ray => Enumerable.Range(1, Stride).Select(back => firstLost[ray].Steps - back));
        }
        while (pending.Count > 0);

        var gap = 1.0;
        for (var i = 0; i < Bisections; i++)
        {
            gap /= 2;
            Try(Untried(ray => firstLost[ray].Loss is null ? [] : [LastSurvivor(ray) + gap]));
        }

        return [.. firstLost.Select((lost, ray) => lost with { Steps = LastSurvivor(ray) })];

        List<(int Ray, double Steps)> Untried(Func<int, IEnumerable<double>> stepsOf) =>
        [
            .. Enumerable.Range(0, rays.Count)
                .SelectMany(ray => stepsOf(ray).Select(steps => (Ray: ray, Steps: steps)))
                .Where(point => point.Steps > 0 && !tried.Contains(point)),
        ];

        // The points below the first loss have all survived, and the nearest is a power of two away.
        double LastSurvivor(int ray) => Enumerable.Range(0, Bisections + 1)
            .Select(halvings => firstLost[ray].Steps - Math.ScaleB(1, -halvings))
            .Where(steps => tried.Contains((ray, steps)))
            .DefaultIfEmpty(0)
            .Max();

        void Try(List<(int Ray, double Steps)> points)
        {
            var losses = Tracker.Track(points.ConvertAll(point => rays[point.Ray](point.Steps)), Turns, Parallelism);
            foreach (var ((ray, steps), loss) in points.Zip(losses))
            {
                tried.Add((ray, steps));
                if (loss is not null && steps < firstLost[ray].Steps)
                {
                    firstLost[ray] = new(steps, loss);
                }
            }
        }
    }
}
