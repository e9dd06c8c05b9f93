using System.Globalization;
using System.Text.Json.Nodes;

namespace Aia.Tests.Service.Commands;

/// <summary>The whole command against pyAT's values for the real rings, at the tolerances that come with them.</summary>
public class AnalyzeReferenceTests
{
    [Theory]
    [InlineData("nsls2/20170905_bare.lte")]
    [InlineData("nsls2/errors.lte")]
    [InlineData("nsls2/sextupole-trip.lte")]
    [InlineData("diamond/I04.mat")]
    [InlineData("esrf-ebs/hmba.mat")]
    [InlineData("soleil/soleil.m")]
    [InlineData("sls2/sls.madx", "--line", "ring", "--energy", "2.7")]
    public async Task A_real_ring_agrees_with_pyAT(string name, params string[] flags)
    {
        var path = Repository.Shared($"machines/{name}");
        var reference = JsonNode.Parse(File.ReadAllText(Path.ChangeExtension(path, ".reference.json")))!;
        foreach (var expected in reference["momenta"]!.AsArray().Select(node => node!))
        {
            var amplitudes = string.Join(',', expected["detuning"]!["xMm"]!.AsArray().Take(3));
            var (exitCode, output, error) = await Cli.RunAsync(
                ["analyze", path, "--delta", expected["delta"]!.ToString(), "--amplitudes", amplitudes, "--json", .. flags]);
            Assert.True(exitCode == 0, error);
            var ring = JsonNode.Parse(output)!;
            var actual = ring["momenta"]!.AsArray().Single()!;

            Near(reference, ring, "circumference", _ => 1e-4);
            Near(reference, ring, "tune", _ => 2e-5);
            Near(reference, ring, "chromaticity", _ => 0.005);
            Near(reference, ring, "betaAtStart", beta => 1e-4 * beta);
            foreach (var (monitor, _) in reference["bpmOrbitMm"]?.AsObject() ?? [])
            {
                Near(reference["bpmOrbitMm"]!, ring["bpmOrbitMm"]!, monitor, _ => 1e-4);
            }

            Near(expected, actual, "closedOrbit", _ => 5e-8);
            Near(expected, actual, "fractionalTune", _ => 2e-5);
            Near(expected["detuning"]!["tuneX"]!, actual["detuning"]!["trackedTuneX"]!, _ => 1e-4, "tracked tune");
            if (name.StartsWith("nsls2", StringComparison.Ordinal))
            {
                Near(expected["detuning"]!["tuneX"]!, actual["detuning"]!["tuneX"]!, _ => 2e-4, "invariant's tune");
            }

            var stepMm = (double)expected["trackedApertureMm"]!["step"]!;
            Near(expected["trackedApertureMm"]!, actual["trackedApertureMm"]!, "plus", mm => Math.Max(0.1 * mm, 2 * stepMm) + 1e-9);
            Near(expected["trackedApertureMm"]!, actual["trackedApertureMm"]!, "minus", mm => Math.Max(0.1 * mm, 2 * stepMm) + 1e-9);
        }
    }

    private static void Near(JsonNode expected, JsonNode actual, string key, Func<double, double> tolerance) =>
        Near(expected[key]!, actual[key]!, tolerance, key);

    private static void Near(JsonNode expected, JsonNode actual, Func<double, double> tolerance, string what)
    {
        var pairs = Numbers(expected).Zip(Numbers(actual)).ToList();
        Assert.NotEmpty(pairs);
        Assert.All(pairs, pair => Assert.True(
            Math.Abs(pair.Second - pair.First) <= tolerance(pair.First),
            string.Create(CultureInfo.InvariantCulture, $"{what} is {pair.Second}, not {pair.First}")));

        static IEnumerable<double> Numbers(JsonNode node) =>
            node is JsonArray array ? array.Select(item => (double?)item ?? double.NaN) : [(double)node];
    }
}
