using Aia.Physics.Beams;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Physics.Radiation;
using Aia.Physics.Rf;
using Aia.Service.Sites.Options;

namespace Aia.Service.Sites;

/// <summary>What a site and its lattice say of the RF, the lifetime and injection, and which keys each still lacks.</summary>
internal sealed record SiteBeam
{
    /// <summary>With the design voltage, if there is one. The frequency is not in it: the modelled ring has taken that in.</summary>
    public required RfSettings Rf { get; init; }

    /// <summary>Null where the site can have that result, as are the next two.</summary>
    public string? LacksRf { get; init; }

    public string? LacksLifetime { get; init; }

    public string? LacksInjection { get; init; }

    public InjectedBeam? Injected { get; init; }

    /// <summary>A section that is begun but not whole is a warning, since the rest of the site runs without it.</summary>
    public static SiteBeam Read(SiteFile options, Lattice lattice, SourceLocation siteFile, Findings findings)
    {
        var saysRf = options.Rf is not { VoltageMV: null, Voltages: [], HarmonicNumber: null, Cavity: null };
        var (saysLifetime, saysInjection) = (options.Lifetime != new LifetimeOptions(), options.Injection != new InjectionOptions());
        var (rf, notes) = ReadRf(options, lattice, siteFile, findings);
        var lacksRf = !options.Rf.Enabled ? "rf.enabled is false" : Missing(
            (lattice.EnergyGeV is null, "lattice.energyGeV"),
            (rf.VoltageV is null && options.Rf.Voltages.IsEmpty, "rf.voltageMV"),
            (rf.HarmonicNumber is null, "rf.harmonicNumber"));
        if (lacksRf is null && rf.VoltageV is not null && StoredBeam.Of(lattice, rf).Message is { } fault)
        {
            // Files mislead, and a site that never spoke of its RF must not get an alarm from that.
            lacksRf = saysRf ? null : $"with the lattice's own RF, {fault}; set rf.voltageMV";
            notes = notes.Add($"in the design ring, {fault}");
        }

        var beam = new SiteBeam
        {
            Rf = rf,
            LacksRf = lacksRf,
            LacksLifetime = lacksRf ?? MissingForLifetime(options),
            LacksInjection = lacksRf ?? MissingForInjection(options.Injection),
            Injected = ReadInjected(options, lattice, siteFile, findings),
        };
        (bool IsBegun, string Result, string? Lack)[] sections =
        [
            (saysRf, "results with RF", beam.LacksRf),
            (saysLifetime, "lifetime", beam.LacksLifetime),
            (saysInjection, "injection efficiency", beam.LacksInjection),
        ];
        foreach (var (_, result, lack) in sections.Where(section => section is { IsBegun: true, Lack: not null } && options.Rf.Enabled))
        {
            findings.Warn(siteFile, $"there will be no {result}: {lack}");
        }

        foreach (var note in lacksRf is null ? notes : [])
        {
            findings.Warn(siteFile, $"rf: {note}");
        }

        if (options.Rf.Voltages.Any(voltage => string.IsNullOrEmpty(voltage.Pv)))
        {
            findings.Error(siteFile, "each of rf.voltages needs its pv");
        }

        if (options.Lifetime.Bunches is not null && string.IsNullOrEmpty(options.Beam.Current.Pv))
        {
            findings.Error(siteFile, "lifetime.bunches needs beam.current.pv");
        }

        return beam;
    }

    private static string? Missing(params (bool IsMissing, string Key)[] keys) =>
        keys.Where(key => key.IsMissing).Select(
            key => key.Key).ToList() is { Count: > 0 } missing ? $"set {string.Join(" and ", missing)}" : null;

    private static (RfSettings Rf, ImmutableArray<string> Notes) ReadRf(
        SiteFile options, Lattice lattice, SourceLocation siteFile, Findings findings)
    {
        var periods = options.Beam.NominalRfHz * lattice.CircumferenceM / Electron.LightSpeedMPerS;
        var rf = new RfSettings
        {
            VoltageV = 1e6 * options.Rf.VoltageMV,
            HarmonicNumber = options.Rf.HarmonicNumber ?? (periods is >= 1 and <= 1e7 ? (int)Math.Round(periods.Value) : null),
            Cavity = IsElement(lattice, options.Rf.Cavity, "rf.cavity", siteFile, findings) ? options.Rf.Cavity : null,
        };
        var chosen = RfSystem.Choose(lattice, rf);
        return (rf with { VoltageV = chosen.VoltageV, HarmonicNumber = chosen.HarmonicNumber }, chosen.Notes);
    }

    private static string? MissingForLifetime(SiteFile options)
    {
        var lifetime = options.Lifetime;
        return Missing(
            (lifetime is { BunchCurrentMa: null, BunchCurrent.Pv: null or "", Bunches: null }, "lifetime.bunchCurrentMa"),
            (lifetime is { EmittanceYPm: null, EmittanceY.Pv: null or "" }, "lifetime.emittanceYPm"));
    }

    private static string? MissingForInjection(InjectionOptions injection) => Missing(
        (injection.OffsetMm is null, "injection.offsetMm"),
        (injection.EmittanceXNm is null, "injection.emittanceXNm"),
        (injection.EmittanceYNm is null, "injection.emittanceYNm"),
        (injection.EnergySpread is null, "injection.energySpread"),
        (injection.LengthMm is null, "injection.lengthMm"));

    private static InjectedBeam? ReadInjected(SiteFile options, Lattice lattice, SourceLocation siteFile, Findings findings)
    {
        var given = options.Injection;
        var (betaM, alpha, dispersion) = (Pair(given.Beta, "beta"), Pair(given.Alpha, "alpha"), Pair(given.Dispersion, "dispersion"));
        var point =
            IsElement(lattice, given.Point, "injection.point", siteFile, findings) ? given.Point : options.Analysis.ObservationPoint;
        if (given is not
            {
                OffsetMm: { } xMm, EmittanceXNm: { } xNm, EmittanceYNm: { } yNm, EnergySpread: { } spread,
                LengthMm: { } lengthMm
            })
        {
            return null;
        }

        var offset = new PhasePoint(xMm / 1e3, given.SlopeMrad / 1e3, given.OffsetYMm / 1e3, given.SlopeYMrad / 1e3);
        return new(offset, new(xNm / 1e9, yNm / 1e9), spread, lengthMm / 1e3)
        {
            Point = point,
            BetaM = betaM,
            Alpha = alpha,
            Dispersion = dispersion is var (valueM, slope) ? new PhasePoint(valueM, slope, 0, 0) : null,
            Delta = given.Delta,
            LagM = given.LagMm / 1e3,
            Particles = given.Particles,
        };

        PlanePair? Pair(ImmutableArray<double> values, string key)
        {
            if (values.Length is not (0 or 2))
            {
                findings.Error(siteFile, $"'injection.{key}' takes two numbers, not {values.Length}");
            }

            return values is [var first, var second] ? new(first, second) : null;
        }
    }

    /// <summary>False where no name is given. One that names nothing is an error too.</summary>
    private static bool IsElement(Lattice lattice, string? name, string key, SourceLocation siteFile, Findings findings)
    {
        var names = lattice.Elements.Select(element => element.Name);
        var found = names.Contains(name, StringComparer.OrdinalIgnoreCase);
        if (!found && !string.IsNullOrEmpty(name))
        {
            findings.Error(siteFile, $"{key}: the lattice has no element '{name}'{NearestName.Hint(name, names.Distinct())}");
        }

        return found;
    }
}
