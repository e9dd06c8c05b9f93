using System.CommandLine;
using Aia.Physics.Files;
using Aia.Service.Hosting;
using Aia.Service.Journal;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;
using Aia.Service.Reports;
using Aia.Service.Sites;
using static Aia.Service.Commands.OptionValues;

namespace Aia.Service.Commands;

/// <summary>A state of a site's machine.</summary>
/// <param name="State">Its inputs.</param>
/// <param name="Description">In words, such as "the design settings".</param>
internal sealed record ChosenState(MachineState State, string Description)
{
    public bool IsLive { get; init; }

    /// <summary>Where the history starts, which is what <c>replay</c> would judge it against.</summary>
    public MachineState? First { get; init; }

    /// <summary>The histories that it was taken from.</summary>
    public ImmutableArray<string> Inputs { get; init; } = [];
}

/// <summary>The options that choose one state of a site: the live machine's, the design's, or that of a past time.</summary>
internal sealed class StateSource
{
    private readonly Option<bool> _design = new("--design") { Description = "Take the design settings, instead of reading the machine." };
    private readonly Option<string[]> _input = Named<string[]>(
        "--input", "FILE_OR_URL", "Take the state from this history. May be repeated. Default with --at: the daemon's journal.");

    private readonly Option<string> _at = Named<string>("--at", "TIME", "The time in the history. Default: its end.");
    private readonly HistoryArguments _history;

    public StateSource(Command command)
    {
        command.AddAll(_design, _input, _at);
        _history = new(command, Retrieval.AtTime);
    }

    /// <exception cref="InputException">The options contradict each other, or the history is faulty.</exception>
    public async Task<ChosenState> ReadAsync(ParseResult parsed, Calculator calculator, CancellationToken cancellation)
    {
        var (site, at, inputs) = (calculator.Site, parsed.GetValue(_at), parsed.GetValue(_input) ?? []);
        var isPast = at is not null || inputs.Length > 0;
        if (parsed.GetValue(_design))
        {
            return isPast
                ? throw new InputException($"{_design.Name} and a history exclude each other; --fill-from-design fills a history's gaps.")
                : new(MachineState.Design(site), "the design settings");
        }

        if (!isPast)
        {
            var live = await StartingState.ReadMachineAsync(site, cancellation);
            return new(live, $"the machine at {Json.Time(live.Time)}") { IsLive = true };
        }

        var (request, notes) = (_history.Read(parsed, inputs.Length > 0 ? inputs : [JournalOf(site)]), new HistoryNotes());
        var time = HistoryArguments.Time(_at.Name, at, request);

        // An archiver has no start.
        var isArchiver = request.Inputs.Any(input => !Path.Exists(input));
        request = request with { From = isArchiver ? time : null, To = time };
        using var history = await HistoryLoader.LoadAsync(calculator, request, notes, _ => { }, cancellation);

        // One step from the start to the end gives the last values, however small their changes.
        MachineState[] ends = [.. history.States(history.To > history.From ? history.To - history.From : TimeSpan.FromDays(1))];
        var state = ends.LastOrDefault()
            ?? throw new InputException($"{_at.Name}: the history starts later, at {Json.Time(history.From)}.");
        ImmutableArray<ImmutableArray<string>> remarks = [.. notes.Rows()];
        TextReport.Write(new("", [new("Notes", [], remarks)]), remarks.IsEmpty ? TextWriter.Null : parsed.InvocationConfiguration.Error);
        return new(state, $"the history at {Json.Time(state.Time)}") { Inputs = request.Inputs, First = ends.Length > 1 ? ends[0] : null };
    }

    /// <summary>Says why a state gives no ring, and what would.</summary>
    public static IOException Unknown(ChosenState chosen, string reason) => new(
        $"the machine cannot be modelled: {reason}. "
        + (chosen.IsLive ? "Add --design for the design settings." : chosen.Inputs.IsEmpty ? "" : "See --fill-from-design."));

    private string JournalOf(Site site)
    {
        var journal = Path.Combine(Folders.State(site), JournalDatabase.FileName);
        return File.Exists(journal)
            ? journal
            : throw new InputException($"{_at.Name} needs {_input.Name}, as there is no journal at {journal}.");
    }
}
