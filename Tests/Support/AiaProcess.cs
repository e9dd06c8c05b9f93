using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace Aia.Tests.Support;

/// <summary>The real program in a process of its own, kept on loopback.</summary>
internal sealed class AiaProcess : IDisposable
{
    public const int HangUp = 1, Terminate = 15;

    private readonly Process _process;
    private readonly StringBuilder _printed = new();

    public AiaProcess(string[] arguments, Dictionary<string, string>? variables = null)
    {
        var dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start = new ProcessStartInfo(
            dotnet,
            [Path.Combine(AppContext.BaseDirectory, "aia.dll"), .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Remove("NOTIFY_SOCKET");
        start.Environment["AIA_WEB__PORT"] = "0";
        foreach (var (name, value) in Loopback.Variables().Concat(variables ?? []))
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        _process.OutputDataReceived += Collect;
        _process.ErrorDataReceived += Collect;
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    /// <summary>Standard output and standard error, so far.</summary>
    public string Printed
    {
        get
        {
            lock (_printed)
            {
                return _printed.ToString();
            }
        }
    }

    public Task PrintsAsync(string text) =>
        Eventually.TrueAsync(() => Printed.Contains(text, StringComparison.Ordinal), () => $"'{text}' in: {Printed}");

    public void Signal(int signal)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no signals.");
        Assert.Equal(0, Kill(_process.Id, signal));
    }

    public async Task<int> ExitCodeAsync()
    {
        await _process.WaitForExitAsync(Eventually.Deadline);
        return _process.ExitCode;
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);

    private void Collect(object sender, DataReceivedEventArgs line)
    {
        lock (_printed)
        {
            _printed.Append(line.Data is null ? "" : line.Data + "\n");
        }
    }
}
