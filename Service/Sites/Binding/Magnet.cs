using Aia.Physics.Files;

namespace Aia.Service.Sites.Binding;

/// <summary>One strength of one element, as its supplies decide it: Offset + Gain × the sum of the windings.</summary>
internal sealed record Magnet(int Element, Quantity Quantity, ImmutableArray<Winding> Windings)
{
    /// <summary>In the relative form, the lattice's strength over what the reference currents give.</summary>
    public double Gain { get; init; } = 1;

    /// <summary>In the relative form where no ratio can be taken, the lattice's strength less what the reference currents give.</summary>
    public double Offset { get; init; }

    /// <summary><paramref name="fieldFactor"/> is the design rigidity over the present one.</summary>
    public double Strength(ReadOnlySpan<double> values, double fieldFactor = 1)
    {
        var sum = 0.0;
        foreach (var winding in Windings)
        {
            sum += winding.Strength(values[winding.Input]) * (winding.IsField ? fieldFactor : 1);
        }

        return Offset + (Gain * sum);
    }
}

/// <summary>One supply's share of a magnet's strength.</summary>
/// <param name="Input">The supply's index.</param>
/// <param name="Curve">Applied to the supply's value less <paramref name="ValueOffset"/>.</param>
/// <param name="ValueOffset">What the supply reads at no current.</param>
/// <param name="Factor">The scale, the length and the design rigidity together.</param>
/// <param name="IsField">The curve gives a field, so that the strength falls as the energy rises.</param>
/// <param name="Location">The row that binds it.</param>
internal sealed record Winding(int Input, Curve Curve, double ValueOffset, double Factor, bool IsField, SourceLocation Location)
{
    public double Strength(double value) => Factor * Curve.At(value - ValueOffset);

    public double SlopeAt(double value) => Factor * Curve.SlopeAt(value - ValueOffset);

    /// <summary>NaN where no value gives that strength.</summary>
    public double ValueFor(double strength) => Curve.Invert(strength / Factor) + ValueOffset;
}
