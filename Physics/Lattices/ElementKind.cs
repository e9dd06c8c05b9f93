namespace Aia.Physics.Lattices;

/// <summary>What an element is for.</summary>
public enum ElementKind
{
    /// <summary>Empty space, or anything that acts as such: a cavity, a collimator.</summary>
    Drift,

    /// <summary>A named place.</summary>
    Marker,

    /// <summary>A beam position monitor.</summary>
    Monitor,

    /// <summary>A steering magnet.</summary>
    Corrector,

    /// <summary>A dipole, with or without a gradient.</summary>
    Bend,

    /// <summary>A quadrupole, normal or skew.</summary>
    Quadrupole,

    /// <summary>A sextupole.</summary>
    Sextupole,

    /// <summary>An octupole or a general multipole.</summary>
    Multipole,

    /// <summary>An element given as a linear map.</summary>
    Matrix,

    /// <summary>An undulator or a wiggler.</summary>
    InsertionDevice,

    /// <summary>A solenoid.</summary>
    Solenoid,
}
