using System.CommandLine;
using Aia.Physics.Files;

namespace Aia.Service.Commands;

/// <summary>Dispatches to the commands, and turns each failure into one line and an exit code.</summary>
internal static class CommandLine
{
    public static async Task<int> RunAsync(string[] arguments, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        var root = new RootCommand("Live dynamic aperture, tunes and detuning of a storage ring.")
        {
            DemoCommand.Create(),
            ServeCommand.Create(),
            SimCommand.Create(),
            CheckCommand.Create(),
            AnalyzeCommand.Create(),
            ReplayCommand.Create(),
            DiffCommand.Create(),
            ExportCommand.Create(),
            WhatIfCommand.Create(),
            InitCommand.Create(),
            ImportCommand.Create(),
        };

        var parsed = root.Parse(arguments);
        if (parsed.Errors.Count > 0)
        {
            foreach (var problem in parsed.Errors)
            {
                await error.WriteLineAsync($"aia: {problem.Message}");
            }

            await error.WriteLineAsync("Add --help to see the usage.");
            return ExitCode.BadInput;
        }

        var invocation = new InvocationConfiguration
        {
            Output = output,
            Error = error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = TimeSpan.FromSeconds(10),
        };
        try
        {
            return await parsed.InvokeAsync(invocation, cancellation);
        }
        catch (Exception failure)
        {
            await error.WriteLineAsync($"aia: {failure.Message}");
            return failure is InputException ? ExitCode.BadInput : ExitCode.Failed;
        }
    }
}
