namespace Aia.Physics.SixD;

/// <summary>Why a particle was lost.</summary>
public enum LossReason
{
    /// <summary>Its transverse motion became unbounded.</summary>
    Dynamic,

    /// <summary>It met an aperture of the lattice, or the edge of a device's table.</summary>
    Wall,

    /// <summary>It left the RF bucket.</summary>
    Rf,
}

/// <summary>The end of a particle.</summary>
/// <param name="Turn">How often it had passed the ring's start since its launch.</param>
/// <param name="Element">An index into the lattice: the wall, where unbounded motion passed 1 m or 1 rad, or the first cavity.</param>
/// <param name="Reason">What lost it.</param>
public readonly record struct ParticleLoss(int Turn, int Element, LossReason Reason);

internal static class LossReasons
{
    public static string InWords(this LossReason reason) => reason switch
    {
        LossReason.Dynamic => "unbounded motion",
        LossReason.Wall => "wall",
        LossReason.Rf => "RF bucket",
        _ => throw new ArgumentOutOfRangeException(nameof(reason)),
    };
}
