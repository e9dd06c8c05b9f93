namespace Aia.Physics.Invariants;

/// <summary>The change of the tunes with the actions at small amplitude, where x² = 2Jβ at a turning point.</summary>
/// <param name="XXPerM">∂νx/∂Jx.</param>
/// <param name="XYPerM">∂νx/∂Jy, which equals ∂νy/∂Jx.</param>
/// <param name="YYPerM">∂νy/∂Jy.</param>
public readonly record struct Anharmonicity(double XXPerM, double XYPerM, double YYPerM)
{
    internal static Anharmonicity Of(NormalisedRing ring)
    {
        var form = NormalForm.Of(OneTurnMap.Of(ring.Ring, ring.Modes, 4, order: 3));

        // The series is in K = 2J.
        var (x, y) = (form.Tunes[0].Coefficients, form.Tunes[1].Coefficients);
        return new(2 * x[1], 2 * x[2], 2 * y[2]);
    }
}
