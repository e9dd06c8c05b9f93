using System.CommandLine;
using Aia.Physics.Analysis;
using Aia.Service.Pipeline;
using Aia.Service.Replay;
using Aia.Service.Replay.Sources;
using Aia.Service.Reports;

namespace Aia.Service.Commands;

/// <summary><c>aia diff</c>: two snapshots or times, and the supplies behind their difference.</summary>
internal static class DiffCommand
{
    public static Command Create()
    {
        var command = new Command("diff", "Compare two snapshots, or two times of one history, and rank the supplies that moved.");
        var site = new SiteArgument(command);
        var a = new Argument<string>("A") { Description = "A file or folder, as it stands at its end; or with --input, a time." };
        var b = new Argument<string>("B") { Description = "The same, for the later state." };
        var input = OptionValues.Named<string[]>("--input", "FILE_OR_URL", "The history in which A and B are times. May be repeated.");
        var track = new Option<bool>("--track") { Description = "Confirm both apertures by tracking." };
        var json = new Option<bool>("--json") { Description = "Print JSON instead of tables." };
        command.Add(a);
        command.Add(b);
        command.AddAll(input, track, json);
        var histories = new HistoryArguments(command, Retrieval.AtTime);
        command.SetAction(async (parsed, cancellation) =>
        {
            var (request, notes, console) = (histories.Read(parsed, parsed.GetValue(input) ?? []), new HistoryNotes(), parsed.InvocationConfiguration);
            var calculator = new Calculator(site.Load(parsed));
            var (before, after) = (await LoadAsync(a), await LoadAsync(b));
            var comparison = new Comparison(before, after, calculator.Rank(before.Result.State, after.Result.State, cancellation));
            if (parsed.GetValue(json))
            {
                Json.Print(comparison.ToJson(), console.Output);
                TextReport.Write(new("", [new("Notes", [], [.. notes.Rows()])]), console.Error);
            }
            else
            {
                TextReport.Write(comparison.ToReport(calculator.Site, notes, request.Zone), console.Output);
            }

            var broken = new[] { before, after }.FirstOrDefault(side => !side.Result.IsValid);
            await console.Error.WriteAsync(broken is null ? "" : $"aia: {broken.Name}: {broken.Result.Message}{Environment.NewLine}");
            return broken is null ? ExitCode.Done : ExitCode.Failed;

            async Task<ComparedState> LoadAsync(Argument<string> side)
            {
                var name = parsed.GetRequiredValue(side);
                var time = request.Inputs.IsEmpty ? null : HistoryArguments.Time(side.Name, name, request);
                var own = time is null ? request with { Inputs = [ExampleFiles.Resolve(name)] } : request with { From = time, To = time };
                using var history = await HistoryLoader.LoadAsync(calculator, own, notes, _ => { }, cancellation);

                // One step from the start to the end gives the last values, however small their changes.
                var result = calculator.Calculate(history.States(history.To > history.From ? history.To - history.From : TimeSpan.FromDays(1)).Last());
                var tracked = parsed.GetValue(track) && result.IsValid ? Analyzer.Confirm(result.Analysis! with { Momenta = [] }, calculator.Tracking, cancellation).OnMomentum : null;
                return new(name, result, tracked, [.. calculator.Site.Inputs.Select(each => history.LastStamp(each.Index))]);
            }
        });
        return command;
    }
}
