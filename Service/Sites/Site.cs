using System.Collections.Frozen;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Service.Sites.Binding;
using Aia.Service.Sites.Options;

namespace Aia.Service.Sites;

/// <summary>A site file with its lattice and tables, read and checked. Immutable.</summary>
internal sealed class Site
{
    private readonly FrozenDictionary<string, Input> _inputsByPv;
    private readonly FrozenDictionary<InputKind, Input> _firstOfKind;

    public Site(ImmutableArray<Input> inputs)
    {
        Inputs = inputs;
        _inputsByPv = inputs.SelectMany(
            input => new[] { input.Pv, input.SetpointPv ?? input.Pv }.Distinct(),
            (input, pv) => KeyValuePair.Create(pv, input)).ToFrozenDictionary();
        _firstOfKind = inputs.DistinctBy(input => input.Kind).ToFrozenDictionary(input => input.Kind);
    }

    /// <summary>The demonstration ring, which is installed beside the program.</summary>
    public static string BuiltInPath { get; } = System.IO.Path.Combine(AppContext.BaseDirectory, "config", "demo", "site.json");

    /// <summary>The site file's full path.</summary>
    public required string Path { get; init; }

    public required SiteFile Options { get; init; }

    public string Name =>
        (Options.Name is { Length: > 0 } name ? name : System.IO.Path.GetFileName(System.IO.Path.GetDirectoryName(Path))!).AsName();

    /// <summary>The ring as its file gives it, with the site's choice of physics.</summary>
    public required Lattice Lattice { get; init; }

    /// <summary>Supplies, devices and BPMs in the channel table's order, then the beam's PVs.</summary>
    public ImmutableArray<Input> Inputs { get; }

    public required ImmutableArray<Magnet> Magnets { get; init; }

    /// <summary>In ring order.</summary>
    public required ImmutableArray<LiveDevice> Devices { get; init; }

    /// <summary>In ring order.</summary>
    public required ImmutableArray<Bpm> Bpms { get; init; }

    public required OrbitMode OrbitMode { get; init; }

    /// <summary>The quadrupoles of each of the tune trim's families.</summary>
    public required ImmutableArray<ImmutableArray<int>> TrimFamilies { get; init; }

    public required SiteBeam Beam { get; init; }

    /// <summary>Every file that the site names, and its own. No output may replace one.</summary>
    public required ImmutableArray<string> Files { get; init; }

    /// <summary>A hash of the lattice's files.</summary>
    public required string LatticeIdentity { get; init; }

    /// <summary>A hash of everything that decides the ring modelled from a state: lattice, tables and model keys.</summary>
    public required string Identity { get; init; }

    /// <summary>What was approximated or ignored in reading, with file and line.</summary>
    public required ImmutableArray<string> Warnings { get; init; }

    /// <summary>Reads a site, with <c>AIA_*</c> variables and then <c>--section:key=value</c> flags laid over its file.</summary>
    public static Site Load(string path, params string[] flags)
    {
        var findings = new Findings();
        var site = SiteLoader.Load(path, flags, findings);
        findings.ThrowIfAnyError();
        return site!;
    }

    /// <summary>The input that has this setpoint or readback.</summary>
    public Input? Find(string pv) => _inputsByPv.GetValueOrDefault(PvName.Plain(pv));

    /// <summary>The first input of a kind; there is at most one for each property of the beam.</summary>
    public Input? Find(InputKind kind) => _firstOfKind.GetValueOrDefault(kind);

    public string? NearestPv(string pv) => NearestName.Of(pv, _inputsByPv.Keys.Order(StringComparer.Ordinal));
}
