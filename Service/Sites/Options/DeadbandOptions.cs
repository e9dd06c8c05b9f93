using System.ComponentModel.DataAnnotations;

namespace Aia.Service.Sites.Options;

/// <summary>
/// How far an input must move before it counts. Those without a unit are shares of the magnet's design strength,
/// so the defaults suit any supply's units.
/// </summary>
internal sealed record DeadbandOptions
{
    [Range(0.0, 1)]
    public double Dipole { get; init; } = 1e-5;

    /// <summary>For skew quadrupoles too.</summary>
    [Range(0.0, 1)]
    public double Quadrupole { get; init; } = 1e-4;

    /// <summary>For higher multipoles too.</summary>
    [Range(0.0, 1)]
    public double Sextupole { get; init; } = 1e-3;

    [Range(0.0, 1e6)]
    public double CorrectorUrad { get; init; } = 0.5;

    [Range(0.0, 1e6)]
    public double BpmUm { get; init; } = 10;

    [Range(0.0, 1e6)]
    public double GapUm { get; init; } = 20;

    [Range(0.0, 1e6)]
    public double PhaseUm { get; init; } = 50;

    [Range(0.0, 1)]
    public double Tune { get; init; } = 2e-4;

    [Range(0.0, 1e9)]
    public double RfHz { get; init; } = 1;

    /// <summary>A share of the design energy.</summary>
    [Range(0.0, 1)]
    public double Energy { get; init; } = 1e-5;

    /// <summary>A share of the design voltage.</summary>
    [Range(0.0, 1)]
    public double RfVoltage { get; init; } = 0.01;

    /// <summary>A setpoint and its readback disagree when they are this many deadbands apart.</summary>
    [Range(1.0, 1e9)]
    public double Mismatch { get; init; } = 50;
}
