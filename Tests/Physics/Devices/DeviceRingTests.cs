using System.Text.Json.Nodes;
using Aia.Physics.Analysis;
using Aia.Physics.Formats;
using Aia.Physics.Optics;

namespace Aia.Tests.Physics.Devices;

/// <summary>Whole rings with devices, against pyAT. They meet the tolerances of rings that have none.</summary>
public class DeviceRingTests
{
    [Theory]
    [InlineData("nsls2/3dw.lte")]
    [InlineData("nsls2/3dw.mat")]
    [InlineData("diamond/wigglers.mat")]
    public void A_real_ring_agrees_with_pyAT(string name)
    {
        var path = Repository.Shared($"machines/{name}");
        var reference = JsonNode.Parse(File.ReadAllText(Path.ChangeExtension(path, ".reference.json")))!;
        var expected = reference["momenta"]![0]!;
        var amplitudesM = Numbers(expected["detuning"]!["xMm"]).Select(mm => mm / 1e3);
        var stepM = (double)expected["trackedApertureMm"]!["step"]! / 1e3;
        var lattice = LatticeFile.Read(path, new() { EnergyGeV = 3 }).Lattice;

        var analysis = Analyzer.Analyze(lattice, new() { Momenta = [0], AmplitudesM = [.. amplitudesM] });
        var tracked = Analyzer.Confirm(analysis, new() { StepM = stepM, Threads = 1 }, TestContext.Current.CancellationToken).OnMomentum!;

        var (optics, from) = (analysis.OnMomentum.Optics!, Numbers(expected["oneTurn"]!["from"]));
        var to = analysis.OnMomentum.RingOptics.Track(new(from[0], from[1], from[2], from[3]));
        Near(reference["tune"], [optics.Tune.X, optics.Tune.Y], _ => 2e-5);
        Near(reference["chromaticity"], [analysis.Chromaticity!.Value.X, analysis.Chromaticity.Value.Y], _ => 0.005);
        Near(reference["betaAtStart"], [optics.BetaM.X, optics.BetaM.Y], betaM => 1e-4 * betaM);
        Near(expected["oneTurn"]!["to"], [to.XM, to.Px, to.YM, to.Py], _ => 1e-5);
        Near(expected["detuning"]!["tuneX"], [.. tracked.Tunes.Select(tune => tune ?? double.NaN)], _ => 1e-4);
        foreach (var aperture in new[] { tracked.Aperture, analysis.OnMomentum.Aperture!.Value })
        {
            Assert.Equal(1, 1e3 * aperture.PlusM / (double)expected["trackedApertureMm"]!["plus"]!, 0.1);
            Assert.Equal(1, 1e3 * aperture.MinusM / (double)expected["trackedApertureMm"]!["minus"]!, 0.1);
        }
    }

    [Theory]
    [InlineData("kickmap-off.m", 2.140465, 1.449431, double.NaN)]
    [InlineData("kickmap.m", 2.140465, 1.464935, -3.28)]
    [InlineData("kickmap.json", 2.140465, 1.464935, -3.28)]
    [InlineData("wiggler.json", 2.140465, 1.474927, -3.98)]
    [InlineData("wiggler.lte", 2.140465, 1.474927, double.NaN)]
    [InlineData("solenoid.madx", 2.150188, 1.478823, double.NaN)]
    public void A_small_ring_agrees_with_pyAT(string name, double tuneX, double tuneY, double chromaticityY)
    {
        var optics = RingOptics.Solve(LatticeFile.Read(Repository.Shared($"cases/lattices/{name}"), new() { EnergyGeV = 1 }).Lattice);

        Assert.Equal(tuneX, optics.Linear!.Tune.X, 2e-6);
        Assert.Equal(tuneY, optics.Linear.Tune.Y, 2e-6);
        Assert.False(Math.Abs(Dispersion.FirstOrder(optics)!.Value.Chromaticity.Y - chromaticityY) > 0.005);
    }

    private static double[] Numbers(JsonNode? array) => [.. array!.AsArray().Select(number => (double)number!)];

    private static void Near(JsonNode? expected, double[] actual, Func<double, double> tolerance)
    {
        Assert.Equal(Numbers(expected).Length, actual.Length);
        Assert.All(Numbers(expected).Zip(actual), pair => Assert.Equal(pair.First, pair.Second, tolerance(pair.First)));
    }
}
