using System.Text.Json;

namespace Aia.Tests.Service.Web;

public class PythonExampleTests
{
    [Fact]
    public async Task The_example_follows_a_trip_with_pyepics_and_over_HTTP()
    {
        await using var demo = new RunningDemo("--quiet-machine");
        await demo.StartAsync();

        var output = await LibCa.RunAsync(
            $$"""
            import urllib.request
            sys.dont_write_bytecode = True
            sys.path.insert(0, {{JsonSerializer.Serialize(Path.Combine(Repository.Root, "examples"))}})
            from follow import follow
            urllib.request.install_opener(urllib.request.build_opener(urllib.request.ProxyHandler({})))
            url = "{{demo.Http.BaseAddress}}"
            both = [follow("AIA:"), follow(url)]
            for lines in both:
                print(next(lines))
            trip = urllib.request.Request(url + "api/scenario", b'{"name": "supplyTrip"}', {"Content-Type": "application/json"})
            urllib.request.urlopen(trip)
            for lines in both:
                print(next(line for line in lines if "ALARM" in line and "has tripped" in line))
            """,
            demo.Port);

        var soundMm = (double)(await demo.GetAsync("api/result"))["reference"]!["apertureMm"]!["plus"]!;
        var lines = output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(4, lines.Length);
        Assert.All(lines[..2], line => Assert.Contains($"OK: aperture {soundMm:F1} mm.", line));
        Assert.All(lines[2..], line => Assert.Matches(@"^\d+ ALARM: aperture \d\.\d mm\. the aperture is \d+ % below the reference", line));
    }
}
