using System.CommandLine;
using System.Net.Sockets;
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
            ModelCommand.Create(),
            AdviseCommand.Create(),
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
            // Bad input, a lost source and an interrupt explain themselves. Anything else is our fault, and needs its stack.
            var isExpected =
                failure is InputException or IOException or UnauthorizedAccessException or SocketException or OperationCanceledException;
            await error.WriteLineAsync(isExpected ? $"aia: {failure.Message}" : $"aia: {failure.Message}{Environment.NewLine}{failure}");
            return failure is InputException ? ExitCode.BadInput : ExitCode.Failed;
        }
    }
}
