namespace Aia.Physics.Optics;

/// <summary>Whether a ring can hold a beam at one momentum.</summary>
public enum MotionStatus
{
    /// <summary>There is a closed orbit, and small oscillations about it are stable.</summary>
    Stable,

    /// <summary>The search found no closed orbit.</summary>
    NoClosedOrbit,

    /// <summary>Small oscillations about the closed orbit grow.</summary>
    Unstable,
}
