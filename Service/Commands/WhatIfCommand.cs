using System.CommandLine;
using System.Text.Json.Nodes;
using Aia.Physics.Files;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Stages;

namespace Aia.Service.Commands;

internal static class WhatIfCommand
{
    public static Command Create()
    {
        var set = new Option<string[]>("--set") { Description = "PV=VALUE: a setting to try. Repeat it for more.", Required = true };
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var command = new Command("whatif", "Show what a change would do, without making it.") { set, json };
        var siteArgument = new SiteArgument(command);
        var start = new StartingState(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var site = siteArgument.Load(parsed);
            var request = WhatIfRequest.Parse(site, string.Join(' ', parsed.GetRequiredValue(set)));
            if (request.Settings.IsEmpty)
            {
                throw new InputException("--set needs PV=VALUE");
            }

            var runner = AllStages.RunnerOf(site);
            var before = await start.ReadAsync(parsed, runner, cancellation);
            Print(runner.Try(request, before, before.Answers.Keys, cancellation), parsed.GetValue(json), parsed.InvocationConfiguration.Output);
            return ExitCode.Done;
        });
        return command;
    }

    private static void Print(WhatIfAnswer answer, bool asJson, TextWriter output)
    {
        var (request, before, after) = answer;
        if (asJson)
        {
            Json.Print(new JsonObject { ["request"] = request.ToString(), ["before"] = ResultJson.Tried(before), ["after"] = ResultJson.Tried(after) }, output);
            return;
        }

        var states = new ReportTable("State", [], [["Now", Verdict(before)], ["After", Verdict(after)], ["Judged against", Against(after.Reference)]]);
        TextReport.Write(new($"What if {request}", [states, NumbersTable.Of("Effect", ("Now", before), ("After", after))]), output);

        static string Verdict(View view) => $"{view.Status.Label()}: {view.Message}";

        string Against(Reference? reference) => reference is null ? "no reference"
            : reference.Result.State.Time == before.Result.State.Time ? "the starting state"
            : $"the reference of {Json.Time(reference.Result.State.Time)}";
    }
}
