using System.Runtime.Intrinsics;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.Tracking;

namespace Aia.Physics.Advice;

/// <summary>How closely a probe looks. Launch points stand on one geometric grid, so that any two rings can be compared.</summary>
/// <param name="Turns">How long a particle must survive.</param>
/// <param name="Stride">Every how-manieth point of the grid is launched.</param>
/// <param name="Inside">The share of the expected reach at which the launches begin.</param>
internal readonly record struct ProbeDepth(int Turns, int Stride, double Inside);

/// <summary>Tracks along a few rays, on and off momentum and out of the mid-plane, to the first particle that is lost.</summary>
internal sealed class ApertureProbe
{
    /// <summary>The reach of a ring that holds no particle.</summary>
    public const double NoneM = 1e-4;

    /// <summary>A ray that survives this far has no limit.</summary>
    private const double FarM = 0.25;

    /// <summary>The logarithm of the ratio of neighbouring launch points.</summary>
    private const double GridStep = 0.02;

    /// <summary>No beam is perfectly flat, and vertical motion that grows ends the aperture too.</summary>
    private const double Tilt = 0.01;

    private static readonly int LastPoint = PointAt(FarM);

    private readonly SearchProblem _problem;
    private readonly ImmutableArray<Ray> _rays;

    /// <summary><paramref name="aspect"/> is the aperture's height over its half-width, roughly.</summary>
    public ApertureProbe(SearchProblem problem, double aspect)
    {
        _problem = problem;
        _rays =
        [
            .. problem.Momenta.SelectMany(delta => new Ray[] { new(delta, 1, Tilt * aspect), new(delta, -1, Tilt * aspect) }),
            new(0, 1, aspect / 2),
            new(0, -1, aspect / 2),
            new(0, Tilt, 1),
        ];
    }

    /// <summary>A rough look over the whole range, for a ring of which nothing is known.</summary>
    public Reaches Survey(Lattice lattice, CancellationToken cancellation) =>
        Measure(lattice, new(Math.Min(_problem.Turns, 128), 4, 0), new([.. _rays.Select(_ => FarM)]), cancellation);

    public Reaches Measure(Lattice lattice, ProbeDepth depth, Reaches expected, CancellationToken cancellation)
    {
        var reachesM = Enumerable.Repeat(NoneM, _rays.Length).ToArray();
        foreach (var delta in _problem.Momenta)
        {
            var optics = RingOptics.Solve(lattice, delta, _problem.Start);
            if (optics.Modes is { ToPhysical.Offset: var orbit })
            {
                var ring = _problem.PhysicalApertures ? new FoldedRing(lattice, delta, _problem.Start, apertures: true) : optics.Ring;
                var rays = Enumerable.Range(0, _rays.Length).Where(ray => _rays[ray].Delta == delta);
                Scan[] scans = [.. rays.Select(ray => new Scan(ray, depth, expected.AlongRaysM[ray]))];
                Run(scans, new(ring) { Cancellation = cancellation }, orbit, depth.Turns);
                Array.ForEach(scans, scan => reachesM[scan.Ray] = scan.ReachM);
            }
        }

        return new([.. reachesM]);
    }

    private static int PointAt(double distanceM) => (int)Math.Round(Math.Log(Math.Clamp(distanceM, NoneM, FarM) / NoneM) / GridStep);

    private static double DistanceM(int point) => NoneM * Math.Exp(GridStep * point);

    private void Run(Scan[] scans, Bunch bunch, Vector256<double> orbit, int turns)
    {
        while (true)
        {
            (Scan Scan, int Point)[] launches = [.. scans.SelectMany(scan => scan.Next(), (scan, point) => (scan, point))];
            if (launches.Length == 0)
            {
                return;
            }

            var points = Array.ConvertAll(launches, launch =>
                orbit + (DistanceM(launch.Point) * Vector256.Create(_rays[launch.Scan.Ray].X, 0, _rays[launch.Scan.Ray].Y, 0)));
            foreach (var (launch, survived) in launches.Zip(bunch.Track(points, turns)))
            {
                launch.Scan.Record(launch.Point, survived);
            }
        }
    }

    /// <summary>A window of launch points on one ray, which grows until it holds a loss with sound points inside it.</summary>
    private sealed class Scan(int ray, ProbeDepth depth, double expectedM)
    {
        /// <summary>How far past the expected reach the first window goes, and how far a window grows: a quarter.</summary>
        private const int Margin = 12;

        private int _lowest = int.MaxValue, _highest = -1;
        private int? _firstLost;

        public int Ray => ray;

        public double ReachM => DistanceM(Math.Max(0, (_firstLost - depth.Stride) ?? _highest));

        public IEnumerable<int> Next() =>
            _highest < 0 ? Between(PointAt(depth.Inside * expectedM), PointAt(expectedM) + Margin)
            : _firstLost is not { } lost ? Between(_highest + 1, _highest + (2 * Margin))
            : lost < _lowest + (Margin / 2) ? Between(_lowest - (2 * Margin), _lowest - 1)
            : [];

        public void Record(int point, bool survived)
        {
            _lowest = Math.Min(_lowest, point);
            _highest = Math.Max(_highest, point);
            _firstLost = survived ? _firstLost : Math.Min(_firstLost ?? point, point);
        }

        private IEnumerable<int> Between(int from, int to) =>
            Enumerable.Range(from, to - from + 1).Where(point => point >= 0 && point <= LastPoint && point % depth.Stride == 0);
    }
}
