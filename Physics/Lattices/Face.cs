namespace Aia.Physics.Lattices;

/// <summary>One end of an element.</summary>
internal sealed record Face
{
    public static Face Plain { get; } = new();

    /// <summary>A bend's pole-face rotation against the sector face: E1 or E2.</summary>
    public double EdgeAngleRad { get; init; }

    /// <summary>FINT.</summary>
    public double FringeIntegral { get; init; }

    /// <summary>Twice HGAP.</summary>
    public double FullGapM { get; init; }

    /// <summary>H1 or H2. It counts only where the element's multipoles are curved.</summary>
    public double PoleCurvaturePerM { get; init; }

    public EdgeModel EdgeModel { get; init; }

    /// <summary>The nonlinear hard-edge fringe of the element's gradient.</summary>
    public bool QuadrupoleFringe { get; init; }

    /// <summary>Applied outside the edge: AT's T1 and R1, or R2 and T2, and the body of a matrix element.</summary>
    public LinearMap? Map { get; init; }
}

/// <summary>How a bend's edge focuses vertically. They differ off momentum; the numbers are AT's FringeBend codes.</summary>
internal enum EdgeModel
{
    /// <summary>1: tan(e − ψ/(1+δ)).</summary>
    Brown,

    /// <summary>2: Brown's, divided by 1+δ.</summary>
    Soleil,

    /// <summary>3: tan(e − ψ ± x′), which is nonlinear and not symplectic.</summary>
    ThomX,

    /// <summary>The edge does nothing, as with MAD-X's KILL_ENT_FRINGE.</summary>
    None,
}
