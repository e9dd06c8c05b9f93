namespace Aia.Service.Sites;

internal enum InputKind
{
    Dipole,
    Quadrupole,
    SkewQuadrupole,
    Sextupole,
    Multipole,
    Corrector,
    Gap,
    Phase,
    Bpm,
    TuneX,
    TuneY,
    RfFrequency,
    BeamCurrent,
    Energy,
    RfVoltage,
    BunchCurrent,
    EmittanceY,
    BunchLengthening,
    GasLifetime,
    MeasuredLifetime,
}

/// <summary>
/// One number that is read from the machine: a supply, one plane of a BPM, or a property of the beam. Values are in the PV's units.
/// </summary>
/// <param name="Index">Its place in <see cref="Site.Inputs"/> and in every machine state.</param>
/// <param name="Kind">What it drives or measures.</param>
/// <param name="Pv">The PV to read: the readback, or the setpoint where there is none.</param>
/// <param name="Label">What operators call it. No two are alike.</param>
internal sealed record Input(int Index, InputKind Kind, string Pv, string Label)
{
    /// <summary>May be the same as <see cref="Pv"/>.</summary>
    public string? SetpointPv { get; init; }

    public string Unit { get; init; } = "";

    public double Deadband { get; init; }

    /// <summary>The default deadband: a change too small to matter, whatever the site chooses to react to.</summary>
    public double Resolution { get; init; }

    /// <summary>The value that gives the lattice file's ring, as nearly as one supply can.</summary>
    public double DesignValue { get; init; }

    /// <summary>The factor from a BPM's, device's or beam PV's value to m, GeV, Hz, mA or tune.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>The values that all of a supply's curves cover.</summary>
    public (double Min, double Max) Range { get; init; } = (double.NegativeInfinity, double.PositiveInfinity);

    public double MismatchTolerance { get; init; } = double.PositiveInfinity;

    /// <summary>A level whose crossing counts as a change, however small the step.</summary>
    public double? Threshold { get; init; }

    /// <summary>False for what the model ignores, such as a BPM in the design mode.</summary>
    public bool IsUsed { get; init; } = true;

    public bool IsSupply => Kind is InputKind.Dipole or InputKind.Quadrupole or InputKind.SkewQuadrupole or InputKind.Sextupole
        or InputKind.Multipole or InputKind.Corrector;

    /// <summary>The gap or the phase of an insertion device.</summary>
    public bool IsDevice => Kind is InputKind.Gap or InputKind.Phase;

    /// <summary>Whether someone sets it, so that it can be tried in a what-if and blamed for a change. The rest are measurements.</summary>
    public bool IsSetting => IsSupply || IsDevice || Kind is InputKind.RfFrequency or InputKind.Energy or InputKind.RfVoltage
        or InputKind.BunchCurrent or InputKind.EmittanceY or InputKind.BunchLengthening;

    /// <summary>
    /// Whether it only scales the lifetime, or is shown beside it. These never rest, so the daemon follows them with no new result.
    /// </summary>
    public bool IsGauge => Kind is InputKind.BunchCurrent or InputKind.EmittanceY or InputKind.BunchLengthening
        or InputKind.GasLifetime or InputKind.MeasuredLifetime;

    /// <summary>False for what only the results with RF need, so that its faults leave the others sound.</summary>
    public bool ShapesRing => !IsGauge && Kind != InputKind.RfVoltage;

    /// <summary>Whether the difference is worth a new result.</summary>
    public bool Moved(Reading from, Reading to)
    {
        if (!IsUsed || from.Quality != to.Quality || from.IsUsable != to.IsUsable)
        {
            return IsUsed;
        }

        return to.IsUsable && (Math.Abs(to.Value - from.Value) > Deadband || (from.Value < Threshold) != (to.Value < Threshold));
    }

    /// <summary>A gap's move in an operator's words, such as "closed to 15 mm". Null for any other input.</summary>
    public string? GapMove(double from, double to) => Kind == InputKind.Gap
        ? $"{((to - from) * Scale < 0 ? "closed" : "opened")} to {(Unit.Length > 0 ? $"{to:G4} {Unit}" : $"{to:G4}")}"
        : null;

    /// <summary>False if either is NaN.</summary>
    public bool Disagrees(double setpoint, double readback) => Math.Abs(setpoint - readback) > MismatchTolerance;
}
