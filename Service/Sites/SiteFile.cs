using System.ComponentModel.DataAnnotations;
using Aia.Service.Sites.Options;

namespace Aia.Service.Sites;

/// <summary>The keys of a site file. docs/site.md describes each.</summary>
internal sealed record SiteFile
{
    /// <summary>What displays and reports call the ring; the folder's name by default.</summary>
    public string? Name { get; init; }

    public LatticeOptions Lattice { get; init; } = new();

    /// <summary>The table that binds PVs to magnets and BPMs.</summary>
    [SitePath]
    public string? Channels { get; init; }

    /// <summary>The table of excitation curves.</summary>
    [SitePath]
    public string? Excitation { get; init; }

    /// <summary>The table of the insertion devices' kick maps, by gap and phase.</summary>
    [SitePath]
    public string? KickMaps { get; init; }

    /// <summary>The currents at which the lattice was calibrated. The supplies listed there act relative to it.</summary>
    [SitePath]
    public string? Reference { get; init; }

    /// <summary>The start of every published PV's name.</summary>
    public string Prefix { get; init; } = "AIA:";

    [Range(-0.2, 0.2)]
    public ImmutableArray<double> Momenta { get; init; } = [-0.015, 0, 0.015];

    public DeadbandOptions Deadbands { get; init; } = new();

    public BeamOptions Beam { get; init; } = new();

    public RfOptions Rf { get; init; } = new();

    public LifetimeOptions Lifetime { get; init; } = new();

    public InjectionOptions Injection { get; init; } = new();

    public OrbitOptions Orbit { get; init; } = new();

    public TuneTrimOptions TuneTrim { get; init; } = new();

    public AnalysisSection Analysis { get; init; } = new();

    public TrackingSection Tracking { get; init; } = new();

    public TriggerOptions Trigger { get; init; } = new();

    public AlarmOptions Alarms { get; init; } = new();

    public AdviceOptions Advice { get; init; } = new();

    public ControlOptions Control { get; init; } = new();

    public JournalOptions Journal { get; init; } = new();

    public WebOptions Web { get; init; } = new();

    public FolderOptions Folders { get; init; } = new();

    /// <summary>EPICS_CA_* and EPICS_CAS_* variables, for those that the environment does not set.</summary>
    public ImmutableDictionary<string, string> Epics { get; init; } = ImmutableDictionary<string, string>.Empty;

    public SimulatorOptions Simulator { get; init; } = new();
}
