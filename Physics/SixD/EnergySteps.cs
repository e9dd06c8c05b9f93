using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Aia.Physics.Arithmetic;
using Aia.Physics.Maps;
using Aia.Physics.Optics;
using Aia.Physics.Radiation;
using static Aia.Physics.Arithmetic.Compilation;

namespace Aia.Physics.SixD;

/// <summary>A thin cavity: Δδ = −gain·sin(k·(ct − lag)), and the transverse momenta stay as they are.</summary>
/// <param name="Element">The index of the element in whose middle it stands.</param>
/// <param name="Gain">Its voltage over the energy; negative where the momentum compaction is.</param>
/// <param name="WaveNumberPerM">2πf/c.</param>
/// <param name="LagM">The lag at which a particle meets its zero crossing.</param>
internal sealed record CavityKick(int Element, double Gain, double WaveNumberPerM, double LagM)
{
    public double DeltaChange(double lagM) => -Gain * Math.Sin(WaveNumberPerM * (lagM - LagM));
}

internal sealed class CavityStep(CavityKick cavity) : LaneStep
{
    [MethodImpl(Kernel)]
    public override void Apply<T>(Span<Particle6<T>> particles)
    {
        foreach (ref var particle in particles)
        {
            var change = particle.LagM;
            foreach (ref var lane in MemoryMarshal.Cast<T, double>(new Span<T>(ref change)))
            {
                lane = cavity.DeltaChange(lane);
            }

            // The old momentum over the new one.
            var relative = change * (particle.U + 1);
            var shrink = T.Reciprocal(relative + 1);
            particle.U = (particle.U - relative) * shrink;
            particle.Slopes.Px *= shrink;
            particle.Slopes.Py *= shrink;
        }
    }
}

/// <summary>The path length, since the momentum last changed, of a particle that enters each stretch on the axis.</summary>
internal sealed class LagStep(Polynomials lagM) : LaneStep
{
    [MethodImpl(Kernel)]
    public override void Apply<T>(Span<Particle6<T>> particles)
    {
        foreach (ref var particle in particles)
        {
            particle.LagM += lagM.At(particle.U);
        }
    }
}

/// <summary>
/// The classical radiation of a stretch of the ring, lumped at its middle. It acts on the normal modes, averaged over
/// their phases, so each is damped at its own rate and the closed orbit has its sawtooth, wherever the lump stands.
/// </summary>
internal sealed class RadiationStep(RadiationIntegrals stretch, LocalOptics optics, double closedDelta, double lossFactorM) : LaneStep
{
    private readonly CoupledMap _toModes = new(optics.Modes.Inverse()), _fromModes = new(optics.Modes);
    private readonly Vector256<double> _dispersion = optics.Dispersion, _recoil = lossFactorM * stretch.Recoil;
    private readonly PlanePair _byAmplitudeSquared = stretch.ByAmplitudeSquared, _i4 = stretch.I4;
    private readonly double _i2 = stretch.I2, _byDeltaSquared = stretch.ByDeltaSquared;

    [MethodImpl(Kernel)]
    public override void Apply<T>(Span<Particle6<T>> particles)
    {
        foreach (ref var particle in particles)
        {
            var momentum = T.Reciprocal(particle.U + 1);
            var offMomentum = momentum + -(1 + closedDelta);
            var p = particle.Slopes;
            p.Px *= momentum;
            p.Py *= momentum;
            Disperse(ref p, -1 * offMomentum);
            Transform(_toModes, ref p);

            var i2 = T.MulAdd(_byDeltaSquared, offMomentum, _i4.X + _i4.Y) * offMomentum;
            i2 = T.MulAdd(_byAmplitudeSquared.X, T.MulAdd(p.X, p.X, p.Px * p.Px), i2 + _i2);
            i2 = T.MulAdd(_byAmplitudeSquared.Y, T.MulAdd(p.Y, p.Y, p.Py * p.Py), i2);
            var share = lossFactorM * (momentum * i2);
            Damp(ref p, share);

            var loss = share * momentum;
            Transform(_fromModes, ref p);
            Disperse(ref p, offMomentum - loss);
            particle.U = (particle.U + share) * T.Reciprocal(T.MulAdd(-1, share, 1));
            p.Px *= particle.U + 1;
            p.Py *= particle.U + 1;
            particle.Slopes = p;
        }
    }

    // These stay calls, since inlining them all would pass the compiler's budget.
    [MethodImpl(Kernel)]
    private static void Transform<T>(in CoupledMap map, ref Particle<T> p)
        where T : struct, IArithmetic<T> => map.Apply<T, BothPlanes>(ref p);

    [MethodImpl(Kernel)]
    private void Disperse<T>(ref Particle<T> p, T delta)
        where T : struct, IArithmetic<T> => p = new(
            T.MulAdd(_dispersion[0], delta, p.X),
            T.MulAdd(_dispersion[1], delta, p.Px),
            T.MulAdd(_dispersion[2], delta, p.Y),
            T.MulAdd(_dispersion[3], delta, p.Py));

    [MethodImpl(Kernel)]
    private void Damp<T>(ref Particle<T> modes, T shareLost)
        where T : struct, IArithmetic<T>
    {
        var first = T.MulAdd(-0.5, shareLost, 1 + (lossFactorM * _i4.X / 2));
        var second = T.MulAdd(-0.5, shareLost, 1 + (lossFactorM * _i4.Y / 2));
        modes = new((first * modes.X) + _recoil[0], (first * modes.Px) + _recoil[1], (second * modes.Y) + _recoil[2],
            (second * modes.Py) + _recoil[3]);
    }
}
