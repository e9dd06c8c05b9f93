using System.Runtime.Intrinsics;
using Aia.Physics.Radiation;
using Aia.Physics.SixD;

namespace Aia.Physics.Beams;

/// <summary>The local momentum aperture: the largest sudden change of δ that a particle on the closed orbit survives.</summary>
/// <param name="SM">Where the change happens, from the lattice's start.</param>
/// <param name="Plus">The largest gain.</param>
/// <param name="Minus">The largest loss, as a positive number.</param>
public readonly record struct LocalAcceptance(double SM, double Plus, double Minus);

/// <summary>The momentum aperture at one place, and what ended it on each side.</summary>
internal sealed record TrackedAcceptance(double Plus, double Minus, ParticleLoss? PlusLoss, ParticleLoss? MinusLoss);

/// <summary>Gives particles on the closed orbit ever larger changes of momentum, as Touschek scattering does.</summary>
internal static class AcceptanceScan
{
    /// <summary>How finely an edge is known.</summary>
    public const double FinestStep = Step / (1 << Bisections);

    /// <summary>The spacing of the momenta tried.</summary>
    private const double Step = 0.001;

    /// <summary>The lifetime goes as the aperture's cube, so a whole step would make it jump by a tenth.</summary>
    private const int Bisections = 2;

    /// <summary>Synchrotron motion sweeps a particle through every smaller δ, so that losses seldom hide below survivors.</summary>
    private const int Stride = 6;

    /// <summary>A particle exactly in the mid-plane would never feel a vertical instability.</summary>
    private const double VerticalSeedM = 1e-6;

    /// <summary>A shorter gap is part of the bend around it, and a shorter bend is interpolated from its ends.</summary>
    private const double ShortestStraightM = 0.1, LongBendM = 1;

    private const int EstimateGroups = 4, EstimateScansInGroup = 3;

    /// <summary>
    /// Between two bends a particle on the closed orbit stays on it whatever its momentum, so it does not matter where there
    /// it is scattered. One scan serves each such stretch, and is given for both its ends. Each long bend has one in its middle.
    /// </summary>
    public static ImmutableArray<LocalAcceptance> RoundRing(EdgeScan scan)
    {
        var stretches = Stretches(scan.Tracker.Setup.Optics);
        var edges = At(scan with { Stride = Stride }, stretches.ConvertAll(stretch => stretch.Place));
        return [.. stretches.Zip(edges).SelectMany(pair => pair.First.With(pair.Second.Plus, pair.Second.Minus))];
    }

    /// <summary>
    /// The same from about ten scans. The betatron motion that a scattering starts goes as √H,
    /// so stretches are grouped by that, and each takes the mean of a few of its group.
    /// </summary>
    public static ImmutableArray<LocalAcceptance> Estimate(EdgeScan scan)
    {
        var ring = scan.Tracker.Setup.Optics;
        var stretches = Stretches(ring);
        var largest = Math.Max(stretches.Max(RootH), double.Epsilon);
        var tried = stretches.GroupBy(Group, stretch => stretch).SelectMany(group => Spread([.. group])).ToList();
        var edges = tried.Zip(At(scan with { Stride = Stride }, tried.ConvertAll(stretch => stretch.Place)))
            .ToLookup(pair => Group(pair.First), pair => pair.Second);
        return
        [
            .. stretches.SelectMany(stretch =>
                stretch.With(edges[Group(stretch)].Average(edge => edge.Plus), edges[Group(stretch)].Average(edge => edge.Minus))),
        ];

        int Group(Stretch stretch) => (int)Math.Round((EstimateGroups - 1) * RootH(stretch) / largest);

        double RootH(Stretch stretch) => double.Lerp(
            Math.Sqrt(ring.Entrances[stretch.Place.Element].DispersionInvariantM),
            Math.Sqrt(ring.Entrances[stretch.Place.Element + 1].DispersionInvariantM),
            stretch.Place.Fraction);

        static IEnumerable<Stretch> Spread(Stretch[] group) =>
            Enumerable.Range(0, EstimateScansInGroup).Select(i => group[i * group.Length / EstimateScansInGroup]).Distinct();
    }

    /// <summary>The momentum aperture at each place.</summary>
    public static TrackedAcceptance[] At(EdgeScan scan, IEnumerable<Place> places)
    {
        Func<double, Launch>[] rays = [.. places.SelectMany(place => new[] { Ray(place, Step), Ray(place, -Step) })];

        // The grid reaches farther towards +δ, and a ray must end in a loss.
        var maxSteps = (int)Math.Ceiling(2 * scan.Tracker.Setup.DeltaRange / Step) + Stride;
        var edges = (scan with { Bisections = Bisections }).Run(rays, maxSteps);
        return [.. edges.Chunk(2).Select(sides => new TrackedAcceptance(Size(sides[0]), Size(sides[1]), sides[0].Loss, sides[1].Loss))];

        static double Size(Edge edge) => Math.Round(Step * edge.Steps, 9);

        static Func<double, Launch> Ray(Place place, double step) => steps =>
            new(place, new(Vector256.Create(0, 0, VerticalSeedM, 0), steps * step, 0));
    }

    /// <summary>The place at a distance from the ring's start: inside a bend, or else at the entrance of the element there.</summary>
    public static Place PlaceAt(SampledOptics ring, double sM)
    {
        var index = Array.FindIndex(ring.EntrancesM, 1, entranceM => entranceM > sM) - 1;
        var element = ring.Lattice.Elements[index];
        return new(index, element.BendAngleRad == 0 ? 0 : (sM - ring.EntrancesM[index]) / element.LengthM);
    }

    private static List<Stretch> Stretches(SampledOptics ring)
    {
        var elements = ring.Lattice.Elements;
        var stretches = new List<Stretch>();
        var (first, bendStartM) = (0, 0.0);
        foreach (var bend in Enumerable.Range(0, elements.Length + 1).Where(i => i == elements.Length || elements[i].BendAngleRad != 0))
        {
            var (fromM, toM) = (ring.EntrancesM[first], ring.EntrancesM[bend]);
            if (toM - fromM >= ShortestStraightM)
            {
                AddBend(fromM);
                stretches.Add(new(new(first), fromM, toM));
                bendStartM = toM;
            }

            first = bend + 1;
        }

        AddBend(ring.CircumferenceM);
        return stretches.Count > 0 ? stretches : [new(new(0), 0, ring.CircumferenceM)];

        void AddBend(double endM)
        {
            if (endM - bendStartM >= LongBendM)
            {
                var middleM = (bendStartM + endM) / 2;
                stretches.Add(new(PlaceAt(ring, middleM), middleM, middleM));
            }
        }
    }

    /// <summary>A part of the ring that one scan serves, and where its particles start.</summary>
    private sealed record Stretch(Place Place, double FromM, double ToM)
    {
        public IEnumerable<LocalAcceptance> With(double plus, double minus) =>
            new[] { FromM, ToM }.Distinct().Select(sM => new LocalAcceptance(sM, plus, minus));
    }
}
