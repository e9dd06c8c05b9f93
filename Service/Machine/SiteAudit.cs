using Aia.Physics.Files;
using Aia.Physics.Optics;
using Aia.Service.Sites;
using Aia.Service.Sites.Binding;

namespace Aia.Service.Machine;

/// <summary>Looks for what is implausible in a site that loads.</summary>
internal static class SiteAudit
{
    private const int NamesInOneLine = 8;

    /// <summary>What the files alone show.</summary>
    public static void CheckFiles(Site site, Findings findings)
    {
        var (lattice, latticeFile) = (site.Lattice, new SourceLocation(site.Options.Lattice.File!));
        if (RingOptics.Solve(lattice).Message is { } instability)
        {
            findings.Warn(latticeFile, $"the design ring holds no beam: {instability}");
        }

        var elements = new ElementIndex(lattice);
        var bound = site.Magnets.Select(magnet => (magnet.Element, magnet.Quantity)).ToHashSet();
        var unbound =
            from at in lattice.Elements.Index()
            let main = Quantity.MainOf(at.Item)
            where main is not null && !bound.Contains((at.Index, main.Value))
            group elements.NameOf(at.Index) by at.Item.Kind;
        foreach (var kind in unbound)
        {
            findings.Warn(
                new(site.Options.Channels!),
                $"unbound, and so kept at the design strength: {Count(kind, $"{kind.Key}".ToLowerInvariant())}");
        }

        foreach (var input in site.Inputs.Where(input => input.DesignValue < input.Range.Min || input.DesignValue > input.Range.Max))
        {
            findings.Warn(
                new(site.Options.Channels!),
                $"{input.Label} needs {input.DesignValue:G6} {input.Unit} for its design strength, "
                + $"outside its curve ({input.Range.Min:G6} to {input.Range.Max:G6})");
        }
    }

    /// <summary>
    /// What a state shows: inputs at fault, strengths far from design, and a ring that holds no beam. Returns the ring's optics.
    /// A site with errors may have no working model, so only its magnets are set.
    /// </summary>
    public static RingOptics CheckState(Site site, MachineState state, SourceLocation source, Findings findings)
    {
        var ring = findings.ErrorCount == 0 ? new RingModel(site).Build(state) : null;
        var lattice = ring?.Lattice
            ?? MagnetModel.Excite(site, site.Lattice, [.. state.Readings.Select(reading => reading.IsUsable ? reading.Value : double.NaN)]);
        foreach (var problem in (ring?.Problems ?? []).Where(problem => problem.Kind is not (ProblemKind.Missing or ProblemKind.Disconnected)))
        {
            findings.Warn(source, problem.Message);
        }

        var elements = new ElementIndex(site.Lattice);
        foreach (var magnet in site.Magnets)
        {
            var (design, actual) = (
                magnet.Quantity.Of(site.Lattice.Elements[magnet.Element]), magnet.Quantity.Of(lattice.Elements[magnet.Element]));
            if (design != 0 && Math.Abs((actual / design) - 1) > LargestPlausibleChange(magnet.Quantity.Kind))
            {
                var supply = site.Inputs[magnet.Windings[0].Input].Pv;
                findings.Warn(
                    source,
                    $"{elements.NameOf(magnet.Element)} ({supply}) is far from design: {magnet.Quantity} is {actual:G5}, against {design:G5}");
            }
        }

        var optics = RingOptics.Solve(lattice);
        if (optics.Message is not null)
        {
            findings.Warn(source, $"these settings hold no beam: {optics.Message}");
        }

        return optics;
    }

    /// <summary>What a site binds, in a few words.</summary>
    public static string Inventory(Site site) =>
        $"{Counted(site.Inputs.Count(input => input.IsSupply), "supply", "supplies")} "
        + $"on {Counted(site.Magnets.DistinctBy(magnet => magnet.Element).Count(), "magnet")}, and {Counted(site.Bpms.Length, "BPM")}";

    /// <summary>For each device, in a line: what its maps cover, how well they are fitted, and their wall.</summary>
    public static IEnumerable<string> Devices(Site site) =>
        from device in site.Devices
        let maps = device.Maps.Maps
        let wall = maps.MinBy(map => map.GapM)!.Device.Wall!.Value
        let phases = device.Maps.HasPhases ? $" and phases of {Span(maps.Select(map => map.PhaseM))}" : ""
        select $"{device.Name}: maps for gaps of {Span(maps.Select(map => map.GapM))}{phases}, open from {device.Maps.OpenGapM * 1e3:G6} mm; "
            + $"fitted within {100 * maps.Max(map => map.Device.Misfit):0.0#} %; "
            + $"wall at x = {Span([wall.MinXM, wall.MaxXM])}, y = {Span([wall.MinYM, wall.MaxYM])}";

    /// <summary>"3 sextupoles (A, B, C)", with the names cut short.</summary>
    public static string Count(IEnumerable<string> names, string noun)
    {
        string[] all = [.. names];
        var shown = string.Join(", ", all.Take(NamesInOneLine)) + (all.Length > NamesInOneLine ? ", …" : "");
        return $"{Counted(all.Length, noun)} ({shown})";
    }

    private static string Counted(int count, string noun, string? plural = null) => $"{count} {(count == 1 ? noun : plural ?? $"{noun}s")}";

    private static string Span(IEnumerable<double> metres) =>
        $"{string.Join(" to ", new[] { metres.Min(), metres.Max() }.Distinct().Select(m => $"{m * 1e3:G6}"))} mm";

    /// <summary>Operators retune sextupoles much more than quadrupoles; a wrong unit, length or factorial is beyond either.</summary>
    private static double LargestPlausibleChange(InputKind kind) => kind switch
    {
        InputKind.Dipole => 0.01,
        InputKind.Quadrupole => 0.05,
        InputKind.Sextupole or InputKind.Multipole => 0.25,
        _ => double.PositiveInfinity,
    };
}
