using Aia.Physics.Analysis;

namespace Aia.Physics.Rf;

/// <summary>The ring's main RF system. Whatever is null is taken from the lattice's cavities.</summary>
public sealed record RfSettings
{
    internal const double MostVoltageV = 1e11;

    /// <summary>The peak voltage of all the main cavities together.</summary>
    public double? VoltageV { get; init; }

    /// <summary>The number of RF periods in a turn.</summary>
    public int? HarmonicNumber { get; init; }

    /// <summary>The name of the elements that share the voltage.</summary>
    public string? Cavity { get; init; }

    /// <summary>
    /// The frequency less the one whose periods fit the design orbit; the beam's momentum follows it.
    /// Null is the frequency that keeps the beam at the design momentum.
    /// </summary>
    public double? FrequencyOffsetHz { get; init; }

    internal void Validate()
    {
        AnalysisOptions.Require(VoltageV is null or >= 0 and <= MostVoltageV, "The RF voltage must be from 0 to 100000 MV.");
        AnalysisOptions.Require(HarmonicNumber is null or >= 1 and <= 10_000_000, "The harmonic number must be from 1 to 10000000.");
        AnalysisOptions.Require(double.IsFinite(FrequencyOffsetHz ?? 0), "The RF frequency must be a finite number.");
    }
}
