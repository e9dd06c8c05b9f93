using System.Text.Json.Nodes;

namespace Aia.Tests.Service.Commands;

public class AnalyzePointsTests
{
    private static readonly string Demo = Path.Combine(Repository.Root, "config", "demo", "ring.lte");

    [Theory]
    [InlineData("nsls2/errors.lte")]
    [InlineData("esrf-ebs/hmba.mat")]
    public async Task A_real_ring_agrees_with_the_tunes_that_pyAT_tracks(string name)
    {
        var path = Repository.Shared($"machines/{name}");
        var reference = JsonNode.Parse(File.ReadAllText(Path.ChangeExtension(path, ".footprint.json")))!;
        var expected = reference["footprint"]!;
        var points = string.Join(',', expected["xMm"]!.AsArray().Zip(expected["yMm"]!.AsArray(), (x, y) => $"{x}:{y}"));

        var momentum = (await JsonOf(path, $"--points={points}"))["momenta"]![0]!;

        var found = momentum["footprint"]!;
        bool[] valid = [.. found["valid"]!.AsArray().Select(flag => (bool)flag!)];
        Assert.InRange(valid.Count(flag => flag), 10, 12);
        foreach (var (i, plane) in Enumerable.Range(0, valid.Length).SelectMany(i => "XY".Select(plane => (i, plane))))
        {
            var tune = (double)expected[$"tune{plane}"]![i]!;
            Assert.Equal(tune, (double)found[$"trackedTune{plane}"]![i]!, 1e-4);
            Assert.True(!valid[i] || Math.Abs((double)found[$"tune{plane}"]![i]! - tune) < 1e-3, $"ν{plane} of point {i}");
        }

        var slopes = reference["anharmonicity"]!.AsObject();
        var tolerance = 0.02 * slopes.Max(slope => Math.Abs((double)slope.Value!));
        Assert.All(["xx", "xy", "yy"], key => Assert.Equal((double)slopes[key]!, (double)momentum["anharmonicity"]![key]!, tolerance));
    }

    [Fact]
    public async Task Each_momentum_has_its_points_in_order_and_nothing_is_tracked_with_no_turns()
    {
        var momenta = (await JsonOf(Demo, "--points=-1:0.5,0:0", "--points", "900:1", "--delta", "0,0.01", "--turns", "0"))["momenta"]!;

        Assert.Equal(2, momenta.AsArray().Count);
        Assert.All(momenta.AsArray(), momentum =>
        {
            var footprint = momentum!["footprint"]!;
            Assert.Equal("[-1,0,900]", footprint["xMm"]!.ToJsonString());
            Assert.Equal("[true,true,false]", footprint["valid"]!.ToJsonString());
            Assert.Equal("[null,null,null]", footprint["trackedTuneY"]!.ToJsonString());
            Assert.Equal((double)momentum["fractionalTune"]![1]!, (double)footprint["tuneY"]![1]!, 1e-8);
        });
    }

    [Theory]
    [InlineData("1,2", "'1' is not two numbers")]
    [InlineData("1:2:3", "'1:2:3' is not two numbers")]
    [InlineData("1:2mm", "'2mm' is not a number")]
    [InlineData(",", "at least one point")]
    [InlineData("1000:0", "less than 1 m")]
    public async Task Bad_points_are_refused_with_the_cause(string points, string cause)
    {
        var (exitCode, _, error) = await Cli.RunAsync("analyze", Demo, $"--points={points}");

        Assert.Equal(2, exitCode);
        Assert.Contains(cause, error, StringComparison.Ordinal);
    }

    private static async Task<JsonNode> JsonOf(params string[] arguments)
    {
        var (exitCode, output, error) = await Cli.RunAsync(["analyze", .. arguments, "--json"]);
        Assert.True(exitCode == 0, error);
        return JsonNode.Parse(output)!;
    }
}
