using System.CommandLine;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Hosting;
using Aia.Service.Live;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;

namespace Aia.Service.Commands;

/// <summary>The state from which a command tries settings: the machine's or the design's, judged as the daemon would judge it.</summary>
internal sealed class StartingState
{
    private readonly Option<bool> _design = new("--design")
    {
        Description = "Start from the design settings, instead of reading the machine.",
    };
    private readonly JudgingArguments _judging;

    public StartingState(Command command)
    {
        command.Add(_design);
        _judging = new(command, "all", "the one in the site's state folder, or else the starting state");
    }

    /// <summary>Reads the machine once, as the daemon does for its first result.</summary>
    public static async Task<MachineState> ReadMachineAsync(Site site, CancellationToken cancellation)
    {
        var trigger = new ChangeTrigger(site, TimeProvider.System);
        await using var client = new CaClient(EpicsEnvironment.Client(site));
        client.Follow(site, trigger);
        while (true)
        {
            if (trigger.Take() is { } due)
            {
                return due.State;
            }

            await Task.Delay(20, cancellation);
        }
    }

    /// <summary>With the answers of the stages that were asked for.</summary>
    /// <exception cref="IOException">The machine's state is not known.</exception>
    public async Task<View> ReadAsync(ParseResult parsed, StageRunner runner, CancellationToken cancellation)
    {
        var (site, isDesign) = (runner.Catalogue.Site, parsed.GetValue(_design));
        var stages = _judging.Stages(parsed, runner.Catalogue) ?? runner.Catalogue.MachineStages;
        var reference = _judging.Reference(parsed, site)?.ToReference(runner)
            ?? (isDesign ? null : DaemonsReference(runner, parsed.InvocationConfiguration.Error));
        var view = runner.Begin(isDesign ? MachineState.Design(site) : await ReadMachineAsync(site, cancellation));
        return view.Status.IsBlind()
            ? throw new IOException($"the machine cannot be modelled: {view.Message}. Add --design to start from the design settings.")
            : runner.Complete(view with { Reference = reference ?? runner.FirstReference(view.Result) }, stages, cancellation);
    }

    /// <summary>The reference in the site's state folder, if it has one that can be read.</summary>
    public static Reference? DaemonsReference(StageRunner runner, TextWriter notes)
    {
        try
        {
            var site = runner.Catalogue.Site;
            return new ReferenceStore(site, Folders.State(site)).Load()?.ToReference(runner);
        }
        catch (InputException fault)
        {
            notes.WriteLine($"note: the daemon's reference is not used: {fault.Message}");
            return null;
        }
    }
}
