using System.CommandLine;
using System.Net;
using System.Text.Json.Nodes;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Hosting;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Sites.Options;
using Aia.Service.Sites.Tables;
using Aia.Service.Web;

namespace Aia.Service.Commands;

internal static class CheckCommand
{
    private const double DefaultTimeoutSeconds = 10;

    /// <summary>A readback that has not been processed for this long may be frozen.</summary>
    private static readonly TimeSpan OldStamp = TimeSpan.FromDays(1);

    public static Command Create() => Create(EpicsEnvironment.Client);

    /// <summary><paramref name="networkOf"/> says where to look for a site's PVs.</summary>
    public static Command Create(Func<Site, CaClientOptions> networkOf)
    {
        var offline = new Option<bool>("--offline")
        {
            Description = "Do not connect. The simulator's first settings stand in for the machine's.",
        };
        var timeout = OptionValues.Named<string>(
            "--timeout", "SECONDS", $"How long to wait for the PVs. Default: {DefaultTimeoutSeconds}.");
        var command = new Command(
            "check", "Validate a site, read its PVs once, and report what is missing or implausible.") { offline, timeout };
        var siteArgument = new SiteArgument(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var seconds = parsed.Number(timeout) ?? DefaultTimeoutSeconds;
            if (seconds is not (> 0 and <= 3600))
            {
                throw new InputException("--timeout must be above 0 and at most 3600 seconds.");
            }

            var ((path, flags), findings, output) = (siteArgument.Split(parsed), new Findings(), parsed.InvocationConfiguration.Output);
            if (SiteLoader.Load(path, flags, findings) is not { } site)
            {
                return Report([], findings, [], [], output);
            }

            output.WriteLine(
                $"{site.Name}: {site.Lattice.CircumferenceM:F3} m, {SiteAudit.Inventory(site)}; orbit mode {$"{site.OrbitMode}".ToLowerInvariant()}.");
            SiteAudit.Devices(site).ToList().ForEach(output.WriteLine);
            SiteAudit.CheckFiles(site, findings);
            await CheckDaemonKeysAsync(site, findings, cancellation);
            var (state, source) = FirstSettings(site, findings);
            var probe = parsed.GetValue(offline)
                ? null
                : await MachineProbe.ReadAsync(site, networkOf(site), TimeSpan.FromSeconds(seconds), cancellation);
            if (probe is not null)
            {
                (state, source) = (probe.State, "machine");
                output.WriteLine($"{state.Readings.Count(reading => reading.IsConnected)} of {site.Inputs.Length} inputs connected.");
                WarnOfRecords(site, probe, findings);
            }

            if (state.Readings.Any(reading => reading.IsUsable)
                && SiteAudit.CheckState(site, state, new(source), findings).Linear is { Tune: var tune })
            {
                output.WriteLine($"Tunes at the settings of {source}: {tune.X:F4}, {tune.Y:F4}.");
            }

            return Report(
                site.Warnings, findings, probe is null ? [] : Unread(site, probe), probe is null ? [] : Untrustworthy(site, probe), output);
        });
        return command;
    }

    /// <summary>What the daemon would refuse as it starts, or on a reload.</summary>
    private static async Task CheckDaemonKeysAsync(Site site, Findings findings, CancellationToken cancellation)
    {
        findings.Try(() => _ = findings.ErrorCount == 0 ? new Calculator(site) : null);
        var passed = DaemonSetup.Checks(site).Select(findings.Try).ToList();
        findings.Try(() => EpicsEnvironment.Warnings(site).ToList().ForEach(warning => findings.Warn(new("environment"), warning)));
        foreach (var folder in new[] { site.Options.Folders.State, site.Options.Folders.Logs }.OfType<string>())
        {
            findings.Try(() => Folders.RefuseFileInPath(folder));
        }

        var web = site.Options.Web;
        if (passed.Contains(false) || !web.Enabled)
        {
            return;
        }

        var endPoint = WebServer.EndPointOf(web);
        if (Ports.FaultOfPage(endPoint) is { } fault && !await IsOwnPageAsync(site, endPoint, cancellation))
        {
            // Many programs use the default port, and a site that does not choose one may well do without the page.
            Action<SourceLocation, string> report = web with { HostNames = [] } == new WebOptions() ? findings.Warn : findings.Error;
            report(new(site.Path), fault);
        }
    }

    /// <summary>Whether this site's own daemon has the port. Only an address of this computer is asked.</summary>
    private static async Task<bool> IsOwnPageAsync(Site site, IPEndPoint endPoint, CancellationToken cancellation)
    {
        var address = endPoint.Address.Equals(IPAddress.Any) ? IPAddress.Loopback
            : endPoint.Address.Equals(IPAddress.IPv6Any) ? IPAddress.IPv6Loopback
            : endPoint.Address;
        try
        {
            using var http = new HttpClient(
                new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false })
            { Timeout = TimeSpan.FromSeconds(3) };
            return Ports.FaultOfPage(new(address, 0)) is null
                && JsonNode.Parse(
                    await http.GetStringAsync(
                        $"http://{new IPEndPoint(address, endPoint.Port)}/api/result", cancellation)) is JsonObject reply
                && reply["site"]?.ToString() == site.Name;
        }
        catch (Exception failure) when (failure is HttpRequestException or TaskCanceledException or System.Text.Json.JsonException)
        {
            return false;
        }
    }

    private static (MachineState State, string Source) FirstSettings(Site site, Findings findings)
    {
        var (state, path) = (MachineState.Design(site), site.Options.Simulator.Settings);
        if (string.IsNullOrEmpty(path))
        {
            return (state, "design");
        }

        findings.Try(() =>
            state = SettingsTable.Read(path, site).Aggregate(state, (all, setting) => all.With(setting.Key, Reading.Good(setting.Value))));
        return (state, Path.GetFileName(path));
    }

    private static void WarnOfRecords(Site site, MachineProbe probe, Findings findings)
    {
        // These are faults of the channel table, not of the network.
        foreach (var (pv, read) in probe.Probes.Where(pair => pair.Value.Failure is ReadFailure.Array or ReadFailure.NoSuchElement))
        {
            findings.Error(new(site.Options.Channels!), $"{pv} {read.Reason}");
        }

        foreach (var problem in probe.RecordProblems.Where(problem => problem.Kind == ProblemKind.Coarse))
        {
            findings.Warn(new("machine"), problem.Message);
        }

        foreach (var input in site.Inputs.Where(input => input.IsUsed))
        {
            if (probe.Probes[input.Pv].Sample?.Time is { } stamp && (probe.State.Time - stamp).Duration() > OldStamp)
            {
                var when = stamp.Year <= 1990 ? "has never been processed" : $"is stamped {stamp.UtcDateTime:yyyy-MM-dd HH:mm} UTC";
                findings.Warn(new("machine"), $"{input.Label} ({input.Pv}) {when}: it may be frozen, or its IOC's clock wrong");
            }
        }
    }

    /// <summary>The PVs that gave no number, each with its reason; or one line, if nothing answered at all.</summary>
    private static ImmutableArray<(string Line, int Pvs)> Unread(Site site, MachineProbe probe)
    {
        var failed = probe.Probes.Where(pair => pair.Value.Failure is not (null or ReadFailure.Array or ReadFailure.NoSuchElement))
            .ToList();
        return probe.Probes.Values.All(each => each.Failure == ReadFailure.NotFound)
            ? [($"{SiteAudit.Count(probe.Probes.Keys, "PV")}; check EPICS_CA_ADDR_LIST and the firewall", failed.Count)]
            : [.. failed.Select(pair => ($"{pair.Key} ({site.Find(pair.Key)!.Label}) {pair.Value.Reason}", 1))];
    }

    /// <summary>The inputs that answer, but not with their device's value.</summary>
    private static ImmutableArray<string> Untrustworthy(Site site, MachineProbe probe) =>
    [
        .. InputCheck.Problems(
            site,
            probe.State,
            hasBeam: !site.Inputs.Any(input => input.Kind == InputKind.BeamCurrent && probe.State[input.Index].Value < input.Threshold))
            .Concat(probe.RecordProblems)
            .Where(problem => problem.Kind is ProblemKind.Invalid or ProblemKind.NotANumber or ProblemKind.Doubtful)
            .Select(problem => problem.Message)
            .Distinct(),
    ];

    private static int Report(
        ImmutableArray<string> notes, Findings findings, ImmutableArray<(string Line, int Pvs)> unread, ImmutableArray<string> bad,
        TextWriter output)
    {
        string[] warnings =
        [
            .. notes.Union(findings.Warnings).Where(warning => !bad.Any(message => warning.EndsWith(message, StringComparison.Ordinal))),
        ];
        string[] errors = [.. findings.Errors];
        string[] lines =
        [
            .. warnings.Select(text => $"warning: {text}"),
            .. unread.Select(each => $"not connected: {each.Line}"),
            .. bad.Select(text => $"bad value: {text}"),
            .. errors.Select(text => $"error: {text}"),
        ];
        Array.ForEach(lines, output.WriteLine);
        output.WriteLine(
            $"Errors: {errors.Length}. PVs not connected: {unread.Sum(each => each.Pvs)}. Warnings: {warnings.Length}. Bad values: {bad.Length}.");
        return errors.Length > 0 ? ExitCode.BadInput : unread.IsEmpty && bad.IsEmpty ? ExitCode.Done : ExitCode.Failed;
    }
}
