namespace Aia.Physics.Formats;

/// <summary>What a lattice file may leave open.</summary>
public sealed record LatticeFileOptions
{
    /// <summary>The line, sequence or variable that is the ring. Null takes the file's own choice.</summary>
    public string? Line { get; init; }

    /// <summary>Replaces the file's energy.</summary>
    public double? EnergyGeV { get; init; }

    /// <summary>How to treat powered elements that cannot be modelled, by name or type, with * and ? as wildcards.</summary>
    public ImmutableDictionary<string, Treatment> Treatments { get; init; } = ImmutableDictionary<string, Treatment>.Empty;
}

/// <summary>What stands in for an element that cannot be modelled.</summary>
public enum Treatment
{
    /// <summary>Empty space of the same length.</summary>
    Drift,
}
