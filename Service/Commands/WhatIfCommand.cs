using System.CommandLine;
using Aia.Physics.Files;
using Aia.Service.Reports;
using Aia.Service.Stages;
using Aia.Service.Trials;

namespace Aia.Service.Commands;

internal static class WhatIfCommand
{
    public static Command Create()
    {
        var command = new Command("whatif", "Show what a change would do, without making it.");
        var settings = new SettingsArgument(command, "A change to try");
        var scanOption =
            OptionValues.Named<string>("--scan", "NAME=FROM:TO[:N]", "Take one knob through N values (11 by default), as in SL1=90%:110%.");
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        command.AddAll(scanOption, json);
        var reports = new ReportArguments(command);
        var siteArgument = new SiteArgument(command);
        var start = new StartingState(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var (site, files, console) = (siteArgument.Load(parsed), reports.Read(parsed), parsed.InvocationConfiguration);
            var runner = AllStages.RunnerOf(site);
            var request = await settings.ReadAsync(parsed, runner.Calculator, cancellation);
            var scan = parsed.GetValue(scanOption) is { } text ? KnobScan.Parse(site, text) : null;
            if (scan is null && (request.IsEmpty || files.PlotFolder is not null))
            {
                throw new InputException(request.IsEmpty ? "--set needs PV=VALUE, or --scan a range" : "--plots needs --scan");
            }

            var before = await start.ReadAsync(parsed, runner, cancellation);
            var requests = scan?.Points.Select(point => request.Then([point])) ?? [request];
            var answers = requests.Select(each => runner.Try(each, before, before.Answers.Keys, cancellation)).ToList();
            var report = scan is null ? TrialReport.Of(answers[0]) : TrialReport.Of(request, scan, answers);
            if (parsed.GetValue(json))
            {
                Json.Print(scan is null ? TrialReport.ToJson(answers[0]) : TrialReport.ToJson(request, scan, answers), console.Output);
            }
            else
            {
                TextReport.Write(report, console.Output);
            }

            files.Save(report, console.Error);
            return ExitCode.Done;
        });
        return command;
    }
}
