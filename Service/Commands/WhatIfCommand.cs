using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Physics.Files;
using Aia.Service.Hosting;
using Aia.Service.Live;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Sites;

namespace Aia.Service.Commands;

internal static class WhatIfCommand
{
    /// <summary>What is compared: a JSON key, a heading, a format, and the value.</summary>
    private static readonly (string Key, string Heading, string Format, Func<Result, TrackedMomentum?, double?> Read)[] Quantities =
    [
        ("tuneX", "Tune x", "F5", (result, _) => result.Tune?.X),
        ("tuneY", "Tune y", "F5", (result, _) => result.Tune?.Y),
        ("chromaticityX", "Chromaticity x", "F3", (result, _) => result.Analysis?.Chromaticity?.X),
        ("chromaticityY", "Chromaticity y", "F3", (result, _) => result.Analysis?.Chromaticity?.Y),
        ("aperturePlusMm", "Aperture +x (mm)", "F1", (result, _) => 1e3 * result.Aperture?.PlusM),
        ("apertureMinusMm", "Aperture -x (mm)", "F1", (result, _) => 1e3 * result.Aperture?.MinusM),
        ("trackedAperturePlusMm", "Tracked +x (mm)", "F1", (_, tracked) => 1e3 * tracked?.Aperture.PlusM),
        ("trackedApertureMinusMm", "Tracked -x (mm)", "F1", (_, tracked) => 1e3 * tracked?.Aperture.MinusM),
    ];

    public static Command Create()
    {
        var set = new Option<string[]>("--set") { Description = "PV=VALUE: a setting to try. Repeat it for more.", Required = true };
        var design = new Option<bool>("--design") { Description = "Start from the design settings, instead of reading the machine." };
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var command = new Command("whatif", "Show what a change would do, without making it.") { set, design, json };
        var siteArgument = new SiteArgument(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var site = siteArgument.Load(parsed);
            var request = WhatIfRequest.Parse(site, string.Join(' ', parsed.GetRequiredValue(set))) is { Settings.IsEmpty: false } asked ? asked : throw new InputException("--set needs PV=VALUE");
            var calculator = new Calculator(site);
            var before = calculator.Calculate(parsed.GetValue(design) ? MachineState.Design(site) : await ReadMachineAsync(site, cancellation));
            if (before.Status >= Status.BadInputs)
            {
                throw new IOException($"the machine cannot be modelled: {before.Message}. Add --design to start from the design settings.");
            }

            var trackedBefore = Analyzer.Confirm(before.Analysis! with { Momenta = [] }, calculator.Tracking, cancellation).OnMomentum;
            Print(request.Answer(calculator, before, calculator.Tracking, cancellation), trackedBefore, parsed.GetValue(json), parsed.InvocationConfiguration.Output);
            return ExitCode.Done;
        });
        return command;
    }

    private static async Task<MachineState> ReadMachineAsync(Site site, CancellationToken cancellation)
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

    private static void Print(WhatIfAnswer answer, TrackedMomentum? trackedBefore, bool asJson, TextWriter output)
    {
        var (before, after) = (answer.Before, answer.After);
        if (asJson)
        {
            var root = new JsonObject { ["request"] = answer.Request.ToString(), ["before"] = Side(before, trackedBefore), ["after"] = Side(after, answer.Tracked) };
            output.WriteLine(Encoding.UTF8.GetString(Json.ToUtf8(root, indented: true)));
            return;
        }

        var numbers = new ReportTable("Effect", ["", "Now", "After", "Change"], [.. Quantities.Select(quantity =>
        {
            var (now, then) = (quantity.Read(before, trackedBefore), quantity.Read(after, answer.Tracked));
            return (ImmutableArray<string>)[quantity.Heading, .. new[] { now, then, then - now }.Select(value => ReportTable.Number(value, quantity.Format))];
        })]);
        var states = new ReportTable("State", [], [["Now", $"{before.Status.Label()}: {before.Message}"], ["After", $"{after.Status.Label()}: {after.Message}"]]);
        TextReport.Write(new($"What if {answer.Request}", [numbers, states]), output);

        static JsonObject Side(Result result, TrackedMomentum? tracked) => new(
        [
            new("status", result.Status.Label()),
            new("message", result.Message),
            .. Quantities.Select(quantity => KeyValuePair.Create(quantity.Key, Json.Number(quantity.Read(result, tracked)))),
        ]);
    }
}
