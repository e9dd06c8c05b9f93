using System.Text.Json.Nodes;

namespace Aia.Tests.Service.Commands;

public class AnalyzeApertureTests
{
    [Fact]
    public async Task A_step_wider_than_the_aperture_is_called_too_coarse()
    {
        var (_, output, _) = await Cli.RunAsync(["analyze", Repository.Shared("machines/esrf/esrf.m"), "--step", "20"]);

        Assert.Contains("the tracking step of 20 mm is too coarse", output);
    }

    [Fact]
    public async Task The_JSON_says_how_sure_the_edge_is_and_where_each_tune_comes_from()
    {
        var (_, output, _) = await Cli.RunAsync(["analyze", Repository.Shared("machines/esrf/esrf.m"), "--json"]);
        var ring = JsonNode.Parse(output)!["momenta"]![0]!;

        // pyAT's edge is between 15 and 15.5 mm.
        Assert.InRange((double)ring["apertureLowMm"]!["plus"]!, 5, 15.5);
        Assert.InRange((double)ring["apertureHighMm"]!["plus"]!, 15, 20);
        Assert.Equal(
            ["invariant", "tracking"], ring["detuning"]!["source"]!.AsArray().Select(source => (string)source!).Distinct().Order());
    }
}
