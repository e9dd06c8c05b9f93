using System.CommandLine;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Aia.Physics.Files;
using Aia.Service.Pipeline;
using Aia.Service.Replay;
using Aia.Service.Replay.Sources;
using Aia.Service.Reports;
using Aia.Service.Stages;
using Spectre.Console;
using static Aia.Service.Commands.OptionValues;

namespace Aia.Service.Commands;

/// <summary><c>aia replay</c>: archived settings to a time series.</summary>
internal sealed class ReplayCommand
{
    private readonly Command _command = new(
        "replay", "Replay archived settings through the daemon's pipeline, to a time series and a summary of its drops.");
    private readonly SiteArgument _site;
    private readonly HistoryArguments _history;
    private readonly ReportArguments _report;
    private readonly JudgingArguments _judging;
    private readonly Option<string[]> _input = new("--input")
    {
        HelpName = "FILE_OR_URL",
        Description = "A file, a folder, a journal or an archiver's retrieval URL. May be repeated.",
        Required = true,
    };
    private readonly Option<string> _from = Named<string>(
        "--from", "T", "The start, such as 2024-03-01T22:00Z. Default: the record's own.");
    private readonly Option<string> _to = Named<string>("--to", "T", "The end, or now. Default: the record's own.");
    private readonly Option<string> _every = Named<string>(
        "--every", "D", "One row for each step, such as 30s, 5m or 1h. Default: one for each change.");
    private readonly Option<string> _out = Named<string>(
        "--out", "FILE", "The rows, as .csv or .jsonl. After an interrupt, the same command carries on.");
    private readonly Option<bool> _track = new("--track") { Description = "Confirm each row by tracking, which takes much longer." };
    private readonly Option<string> _shard = Named<string>("--shard", "i/n", "Compute only part i of n, counted from 1.");
    private readonly Option<bool> _publish = new("--publish")
    {
        Description = $"Play the results onto PVs, with {ReplayPlayer.Prefix} before their prefix, and onto the page.",
    };
    private readonly Option<string> _speed = Named<string>(
        "--speed", "N", "With --publish: how many times faster than it happened. Default: 1.");

    private ReplayCommand()
    {
        _site = new(_command);
        _command.AddAll(_input, _from, _to, _every, _out, _track, _shard, _publish, _speed);
        _judging = new(_command, "those on which the site sets limits", "a journal's own, or else the first sound row");
        (_history, _report) = (new(_command, Retrieval.Raw), new(_command));

        // The parser listens for Ctrl+C only once the action has returned its task.
        _command.SetAction((parsed, cancellation) => Task.Run(() => RunAsync(parsed, cancellation), cancellation));
    }

    public static Command Create() => new ReplayCommand()._command;

    private static Shard ParseShard(string? text) => text is null ? Shard.Whole
        : text.Split('/') is [var part, var whole] && int.TryParse(part, out var number) && int.TryParse(whole, out var count)
        && number >= 1 && number <= count ? new(number, count)
        : throw new InputException($"--shard: '{text}' must be i/n, with i from 1 to n.");

    /// <summary>Names everything that decides the rows.</summary>
    private static string RunIdentity(Calculator calculator, IHistory history, HistoryRequest request, params object[] choices)
    {
        var (site, version) = (calculator.Site.Options, typeof(ReplayCommand).Module.ModuleVersionId);
        object?[] parts =
        [
            version, calculator.Site.Identity, site.Momenta, site.Deadbands, site.Trigger, site.Analysis, site.Alarms, site.Tracking,
            history.Identity, history.From, history.To, request.Every, request.FillFromDesign, .. choices,
        ];
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(JsonSerializer.Serialize(parts))), 0, 5);
    }

    private HistoryRequest ReadRequest(ParseResult parsed)
    {
        var request = _history.Read(parsed, parsed.GetRequiredValue(_input));
        request = request with
        {
            From = HistoryArguments.Time(_from.Name, parsed.GetValue(_from), request),
            To = HistoryArguments.Time(_to.Name, parsed.GetValue(_to), request),
            Every = parsed.Duration(_every),
            Shards = ParseShard(parsed.GetValue(_shard)).Count,
        };
        return request.To < request.From ? throw new InputException("--to is before --from.")
            : request is { Retrieval: Retrieval.AtTime, Every: null } ? throw new InputException("--retrieval atTime needs --every.")
            : request;
    }

    /// <summary>A row's verdict is the daemon's only as far as the same stages have run, so those left out are named.</summary>
    private ImmutableArray<Stage> ChooseStages(ParseResult parsed, Catalogue catalogue, HistoryNotes notes)
    {
        var chosen = _judging.Stages(parsed, catalogue) ?? [.. catalogue.DecisiveStages];
        var stages = catalogue.WithForerunners(parsed.GetValue(_track) ? chosen.Add(TrackingStage.Stage) : chosen);
        foreach (var stage in catalogue.MachineStages.Except(stages))
        {
            notes.Add("Stages not run, and so not judged (see --stages)", stage.Name);
        }

        return stages;
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (request, shard, files, console) = (
            ReadRequest(parsed), ParseShard(parsed.GetValue(_shard)), _report.Read(parsed), parsed.InvocationConfiguration);
        var (outPath, speed) = (parsed.OutputPath(_out, RowFile.Extensions), parsed.Number(_speed));
        var fault = outPath is null && !parsed.GetValue(_publish) ? "give --out FILE, or --publish."
            : speed is not null && !(parsed.GetValue(_publish) && speed >= 1e-3)
                ? "--speed goes with --publish, and must be at least 0.001."
            : null;
        var site = fault is null ? _site.Load(parsed) : throw new InputException(fault);
        OutputFile.RefuseInputs([outPath, files.HtmlPath], [.. site.Files, .. request.Inputs, _judging.ReferencePath(parsed)]);

        // The rows share the cores, so each has one thread.
        var runner = AllStages.RunnerOf(site);
        runner = runner with { Tracking = runner.Tracking with { Threads = 1 } };
        var (notes, progress) = (new HistoryNotes(), TextReport.Progress(console.Error));
        var stages = ChooseStages(parsed, runner.Catalogue, notes);
        var references = new PastReferences(runner, stages, _judging.Timeline(parsed, site, request.Inputs));

        using var history = await progress.StartAsync(
            bars => HistoryLoader.LoadAsync(runner.Calculator, request, notes, Bar(bars, "Reading"), cancellation));
        var replayer = new Replayer(runner, history, stages, references) { Every = request.Every, Shard = shard };
        var (start, end) = (shard.Start(history), shard.End(history));
        var summary = new ReplaySummary(runner, replayer.Columns, start, end, request.Zone);
        var identity = RunIdentity(runner.Calculator, history, request, shard, stages.Select(stage => stage.Name), references.Identity);
        using var file = outPath is null ? null : new RowFile(outPath, identity, replayer.Columns);
        await using var player = parsed.GetValue(_publish) ? await ReplayPlayer.StartAsync(runner, start, speed ?? 1, console.Error) : null;
        try
        {
            await progress.StartAsync(async bars =>
            {
                var show = Bar(bars, "Replaying");
                foreach (var step in replayer.Steps(file?.Done() ?? [], cancellation))
                {
                    summary.Add(step);
                    if (step.View is { } view)
                    {
                        file?.Append(step.Row);
                        await (player?.PlayAsync(view, cancellation) ?? Task.CompletedTask);
                    }

                    show(end > start ? (step.Row.Time - start) / (end - start) : 1);
                }

                show(1);
            });
        }
        catch (OperationCanceledException)
        {
            await console.Error.WriteLineAsync(
                $"aia: interrupted after {summary.Rows} rows.{(file is null ? "" : " Run the same command to carry on.")}");
            return ExitCode.Failed;
        }

        file?.Complete();
        var report = summary.ToReport(notes, cancellation);
        TextReport.Write(report, console.Output);
        files.Save(report, console.Error);
        return ExitCode.Done;

        static Action<double> Bar(ProgressContext bars, string name)
        {
            var bar = bars.AddTask(name);
            return share => bar.Value = 100 * Math.Max(share, 0);
        }
    }
}
