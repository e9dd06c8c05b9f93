namespace Aia.Physics.Confirmation;

/// <summary>The largest sudden change of δ that a particle on the closed orbit survives.</summary>
public sealed record MomentumAperture
{
    internal MomentumAperture(double plus, double minus, double step, ApertureLimit plusLimit, ApertureLimit minusLimit) =>
        (Plus, Minus, Step, PlusLimit, MinusLimit) = (plus, minus, step, plusLimit, minusLimit);

    /// <summary>The largest gain, as a fraction.</summary>
    public double Plus { get; }

    /// <summary>The largest loss, as a positive fraction.</summary>
    public double Minus { get; }

    /// <summary>The spacing of the changes that were tried.</summary>
    public double Step { get; }

    /// <summary>What ended the aperture on the side of gain.</summary>
    public ApertureLimit PlusLimit { get; }

    /// <summary>What ended it on the side of loss.</summary>
    public ApertureLimit MinusLimit { get; }
}
