namespace Aia.Physics.Lattices;

/// <summary>An accelerating cavity, as its file states it. Zero means that the file does not say.</summary>
/// <param name="VoltageV">The peak voltage of this one cavity.</param>
/// <param name="FrequencyHz">Files often round it, so that it is not quite a harmonic of the revolution.</param>
/// <param name="Harmonic">A file that holds one cell may count it for that cell; the frequency is the better witness.</param>
internal sealed record Cavity(double VoltageV, double FrequencyHz, double Harmonic)
{
    /// <summary>A particle that is late by t gains V sin(phase + ωt). Electron rings are stable a little below π.</summary>
    public double PhaseRad { get; init; } = Math.PI;
}
