using System.CommandLine;
using Aia.Physics.Files;
using Aia.Service.Advice;
using Aia.Service.Reports;
using Aia.Service.Sites.Options;
using Aia.Service.Stages;
using static Aia.Service.Commands.OptionValues;

namespace Aia.Service.Commands;

/// <summary><c>aia advise</c>: settings that would enlarge the aperture.</summary>
internal sealed class AdviseCommand
{
    private static readonly AdviceOptions Defaults = new();

    private readonly Command _command = new("advise", "Search for settings that would enlarge the aperture, without making them.");
    private readonly Option<string[]> _knobs =
        Named<string[]>("--knobs", "NAMES", "The supplies that may move. Default: every sextupole and octupole.");
    private readonly Option<string[]> _exclude = Named<string[]>("--exclude", "NAMES", "Supplies that must not move.");
    private readonly Option<bool?> _quadrupoles =
        new("--quadrupoles") { Description = "Let the quadrupoles move too, to restore the reference's optics." };
    private readonly Option<bool?> _families = new("--families") { Description = "Move the supplies of a family together." };
    private readonly Option<string> _maxChange =
        Named<string>("--max-change", "PERCENT", $"The largest change of a supply. Default: {Defaults.MaxChangePercent}.");
    private readonly Option<string> _seconds =
        Named<string>("--seconds", "N", $"Give the best so far after about this long. Default: {Defaults.Seconds}.");
    private readonly Option<int?> _steps = Named<int?>("--steps", "N", $"How many settings to try. Default: {Defaults.Steps}.");
    private readonly Option<int?> _seed =
        Named<int?>("--seed", "N", $"The same seed and steps give the same advice. Default: {Defaults.Seed}.");
    private readonly Option<string[]> _out =
        Named<string[]>("--out", "FILE", "Write the settings: .csv, or .snp for Phoebus's save-and-restore. May be repeated.");
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON." };
    private readonly SettingsArgument _settings;
    private readonly SiteArgument _site;
    private readonly StartingState _start;

    private AdviseCommand()
    {
        _settings = new(_command, "A setting to assume, which then stays");
        _command.AddAll(_knobs, _exclude, _quadrupoles, _families, _maxChange, _seconds, _steps, _seed, _out, _json);
        _site = new(_command);
        _start = new(_command);
        _command.SetAction(RunAsync);
    }

    public static Command Create() => new AdviseCommand()._command;

    private static bool IsSnapshot(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".snp" => true,
        ".csv" => false,
        _ => throw new InputException($"--out: the name must end in .csv or .snp, which '{path}' does not."),
    };

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (site, console) = (_site.Load(parsed), parsed.InvocationConfiguration);
        var files = (parsed.GetValue(_out) ?? []).Select(path => (Path: path, IsSnapshot: IsSnapshot(path))).ToList();
        OutputFile.RefuseInputs(files.Select(file => file.Path), [.. site.Files, .. _settings.Files(parsed)]);
        var runner = AllStages.RunnerOf(site);
        var adviser = new Adviser(runner, TimeProvider.System);
        var pinned = await _settings.ReadAsync(parsed, runner.Calculator, cancellation);
        var request = new AdviceRequest(Options(parsed, site.Options.Advice), pinned).Checked(site);
        var now = await _start.ReadAsync(parsed, runner, cancellation);
        var answer = TextReport.Progress(console.Error).Start(progress =>
        {
            var bar = progress.AddTask("Searching", maxValue: 1);
            return adviser.Advise(request, now, now.Answers.Keys, sofar => bar.Value = sofar.Progress, cancellation);
        });

        if (parsed.GetValue(_json))
        {
            Json.Print(AdviceReport.ToJson(answer), console.Output);
        }
        else if (answer.IsFinal)
        {
            TextReport.Write(AdviceReport.Of(answer), console.Output);
        }

        if (!answer.IsFinal)
        {
            throw new IOException(answer.Message);
        }

        // A file is written even with no change in it, so that an earlier one is not taken for this advice.
        foreach (var (path, isSnapshot) in files)
        {
            OutputFile.Write(path, isSnapshot ? SettingsFile.Snapshot(answer, DateTimeOffset.UtcNow) : SettingsFile.Csv(answer));
            await console.Error.WriteLineAsync($"Wrote {path}");
        }

        return ExitCode.Done;
    }

    private AdviceOptions Options(ParseResult parsed, AdviceOptions site) => site with
    {
        Knobs = parsed.Items(_knobs).Any() ? [.. parsed.Items(_knobs)] : site.Knobs,
        Exclude = [.. site.Exclude, .. parsed.Items(_exclude)],
        Quadrupoles = parsed.GetValue(_quadrupoles) ?? site.Quadrupoles,
        Families = parsed.GetValue(_families) ?? site.Families,
        MaxChangePercent = parsed.Number(_maxChange) ?? site.MaxChangePercent,
        Seconds = parsed.Duration(_seconds)?.TotalSeconds ?? site.Seconds,
        Steps = parsed.GetValue(_steps) ?? site.Steps,
        Seed = parsed.GetValue(_seed) ?? site.Seed,
    };
}
