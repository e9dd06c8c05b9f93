using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Aia.Tests.Support;

/// <summary>Runs Python scripts whose client is the real libca, through Debian's python3-pyepics.</summary>
internal static class LibCa
{
    private const string Python = "/usr/bin/python3";

    private const string Preamble = """
        import ctypes, math, sys, time
        import epics
        from epics import ca, caget, caput, dbr

        def until(condition, what=""):
            deadline = time.time() + 60
            while not condition():
                assert time.time() < deadline, "never came true: " + str(what)
                ca.poll(evt=0.005)

        def connect(name):
            channel = ca.create_channel(name, auto_cb=False)
            until(lambda: ca.isConnected(channel), name)
            return channel

        """;

    private static readonly Lazy<bool> IsInstalled = new(
        () => File.Exists(Python) && Directory.Exists("/usr/lib/python3/dist-packages/epics"));

    /// <summary>Fails the test if the script fails, and returns what it printed. Skips the test where pyepics is absent.</summary>
    public static async Task<string> RunAsync(string script, params int[] ports)
    {
        Assert.SkipUnless(IsInstalled.Value, "Debian's python3-pyepics is not installed.");

        // libca takes a busy repeater port for a running repeater, and then starts none that would outlive the test.
        using var repeater = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var start = new ProcessStartInfo(Python, ["-c", $"{Preamble}\n{script}"])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in Loopback.Variables(ports))
        {
            start.Environment[name] = value;
        }

        start.Environment["EPICS_CA_REPEATER_PORT"] = $"{((IPEndPoint)repeater.Client.LocalEndPoint!).Port}";
        using var python = Process.Start(start)!;
        using var deadline = new CancellationTokenSource(3 * Eventually.Patience);
        await using var kill = deadline.Token.Register(python.Kill);
        var (output, error) = (
            python.StandardOutput.ReadToEndAsync(CancellationToken.None), python.StandardError.ReadToEndAsync(CancellationToken.None));
        await python.WaitForExitAsync(CancellationToken.None);
        Assert.True(python.ExitCode == 0, $"{await error}\n{await output}");
        return await output;
    }
}
