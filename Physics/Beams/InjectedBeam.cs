using Aia.Physics.Analysis;
using Aia.Physics.Optics;

namespace Aia.Physics.Beams;

/// <summary>A Gaussian beam as it stands in the ring once the kickers have fired.</summary>
/// <param name="Offset">Its centre, from the stored beam's closed orbit.</param>
/// <param name="EmittanceM">Its rms emittances.</param>
/// <param name="EnergySpread">Its rms δ.</param>
/// <param name="LengthM">Its rms length.</param>
public sealed record InjectedBeam(PhasePoint Offset, PlanePair EmittanceM, double EnergySpread, double LengthM)
{
    /// <summary>Several synchrotron periods, in which the prompt losses happen. A beam at the aperture's edge goes on leaking.</summary>
    internal const int UsualTurns = 512;

    internal const int DefaultParticles = 1000;

    /// <summary>The element at whose entrance it stands. Null is the ring's start.</summary>
    public string? Point { get; init; }

    /// <summary>Its β. Null is the ring's own there.</summary>
    public PlanePair? BetaM { get; init; }

    /// <summary>Its α. Null is the ring's own there.</summary>
    public PlanePair? Alpha { get; init; }

    /// <summary>Its dispersion and that of its slopes. Null is the ring's own there.</summary>
    public PhasePoint? Dispersion { get; init; }

    /// <summary>Its mean δ, from the stored beam's.</summary>
    public double Delta { get; init; }

    /// <summary>How far it is behind the stored bunch.</summary>
    public double LagM { get; init; }

    /// <summary>How many particles to draw. The same ones are drawn each time, so that two rings differ by less than the error.</summary>
    public int Particles { get; init; } = DefaultParticles;

    internal void Validate()
    {
        AnalysisOptions.Require(IsSmall(Offset, 1), "The injected beam's offset must be less than 1000 mm and 1000 mrad in size.");
        AnalysisOptions.Require(
            EmittanceM is { X: >= 0 and <= 1e-3, Y: >= 0 and <= 1e-3 }, "The injected beam's emittances must be from 0 to 1000000 nm.");
        AnalysisOptions.Require(
            EnergySpread is >= 0 and <= 0.05,
            "The injected beam's energy spread must be from 0 to 0.05: it is a fraction, so 0.1 % is 0.001.");
        AnalysisOptions.Require(LengthM is >= 0 and <= 100, "The injected beam's length must be from 0 to 100000 mm.");
        AnalysisOptions.Require(
            BetaM is null or { X: >= 1e-3 and <= 1e5, Y: >= 1e-3 and <= 1e5 }, "The injected beam's beta must be from 0.001 to 100000 m.");
        AnalysisOptions.Require(
            Alpha is null or { X: >= -1e3 and <= 1e3, Y: >= -1e3 and <= 1e3 }, "The injected beam's alpha must be from -1000 to 1000.");
        AnalysisOptions.Require(IsSmall(Dispersion ?? default, 100), "The injected beam's dispersion must be less than 100 m in size.");
        AnalysisOptions.Require(Math.Abs(Delta) <= 0.2, "The injected beam's momentum offset must be a fraction from -0.2 to 0.2.");
        AnalysisOptions.Require(Math.Abs(LagM) <= 100, "The injected beam's lag must be at most 100000 mm in size.");
        AnalysisOptions.Require(Particles is >= 1 and <= 1_000_000, $"From 1 to 1000000 particles can be injected, not {Particles}.");

        static bool IsSmall(PhasePoint point, double limit) =>
            new[] { point.XM, point.Px, point.YM, point.Py }.All(z => Math.Abs(z) < limit);
    }
}
