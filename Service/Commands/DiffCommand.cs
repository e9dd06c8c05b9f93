using System.CommandLine;
using Aia.Service.Replay;
using Aia.Service.Replay.Sources;
using Aia.Service.Reports;
using Aia.Service.Stages;

namespace Aia.Service.Commands;

/// <summary><c>aia diff</c>: two snapshots or times, and the settings behind their difference.</summary>
internal static class DiffCommand
{
    public static Command Create()
    {
        var command = new Command("diff", "Compare two snapshots, or two times of one history, and rank the settings that moved.");
        var site = new SiteArgument(command);
        var a = new Argument<string>("A") { Description = "A file or folder, as it stands at its end; or with --input, a time." };
        var b = new Argument<string>("B") { Description = "The same, for the later state." };
        var input = OptionValues.Named<string[]>("--input", "FILE_OR_URL", "The history in which A and B are times. May be repeated.");
        var track = new Option<bool>("--track") { Description = "Confirm both apertures by tracking, whatever --stages says." };
        var json = new Option<bool>("--json") { Description = "Print JSON instead of tables." };
        command.Add(a);
        command.Add(b);
        command.AddAll(input, track, json);
        var judging = new JudgingArguments(command, "all", "a journal's own, or else A");
        var histories = new HistoryArguments(command, Retrieval.AtTime);
        command.SetAction(async (parsed, cancellation) =>
        {
            var (request, notes, console) = (
                histories.Read(parsed, parsed.GetValue(input) ?? []), new HistoryNotes(), parsed.InvocationConfiguration);
            var runner = AllStages.RunnerOf(site.Load(parsed));
            var (calculator, catalogue) = runner;
            var stages = judging.Stages(parsed, catalogue) ?? catalogue.MachineStages;
            stages = parsed.GetValue(track) ? stages.Add(TrackingStage.Stage) : stages;
            var references = new PastReferences(runner, stages, judging.Timeline(parsed, catalogue.Site, request.Inputs));
            var before = await LoadAsync(a);
            var after = await LoadAsync(b);
            var comparison = new Comparison(
                before, after, calculator.Rank(before.View.Result.State, after.View.Result.State, int.MaxValue, cancellation));
            if (parsed.GetValue(json))
            {
                Json.Print(comparison.ToJson(), console.Output);
                TextReport.Write(new("", [new("Notes", [], [.. notes.Rows()])]), console.Error);
            }
            else
            {
                TextReport.Write(comparison.ToReport(notes, request.Zone), console.Output);
            }

            var broken = new[] { before, after }.FirstOrDefault(side => !side.View.Result.IsValid);
            await console.Error.WriteAsync(broken is null ? "" : $"aia: {broken.Name}: {broken.View.Message}{Environment.NewLine}");
            return broken is null ? ExitCode.Done : ExitCode.Failed;

            async Task<ComparedState> LoadAsync(Argument<string> side)
            {
                var name = parsed.GetRequiredValue(side);
                var time = request.Inputs.IsEmpty ? null : HistoryArguments.Time(side.Name, name, request);
                var own = time is null ? request with { Inputs = [ExampleFiles.Resolve(name)] } : request with { From = time, To = time };
                using var history = await HistoryLoader.LoadAsync(calculator, own, notes, _ => { }, cancellation);

                // One step from the start to the end gives the last values, however small their changes.
                var state = history.States(history.To > history.From ? history.To - history.From : TimeSpan.FromDays(1)).Last();
                var view = runner.Complete(runner.Begin(state, references.For(state, cancellation)), stages, cancellation);
                return new(name, view, [.. catalogue.Site.Inputs.Select(each => history.LastStamp(each.Index))]);
            }
        });
        return command;
    }
}
