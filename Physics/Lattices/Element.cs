using Aia.Physics.Devices;

namespace Aia.Physics.Lattices;

/// <summary>
/// One element of a ring, in SI units. The values decide the physics; <see cref="Kind"/> only says what it is for.
/// A particle meets: shift, roll, entrance map, aperture, entrance edge and fringe, body, and the same in reverse.
/// </summary>
/// <param name="Name">As in the file. Several elements may share a name.</param>
/// <param name="Kind">What the element is for.</param>
public sealed record Element(string Name, ElementKind Kind)
{
    /// <summary>Arc length. Zero for a thin element; a drift may be negative.</summary>
    public double LengthM { get; init; }

    /// <summary>Bend of the design orbit; negative in a reverse bend. With no length, a thin bend: dispersion but no focusing.</summary>
    public double BendAngleRad { get; init; }

    /// <summary>
    /// Integrated normal strengths K0L, K1L, K2L…, as in MAD-X: Δpx − iΔpy = −Σ (KnL + i KnSL) (x + iy)ⁿ / n!.
    /// In a bend, K0L is only the field beyond the design value.
    /// </summary>
    public ImmutableArray<double> NormalKnL { get; init; } = [];

    /// <summary>Integrated skew strengths K0SL, K1SL…; see <see cref="NormalKnL"/>.</summary>
    public ImmutableArray<double> SkewKnL { get; init; } = [];

    /// <summary>Steering, added to px and spread over the length.</summary>
    public double HorizontalKickRad { get; init; }

    /// <summary>Steering, added to py and spread over the length.</summary>
    public double VerticalKickRad { get; init; }

    /// <summary>Where the magnet's centre stands: subtracted from x at the entrance, and restored at the exit.</summary>
    public double ShiftXM { get; init; }

    /// <summary>As <see cref="ShiftXM"/>, for y.</summary>
    public double ShiftYM { get; init; }

    /// <summary>
    /// Roll about the shifted axis: inside, x is x cos + y sin. On a bend it turns the design plane,
    /// so that a roll error is a dipole field error instead.
    /// </summary>
    public double RollRad { get; init; }

    internal Face Entrance { get; init; } = Face.Plain;

    internal Face Exit { get; init; } = Face.Plain;

    /// <summary>The physical aperture, met at both ends.</summary>
    internal Aperture? Aperture { get; init; }

    internal Hamiltonian Hamiltonian { get; init; }

    /// <summary>In an exact bend, the gradient and the sextupole follow the arc and end at the pole faces, as in AT's E2 pass.</summary>
    internal bool HasCurvedMultipoles { get; init; }

    /// <summary>∫Bs ds/Bρ of a solenoid with hard edges: MAD-X's KS times the length.</summary>
    internal double SolenoidKsL { get; init; }

    /// <summary>The undulator or wiggler that fills the element.</summary>
    internal InsertionDevice? Device { get; init; }

    /// <summary>The RF at the element's centre. In four dimensions the element stays a drift.</summary>
    internal Cavity? Cavity { get; init; }

    /// <summary>KnL of one order, or 0 where there is none. Order 1 is the quadrupole.</summary>
    public double Normal(int order) => order < NormalKnL.Length ? NormalKnL[order] : 0;

    /// <summary>KnSL of one order, or 0 where there is none.</summary>
    public double Skew(int order) => order < SkewKnL.Length ? SkewKnL[order] : 0;

    /// <summary>A copy with one KnL replaced.</summary>
    public Element WithNormal(int order, double strength) => this with { NormalKnL = Replace(NormalKnL, order, strength) };

    /// <summary>A copy with one KnSL replaced.</summary>
    public Element WithSkew(int order, double strength) => this with { SkewKnL = Replace(SkewKnL, order, strength) };

    private static ImmutableArray<double> Replace(ImmutableArray<double> strengths, int order, double strength)
    {
        Span<double> copy = new double[Math.Max(strengths.Length, order + 1)];
        strengths.CopyTo(copy);
        copy[order] = strength;
        return [.. copy];
    }
}
