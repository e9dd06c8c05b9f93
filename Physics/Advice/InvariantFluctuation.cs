using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Lattices;
using Aia.Physics.Maps;
using Aia.Physics.Optics;
using MathNet.Numerics.LinearAlgebra;

namespace Aia.Physics.Advice;

/// <summary>The healthy ring at one momentum, whose normal modes define the invariants.</summary>
internal sealed record HealthyRing(double Delta, SegmentedRing Ring, NormalModes Modes);

/// <summary>What a fluctuation measures.</summary>
/// <param name="Turns">One is the smoothest. A few weigh each resonance by how slowly it turns.</param>
/// <param name="Stations">How many places in a turn the invariants are read at.</param>
/// <param name="PhaseWeight">What a slip of phase counts, beside a change of amplitude.</param>
/// <param name="FollowsHealthy">Whether particles should move as in the healthy ring, or else as in a linear one.</param>
internal sealed record FluctuationMeasure(int Turns, int Stations, double PhaseWeight, bool FollowsHealthy);

/// <summary>Particles launched at one momentum, in normalised coordinates.</summary>
internal sealed record Launches(HealthyRing Healthy, Vector256<double>[] Points, double Weight);

/// <summary>The smooth objective: how much the two actions of a set of particles change in a turn, and how far their phases slip.</summary>
internal sealed class InvariantFluctuation
{
    /// <summary>A larger relative change counts ever less, so that a few wild particles do not steer the step.</summary>
    private const double SoftLimit = 0.3;

    /// <summary>The squared change at which a particle counts as lost.</summary>
    private const double LostSquare = 25;

    private readonly SearchProblem _problem;
    private readonly KnobEffects _effects;
    private readonly FluctuationMeasure _measure;
    private readonly (Launches Launches, Station[] Stations)[] _groups;

    public InvariantFluctuation(SearchProblem problem, KnobEffects effects, FluctuationMeasure measure, IEnumerable<Launches> launches)
    {
        _problem = problem;
        _effects = effects;
        _measure = measure;
        _groups = [.. launches.Select(group => (group, StationsOf(group)))];
    }

    /// <summary>The cost, and its Gauss–Newton model for the knobs in <paramref name="free"/>.</summary>
    public (double Cost, Quadratic Model) Measure(Lattice lattice, int[] free)
    {
        var knobs = _problem.Knobs.Length;
        var model = new Quadratic(Matrix<double>.Build.Dense(knobs, knobs), Vector<double>.Build.Dense(knobs));
        return (_groups.Sum(group => Add(lattice, group.Launches, group.Stations, free, model)), model);
    }

    private double Add(Lattice lattice, Launches launches, Station[] stations, int[] free, Quadratic model)
    {
        var ring = new SegmentedRing(lattice, launches.Healthy.Delta, _problem.Start, _effects);
        var (points, toPhysical) = (launches.Points, launches.Healthy.Modes.ToPhysical);
        Particle<Dual>[] particles = [.. points.Select(point => (toPhysical with { Offset = toPhysical.Apply(point) }).ToDuals())];
        Vector256<double>[][] kicks = [.. _problem.Knobs.Select(_ => new Vector256<double>[points.Length])];
        var residuals = new Vector256<double>[stations.Length * points.Length];
        Vector256<double>[][] slopes = [.. free.Select(_ => new Vector256<double>[residuals.Length])];
        var weight = launches.Weight / residuals.Length;
        var (cost, passed, row) = (0.0, 0, 0);
        foreach (var station in stations)
        {
            for (; passed < station.AfterSegments; passed++)
            {
                ring.AddKicks(passed % ring.Count, particles, kicks);
                ring.Pass<Dual>(passed % ring.Count, particles);
            }

            for (var i = 0; i < points.Length; i++, row++)
            {
                var (residual, byKick) =
                    Residual(particles[i], station.ToNormalised, station.Targets[i], Vector256.Dot(points[i], points[i]));
                var square = Vector256.Dot(residual, residual);
                var isLost = !(square < LostSquare);
                cost += weight * SoftLimit * SoftLimit * Math.Log(1 + ((isLost ? LostSquare : square) / (SoftLimit * SoftLimit))) / 2;
                if (isLost)
                {
                    continue;
                }

                var scale = Math.Sqrt(weight / (1 + (square / (SoftLimit * SoftLimit))));
                residuals[row] = scale * residual;
                for (var k = 0; k < free.Length; k++)
                {
                    slopes[k][row] = scale * byKick.Apply(kicks[free[k]][i]);
                }
            }
        }

        AddNormalEquations(slopes, residuals, free, model);
        return cost;
    }

    /// <summary>The change of each mode's action and phase, and the matrix that takes a sum of kicks to the change of those four.</summary>
    private (Vector256<double> Residual, AffineMap ByKick) Residual(
        Particle<Dual> particle, in AffineMap toNormalised, Vector256<double> target, double size)
    {
        new CoupledMap(toNormalised).Apply<Dual, BothPlanes>(ref particle);
        var (actionX, phaseX) = Mode(particle.X, particle.Px, target[0], target[1]);
        var (actionY, phaseY) = Mode(particle.Y, particle.Py, target[2], target[3]);
        var byKick = new Particle<Dual>(Turned(actionX), Turned(phaseX), Turned(actionY), Turned(phaseY));
        return (Vector256.Create(actionX.Value, phaseX.Value, actionY.Value, phaseY.Value), AffineMap.Jacobian(byKick));

        (Dual Action, Dual Phase) Mode(Dual q, Dual p, double targetQ, double targetP)
        {
            var square = (q * q) + (p * p);
            var amplitude = double.Hypot(targetQ, targetP);
            var slipRad = Math.Atan2((targetQ * p.Value) - (targetP * q.Value), (targetQ * q.Value) + (targetP * p.Value));
            var slip = new Dual(slipRad, ((q.Value * p.Gradient) - (p.Value * q.Gradient)) / square.Value);
            return (1 / Math.Sqrt(size) * (Dual.Sqrt(square) + -amplitude), _measure.PhaseWeight * amplitude / Math.Sqrt(size) * slip);
        }

        static Dual Turned(Dual a) => new(0, Vector256.Create(a.Gradient[1], -a.Gradient[0], a.Gradient[3], -a.Gradient[2]));
    }

    private static void AddNormalEquations(Vector256<double>[][] slopes, Vector256<double>[] residuals, int[] free, Quadratic model)
    {
        for (var k = 0; k < free.Length; k++)
        {
            model.Gradient[free[k]] += Dot(slopes[k], residuals);
            for (var l = 0; l <= k; l++)
            {
                var sum = model.Curvature.At(free[k], free[l]) + Dot(slopes[k], slopes[l]);
                model.Curvature.At(free[k], free[l], sum);
                model.Curvature.At(free[l], free[k], sum);
            }
        }
    }

    [MethodImpl(Compilation.Kernel)]
    private static double Dot(Vector256<double>[] a, Vector256<double>[] b)
    {
        var sum = Vector256<double>.Zero;
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum[0] + sum[1] + sum[2] + sum[3];
    }

    /// <summary>
    /// The frames move with the healthy ring's linear motion, so in a linear ring each particle would stay at its launch point.
    /// </summary>
    private Station[] StationsOf(Launches launches)
    {
        var (ring, toPhysical) = (launches.Healthy.Ring, launches.Healthy.Modes.ToPhysical);
        Particle<Dual>[] frame = [toPhysical.ToDuals()];
        Particle<Scalar>[] healthy = _measure.FollowsHealthy
            ? [.. launches.Points.Select(point => ToParticle(toPhysical.Apply(point)))]
            : [];
        var stations = new Station[_measure.Turns * _measure.Stations];
        var passed = 0;
        for (var i = 0; i < stations.Length; i++)
        {
            for (; passed < (i + 1) * ring.Count / _measure.Stations; passed++)
            {
                ring.Pass<Dual>(passed % ring.Count, frame);
                ring.Pass<Scalar>(passed % ring.Count, healthy);
            }

            var toNormalised = (AffineMap.Jacobian(frame[0]) with { Offset = PhasePoint.From(frame[0]).Vector }).Inverse();
            var targets = _measure.FollowsHealthy
                ? Array.ConvertAll(healthy, particle => toNormalised.Apply(ToPoint(particle)))
                : launches.Points;
            stations[i] = new(passed, toNormalised, targets);
        }

        return stations;

        static Particle<Scalar> ToParticle(Vector256<double> z) => new(new(z[0]), new(z[1]), new(z[2]), new(z[3]));
        static Vector256<double> ToPoint(Particle<Scalar> p) => Vector256.Create(p.X.Value, p.Px.Value, p.Y.Value, p.Py.Value);
    }

    private sealed record Station(int AfterSegments, AffineMap ToNormalised, Vector256<double>[] Targets);
}
