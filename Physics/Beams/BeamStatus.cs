namespace Aia.Physics.Beams;

/// <summary>Whether a ring holds a radiating beam, or why that cannot be said.</summary>
public enum BeamStatus
{
    /// <summary>The RF holds a beam in equilibrium.</summary>
    Stored,

    /// <summary>The lattice does not state the beam's energy.</summary>
    NoEnergy,

    /// <summary>Neither the lattice nor the settings give the RF voltage, or the harmonic number.</summary>
    NoRf,

    /// <summary>There is no stable closed orbit, or radiation does not damp every mode.</summary>
    Unstable,

    /// <summary>The RF cannot give back what a turn radiates.</summary>
    VoltageTooLow,
}
