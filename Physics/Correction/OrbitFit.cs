using Aia.Physics.Lattices;
using Aia.Physics.Optics;

namespace Aia.Physics.Correction;

/// <summary>
/// Adjusts knobs until a ring's closed orbit passes through given positions. With quadrupole shifts as the knobs it explains a
/// measured orbit; with correctors it is orbit correction. The response of one reference ring is factorised once, and serves
/// every ring near it. Immutable, so a result depends on the arguments alone.
/// </summary>
internal sealed class OrbitFit
{
    private const int MaxSteps = 8;

    /// <summary>The fit is done when the next step would move the orbit by less than this share of the noise.</summary>
    private const double StepPerNoise = 0.5;

    private readonly ImmutableArray<int> _monitors;
    private readonly OrbitKnobs _knobs;
    private readonly double _noiseM;
    private readonly (OrbitResponse Response, KnobEstimator Estimator) _x, _y;

    /// <summary><paramref name="reference"/> must be stable; <paramref name="monitors"/> are element indices.</summary>
    public OrbitFit(RingOptics reference, ImmutableArray<int> monitors, OrbitKnobs knobs, double noiseM)
    {
        (_monitors, _knobs, _noiseM) = (monitors, knobs, noiseM);
        var along = reference.Along();
        (_x, _y) = (Factorise(Plane.X, knobs.X), Factorise(Plane.Y, knobs.Y));

        (OrbitResponse, KnobEstimator) Factorise(Plane plane, ImmutableArray<int> elements)
        {
            var response = new OrbitResponse(reference.Lattice, along, plane, monitors);
            return (response, new(response.To(elements, knobs.AreShifts), knobs.Rms, noiseM));
        }
    }

    /// <summary>Fits to one position for each monitor and plane, NaN where there is none.</summary>
    public FittedOrbit Fit(Lattice lattice, double[] xM, double[] yM, double outlierSigmas = double.PositiveInfinity)
    {
        var (fitted, settled, optics) = Iterate(lattice, xM, yM, outlierSigmas);
        if (settled || optics is null)
        {
            return fitted;
        }

        // The tunes have moved so far from the reference that its response no longer leads anywhere: use this ring's own.
        var start = new FittedOrbit(optics.Lattice, fitted.X, fitted.Y, null);
        var again = new OrbitFit(optics, _monitors, _knobs, _noiseM).Iterate(lattice, xM, yM, outlierSigmas, start).Fitted;
        return again.ResidualRmsM < fitted.ResidualRmsM ? again : fitted;
    }

    private (FittedOrbit Fitted, bool Settled, RingOptics? Optics) Iterate(
        Lattice lattice, double[] xM, double[] yM, double outlierSigmas, FittedOrbit? start = null)
    {
        // The first guess is linear, because correctors without the errors that they cancel may leave no orbit to start from.
        var x = new PlaneFit(_x.Estimator, xM, _x.Response.Predict(start?.Lattice ?? lattice), start?.X, outlierSigmas);
        var y = new PlaneFit(_y.Estimator, yM, _y.Response.Predict(start?.Lattice ?? lattice), start?.Y, outlierSigmas);
        (FittedOrbit Fitted, bool Settled, RingOptics? Optics)? best = null;
        var lastStepM = double.PositiveInfinity;
        for (var step = 0; step < MaxSteps; step++)
        {
            var optics = RingOptics.Solve(_knobs.Apply(lattice, x.Knobs, y.Knobs), guess: best?.Optics?.ClosedOrbitPoint ?? default);
            if (optics.Status != MotionStatus.Stable)
            {
                return best ?? (new(optics.Lattice, x.Result([]), y.Result([]), null), false, null);
            }

            var orbit = optics.Orbit();
            var fittedX = x.Result([.. _monitors.Select(at => orbit[at].XM)]);
            var fittedY = y.Result([.. _monitors.Select(at => orbit[at].YM)]);
            var residualM = Rms([.. x.ResidualsM(fittedX.OrbitM), .. y.ResidualsM(fittedY.OrbitM)]);
            var fitted = new FittedOrbit(optics.Lattice, fittedX, fittedY, residualM);
            var stepM = Math.Max(x.Step(fittedX.OrbitM), y.Step(fittedY.OrbitM));
            if (best is not null && stepM > 0.7 * lastStepM)
            {
                return stepM < lastStepM ? (fitted, false, optics) : best.Value;
            }

            var settled = stepM < StepPerNoise * _noiseM;
            (best, lastStepM) = ((fitted, settled, optics), stepM);
            if (settled)
            {
                break;
            }
        }

        return best!.Value;
    }

    private static double Rms(double[] values) => Math.Sqrt(DenseRows.Dot(values, values) / Math.Max(1, values.Length));

    /// <summary>The Gauss–Newton iteration of one plane.</summary>
    private sealed class PlaneFit
    {
        private readonly KnobEstimator _estimator;
        private readonly double[] _targetM;
        private readonly ImmutableArray<int> _outliers;

        public PlaneFit(KnobEstimator estimator, double[] targetM, double[] predictedM, FittedPlane? start, double outlierSigmas)
        {
            _targetM = [.. targetM];
            _estimator = estimator.Without([.. Enumerable.Range(0, targetM.Length).Where(monitor => double.IsNaN(targetM[monitor]))]);
            var wantedM = Wanted(predictedM, start is null ? new double[targetM.Length] : estimator.Effect([.. start.Knobs]));
            _outliers = [.. _estimator.FindOutliers(wantedM, outlierSigmas).Order()];
            _estimator = _estimator.Without(_outliers);
            foreach (var outlier in _outliers)
            {
                _targetM[outlier] = double.NaN;
            }

            Knobs = _estimator.Estimate(wantedM);
        }

        public double[] Knobs { get; private set; }

        public FittedPlane Result(ImmutableArray<double> orbitM) => new([.. Knobs], orbitM, _outliers);

        public IEnumerable<double> ResidualsM(ImmutableArray<double> orbitM) =>
            _targetM.Zip(orbitM, (target, orbit) => target - orbit).Where(double.IsFinite);

        /// <summary>Improves the knobs, given the orbit that they really cause. Returns the rms by which that will move it.</summary>
        public double Step(ImmutableArray<double> orbitM)
        {
            var effectM = _estimator.Effect(Knobs);
            Knobs = _estimator.Estimate(Wanted(orbitM.AsSpan(), effectM));
            DenseRows.AddScaled(effectM, -1, _estimator.Effect(Knobs));
            return Rms(effectM);
        }

        /// <summary>What the knobs must do in all, given the orbit and what they now do to it.</summary>
        private double[] Wanted(ReadOnlySpan<double> orbitM, double[] effectM)
        {
            var wantedM = new double[effectM.Length];
            for (var i = 0; i < wantedM.Length; i++)
            {
                wantedM[i] = double.IsNaN(_targetM[i]) ? 0 : _targetM[i] - orbitM[i] + effectM[i];
            }

            return wantedM;
        }
    }
}
