using System.Net;
using System.Net.Sockets;
using Aia.Service.Hosting;
using Aia.Tests.Service.Live;

namespace Aia.Tests.Service.Hosting;

public class ReloadTests
{
    [Theory]
    [InlineData("--web:address=my host", "web.address must be an IP address")]
    [InlineData("--web:port=TAKEN", "the page cannot listen on")]
    [InlineData("--control:allow=10.1", "control.allow")]
    [InlineData("--alarms:limits:nothing:low:minor=1", "is not a scalar result")]
    [InlineData("--analysis:observationPoint=NOWHERE", "NOWHERE")]
    [InlineData("--folders:state=FILE/below", "cannot write in the folder")]
    public async Task What_serve_would_refuse_is_refused_before_anything_stops_and_by_check(string flag, string reason)
    {
        await using var machine = new SmallMachine();
        using var taken = new TcpListener(IPAddress.Loopback, Loopback.FreePort());
        taken.Start();
        flag = flag.Replace("TAKEN", $"{((IPEndPoint)taken.LocalEndpoint).Port}", StringComparison.Ordinal)
            .Replace("FILE", machine.Files.Path, StringComparison.Ordinal);
        string[] flags = [$"--folders:state={machine.Files.Folder.PathOf("state")}", "--epics:EPICS_CA_AUTO_ADDR_LIST=NO", flag];
        var first = await Daemon.StartAsync(machine.Setup(), machine.Log);
        await using var supervisor = new Supervisor(first, Prepare, machine.Log);

        await supervisor.ReloadAsync();
        var check = await Cli.RunAsync(["check", machine.Files.Path, "--offline", .. flags]);

        Assert.Same(first, supervisor.Daemon);
        Assert.Contains(
            machine.Log.Lines,
            line => line.Contains("the old site stays", StringComparison.Ordinal) && line.Contains(reason, StringComparison.Ordinal));
        Assert.Equal(2, check.ExitCode);
        Assert.Contains(reason, check.Output);

        DaemonSetup Prepare() =>
            DaemonSetup.For(machine.Files.Load(flags)) with { Server = Loopback.Server(), Client = Loopback.Client(machine.IocPort) };
    }
}
