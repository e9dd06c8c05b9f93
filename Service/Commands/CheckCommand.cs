using System.CommandLine;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Hosting;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Sites.Tables;

namespace Aia.Service.Commands;

internal static class CheckCommand
{
    private const double DefaultTimeoutSeconds = 10;

    public static Command Create() => Create(EpicsEnvironment.Client);

    /// <summary><paramref name="networkOf"/> says where to look for a site's PVs.</summary>
    public static Command Create(Func<Site, CaClientOptions> networkOf)
    {
        var offline = new Option<bool>("--offline") { Description = "Do not connect. The simulator's first settings stand in for the machine's." };
        var timeout = OptionValues.Named<string>("--timeout", "SECONDS", $"How long to wait for the PVs. Default: {DefaultTimeoutSeconds}.");
        var command = new Command("check", "Validate a site, read its PVs once, and report what is missing or implausible.") { offline, timeout };
        var siteArgument = new SiteArgument(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var seconds = (parsed.Number(timeout) ?? DefaultTimeoutSeconds) is > 0 and <= 3600 and var given ? given : throw new InputException("--timeout must be above 0 and at most 3600 seconds.");
            var ((path, flags), findings, output) = (siteArgument.Split(parsed), new Findings(), parsed.InvocationConfiguration.Output);
            var (site, unconnected) = (SiteLoader.Load(path, flags, findings), ImmutableArray<string>.Empty);
            if (site is not null)
            {
                output.WriteLine($"{site.Name}: {site.Lattice.CircumferenceM:F3} m, {SiteAudit.Inventory(site)}; orbit mode {$"{site.OrbitMode}".ToLowerInvariant()}.");
                SiteAudit.CheckFiles(site, findings);
                CheckDaemonKeys(site, findings);
                var (state, source) = FirstSettings(site, findings);
                if (!parsed.GetValue(offline))
                {
                    ((state, unconnected), source) = (await MachineProbe.ReadAsync(site, networkOf(site), TimeSpan.FromSeconds(seconds), cancellation), "machine");
                    output.WriteLine($"{state.Readings.Count(reading => reading.Quality != Quality.Missing)} of {site.Inputs.Length} inputs connected.");
                }

                if (state.Readings.Any(reading => reading.IsUsable) && SiteAudit.CheckState(site, state, new(source), findings).Linear is { Tune: var tune })
                {
                    output.WriteLine($"Tunes at the settings of {source}: {tune.X:F4}, {tune.Y:F4}.");
                }
            }

            return Report(site, findings, unconnected, output);
        });
        return command;
    }

    /// <summary>What the daemon would refuse as it starts.</summary>
    private static void CheckDaemonKeys(Site site, Findings findings)
    {
        findings.Try(() => _ = findings.ErrorCount == 0 ? new Calculator(site) : null);
        findings.Try(() => site.Options.Control.Networks());
        findings.Try(() => EpicsEnvironment.Server(site));
    }

    private static (MachineState State, string Source) FirstSettings(Site site, Findings findings)
    {
        var (state, path) = (MachineState.Design(site), site.Options.Simulator.Settings);
        if (string.IsNullOrEmpty(path))
        {
            return (state, "design");
        }

        findings.Try(() => state = SettingsTable.Read(path, site).Aggregate(state, (all, setting) => all.With(setting.Key, Reading.Good(setting.Value))));
        return (state, Path.GetFileName(path));
    }

    private static int Report(Site? site, Findings findings, ImmutableArray<string> unconnected, TextWriter output)
    {
        var nothingAnswered = site is not null && !unconnected.IsEmpty && site.Inputs.Select(input => input.Pv).ToHashSet().IsSubsetOf(unconnected);
        string[] warnings = [.. (site?.Warnings ?? []).Union(findings.Warnings)], errors = [.. findings.Errors];
        string[] lost = nothingAnswered
            ? [$"{SiteAudit.Count(unconnected, "PV")}; check EPICS_CA_ADDR_LIST and the firewall"]
            : [.. unconnected.Select(pv => $"{pv} ({site!.Find(pv)!.Label})")];
        foreach (var line in warnings.Select(text => $"warning: {text}").Concat(lost.Select(text => $"not connected: {text}")).Concat(errors.Select(text => $"error: {text}")))
        {
            output.WriteLine(line);
        }

        output.WriteLine($"Errors: {errors.Length}. PVs not connected: {unconnected.Length}. Warnings: {warnings.Length}.");
        return errors.Length > 0 ? ExitCode.BadInput : unconnected.IsEmpty ? ExitCode.Done : ExitCode.Failed;
    }
}
