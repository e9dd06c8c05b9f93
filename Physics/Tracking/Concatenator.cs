using Aia.Physics.Arithmetic;
using Aia.Physics.Maps;

namespace Aia.Physics.Tracking;

/// <summary>Takes a ring's maps in order, and multiplies out each run of linear ones.</summary>
internal sealed class Concatenator(double delta)
{
    private readonly List<Step> _steps = [];
    private AffineMap _linear = AffineMap.Identity;

    // Most elements are drifts, so they are summed before they cost a product or a step. The two kinds commute.
    private double _driftM, _exactDriftM;

    public double Delta => delta;

    public double Momentum => 1 + delta;

    public void Drift(double lengthM) => _driftM += lengthM;

    public void ExactDrift(double lengthM) => _exactDriftM += lengthM;

    public void Linear(in AffineMap map)
    {
        Flush();
        _linear = _linear.Then(map);
    }

    public void Nonlinear<TMap>(TMap map)
        where TMap : struct, IMap
    {
        Flush();
        _steps.Add(Step.Create(_linear, map));
        _linear = AffineMap.Identity;
    }

    public Step[] Finish()
    {
        Nonlinear(default(IdentityMap));
        return [.. _steps];
    }

    /// <summary>Sends a particle through what has been taken so far, and starts afresh.</summary>
    public void Drain(ref Particle<Dual> particle)
    {
        FlushExactDrift();
        foreach (var step in _steps)
        {
            step.Apply<Dual, BothPlanes>(new(ref particle));
        }

        if (_linear != AffineMap.Identity)
        {
            new CoupledMap(_linear).Apply<Dual, BothPlanes>(ref particle);
        }

        particle.X = Dual.MulAdd(_driftM / Momentum, particle.Px, particle.X);
        particle.Y = Dual.MulAdd(_driftM / Momentum, particle.Py, particle.Y);
        _steps.Clear();
        (_linear, _driftM) = (AffineMap.Identity, 0);
    }

    private void Flush()
    {
        FlushDrift();
        FlushExactDrift();
    }

    private void FlushDrift()
    {
        if (_driftM != 0)
        {
            var drift = new PlaneMap(1, _driftM / Momentum, 0, 1);
            (_linear, _driftM) = (_linear.Then(AffineMap.Uncoupled(drift, drift)), 0);
        }
    }

    private void FlushExactDrift()
    {
        if (_exactDriftM != 0)
        {
            var drift = new ExactDrift(_exactDriftM, Momentum);
            _exactDriftM = 0;
            Nonlinear(drift);
        }
    }
}
