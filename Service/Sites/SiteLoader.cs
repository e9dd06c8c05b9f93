using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Aia.Physics.Analysis;
using Aia.Physics.Correction;
using Aia.Physics.Files;
using Aia.Physics.Formats;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Sites.Binding;
using Aia.Service.Sites.Options;
using Aia.Service.Sites.Tables;

namespace Aia.Service.Sites;

/// <summary>Reads a site's files, and carries on past each fault so that all of them are found in one pass.</summary>
internal static class SiteLoader
{
    /// <summary>What is sound in the site; null if its file or its lattice cannot be read at all.</summary>
    public static Site? Load(string path, string[] flags, Findings findings)
    {
        path = Directory.Exists(path) ? Path.Combine(path, "site.json") : path;
        var (options, siteFile) = (default(SiteFile), new SourceLocation(path));
        if (!findings.Try(() => options = SiteFileReader.Read(path, flags, findings)))
        {
            return null;
        }

        var (rows, curves, reference) = (
            new List<ChannelRow>(), default(ExcitationTable), new Dictionary<string, (double, SourceLocation)>());
        var file = default(LatticeFile);
        findings.Try(() => file = ReadLattice(options!.Lattice, siteFile));
        var tablesRead = findings.Try(() => rows = ChannelTable.Read(Required(options!.Channels, "channels", siteFile), findings))
            & findings.Try(() => curves = ExcitationTable.Read(options!.Excitation, findings))
            & (string.IsNullOrEmpty(options!.Reference)
                || findings.Try(() => reference = SettingsTable.ReadByName(options.Reference, findings)));
        if (file is null || !tablesRead)
        {
            return null;
        }

        foreach (var guessed in new[] { path, options.Channels! }.Where(TextFile.IsInCodePage))
        {
            findings.Warn(new(guessed), "is not Unicode, and is read as Windows-1252; save it as UTF-8 if names look wrong");
        }

        var lattice = WithPhysics(file.Lattice, options.Lattice);
        var elements = new ElementIndex(lattice);
        var binder = new ChannelBinder(lattice, elements, curves!, reference, findings);
        rows.ForEach(row => findings.Try(() => binder.Add(row)));
        var referenceValues = binder.ReferenceValues();
        var (magnets, bpms) = (binder.Magnets(referenceValues), binder.Bpms());
        var (kickMaps, errorsBefore) = (new List<KickMapRow>(), findings.ErrorCount);
        findings.Try(() => kickMaps = KickMapTable.Read(options.KickMaps, findings));
        var devices = new DeviceBinder(lattice, elements, findings)
            .Bind(kickMaps, binder.DeviceDrives, findings.ErrorCount == errorsBefore);
        var mode = options.Orbit.Mode ?? (bpms.IsEmpty ? OrbitMode.Correctors : OrbitMode.Measured);
        var latticeIdentity = Hash(file.Files.Select(File.ReadAllBytes));
        var beam = SiteBeam.Read(options, lattice, siteFile, findings);
        var catalogue = new InputCatalogue(options, mode, lattice, elements, magnets, findings) { Beam = beam, Devices = devices };
        var site = new Site(catalogue.Describe(binder.RowsByInput, referenceValues, siteFile))
        {
            Path = Path.GetFullPath(path),
            Options = options,
            Lattice = WithMonitors(lattice, bpms),
            Magnets = magnets,
            Devices = devices,
            Bpms = bpms,
            OrbitMode = mode,
            Beam = beam,
            TrimFamilies =
            [
                .. options.TuneTrim.Families.Select(family => elements.Find(family).RemoveAll(at => lattice.Elements[at].Normal(1) == 0)),
            ],
            Files = [path, .. file.Files, .. Tables(options, kickMaps).Append(options.Simulator.Settings).OfType<string>()],
            LatticeIdentity = latticeIdentity,
            Identity = Identity(options, latticeIdentity, kickMaps),
            Warnings = [.. file.Notes, .. findings.Warnings],
        };
        if (rows.Count == 0)
        {
            findings.Error(new(options.Channels!), "the table has no usable channels");
        }

        Contradictions(site).ToList().ForEach(message => findings.Error(siteFile, message));
        return site;
    }

    private static LatticeFile ReadLattice(LatticeOptions options, SourceLocation siteFile) => LatticeFile.Read(
        Required(options.File, "lattice.file", siteFile),
        new() { Line = options.Line, EnergyGeV = options.EnergyGeV, Treatments = options.Treatments });

    private static string Required(string? path, string key, SourceLocation siteFile) =>
        string.IsNullOrEmpty(path) ? throw new InputException(siteFile, $"'{key}' is missing") : path;

    private static Lattice WithPhysics(Lattice lattice, LatticeOptions options)
    {
        lattice = options.QuadrupoleFringes ? lattice.WithQuadrupoleFringes() : lattice;
        return options.ExactHamiltonian ? lattice.WithExactHamiltonian() : lattice;
    }

    /// <summary>Some lattices mark their BPMs as plain markers.</summary>
    private static Lattice WithMonitors(Lattice lattice, ImmutableArray<Bpm> bpms)
    {
        var elements = lattice.Elements.ToBuilder();
        foreach (var at in bpms.Select(bpm => bpm.Element).Where(at => elements[at].Kind is ElementKind.Marker or ElementKind.Drift))
        {
            elements[at] = elements[at] with { Kind = ElementKind.Monitor };
        }

        return lattice with { Elements = elements.DrainToImmutable() };
    }

    /// <summary>Keys that are each valid, but do not go together.</summary>
    private static IEnumerable<string> Contradictions(Site site)
    {
        var (options, trims) = (site.Options, !site.TrimFamilies.IsEmpty);
        var design = RingOptics.Solve(site.Lattice);
        var emptyFamily = options.TuneTrim.Families.Zip(site.TrimFamilies).FirstOrDefault(family => family.Second.IsEmpty).First;
        var unknownBpm = options.Orbit.Exclude.FirstOrDefault(pattern => !site.Bpms.Any(bpm => ElementIndex.Matches(pattern, bpm.Name))
            && !site.Inputs.Any(input => input.Kind == InputKind.Bpm && ElementIndex.Matches(pattern, input.Pv)));
        (bool Holds, string Message)[] contradictions =
        [
            (options.Momenta.Length > AnalysisOptions.MaxMomenta,
                $"'momenta' may have at most {AnalysisOptions.MaxMomenta} values, not {options.Momenta.Length}"),
            (ChannelTable.FaultOfPv(options.Prefix) is not null, $"'prefix' must be the start of a PV name, not '{options.Prefix}'"),
            (site.OrbitMode == OrbitMode.Measured && !site.Inputs.Any(input => input is { Kind: InputKind.Bpm, IsUsed: true }),
                "orbit.mode is measured, but no BPM is bound and in use"),
            (unknownBpm is not null, $"orbit.exclude: no BPM matches '{unknownBpm}'"),
            (options.Beam.NominalRfHz is not null && site.Find(InputKind.RfFrequency) is null, "beam.nominalRfHz needs beam.rf.pv"),
            (site.Find(InputKind.Energy) is not null && site.Lattice.EnergyGeV is null, "beam.energy.pv needs the design energy: set lattice.energyGeV"),
            (site.Find(InputKind.Energy) is not null && site.Devices.IsEmpty
                && !site.Magnets.Any(magnet => magnet.Windings.Any(winding => winding.IsField)),
                "beam.energy.pv would change nothing: it acts on the channels whose 'field' is yes, and there are none"),
            (trims && (site.Find(InputKind.TuneX) is null || site.Find(InputKind.TuneY) is null), "tuneTrim needs beam.tuneX.pv and beam.tuneY.pv"),
            (emptyFamily is not null, $"tuneTrim.families: no quadrupole matches '{emptyFamily}'"),
            (trims && emptyFamily is null && design.Status == MotionStatus.Stable && !new TuneTrim(design, site.TrimFamilies).MovesBothTunes,
                "tuneTrim.families cannot move the two tunes separately; name a focusing and a defocusing family"),
            (design.Status != MotionStatus.Stable && (trims || site.OrbitMode == OrbitMode.Measured || options.Beam.NominalRfHz is not null),
                $"the orbit fit, the tune trim and δ from the RF need a stable lattice file, but {design.Message}"),
        ];
        return contradictions.Where(contradiction => contradiction.Holds).Select(contradiction => contradiction.Message);
    }

    /// <summary>The files beside the lattice's that decide the model; null for a table that the site does without.</summary>
    private static string?[] Tables(SiteFile options, List<KickMapRow> kickMaps)
    {
        string?[] maps = kickMaps.Count == 0 ? [] : [options.KickMaps, .. kickMaps.Select(row => row.Map.Path).Distinct()];
        return [options.Channels, options.Excitation, options.Reference, .. maps];
    }

    private static string Identity(SiteFile options, string latticeIdentity, List<KickMapRow> kickMaps)
    {
        var lattice = options.Lattice with { File = null, Treatments = [] };
        var treatments = options.Lattice.Treatments.OrderBy(treatment => treatment.Key, StringComparer.Ordinal);
        var keys = JsonSerializer.Serialize(new { latticeIdentity, lattice, treatments, options.Beam, options.Orbit, options.TuneTrim });
        var tables = Tables(options, kickMaps);
        return Hash([Encoding.UTF8.GetBytes(keys), .. tables.Select(table => string.IsNullOrEmpty(table) ? [] : File.ReadAllBytes(table))]);
    }

    private static string Hash(IEnumerable<byte[]> parts) =>
        Convert.ToHexStringLower(SHA256.HashData([.. parts.SelectMany(SHA256.HashData)]))[..16];
}
