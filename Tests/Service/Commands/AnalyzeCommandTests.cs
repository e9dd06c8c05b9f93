using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;
using SkiaSharp;

namespace Aia.Tests.Service.Commands;

public sealed class AnalyzeCommandTests : IDisposable
{
    private const int Cells = 8;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_tables_give_the_tune_and_both_sides_of_the_aperture()
    {
        var (exitCode, output, _) = await Cli.RunAsync("analyze", Ring(), "--turns", "64");

        Assert.Equal(0, exitCode);
        Assert.Contains(Optics().Tune.ToString("F6", CultureInfo.InvariantCulture), output);
        Assert.Contains("tracked for 64 turns", output);
        Assert.Matches(@"\+x .*dynamic", output);
        Assert.Matches(@"-x .*dynamic", output);
    }

    [Fact]
    public async Task The_observation_point_moves_beta_as_the_cell_matrix_says()
    {
        var (atStart, atQd) = (await JsonAsync(Ring(), "--turns", "0"), await JsonAsync(Ring(), "--turns", "0", "--observe", "middle"));

        Assert.Equal(Optics().BetaM, (double)atStart["betaAtStart"]![1]!, 1e-6);
        Assert.Equal(Optics(sign: -1).BetaM, (double)atQd["betaAtStart"]![1]!, 1e-6);
        Assert.Equal(Optics().Tune, (double)atQd["tune"]![1]!, 1e-8);
        Assert.Null(atStart["momenta"]![0]!["trackedApertureMm"]);
    }

    [Fact]
    public async Task Without_amplitudes_the_detuning_covers_both_sides()
    {
        var detuning = (await JsonAsync(Ring(), "--turns", "64"))["momenta"]![0]!["detuning"]!.AsObject();

        var amplitudes = detuning["xMm"]!.AsArray().GetValues<double>().ToList();
        Assert.True(amplitudes[0] < 0 && amplitudes[^1] > 0);
        Assert.Equal(amplitudes.Order(), amplitudes);
        Assert.All(detuning, column => Assert.Equal(amplitudes.Count, column.Value!.AsArray().Count));
    }

    [Fact]
    public async Task An_amplitude_outside_the_last_torus_has_no_tune()
    {
        var detuning = (await JsonAsync(Ring(), "--delta", "-0.001", "--amplitudes", "-1,900"))["momenta"]![0]!["detuning"]!;

        Assert.Equal([-1, 900], detuning["xMm"]!.AsArray().GetValues<double>());
        Assert.Equal([true, false], detuning["valid"]!.AsArray().GetValues<bool>());
        Assert.Null(detuning["tuneX"]![1]);
        Assert.Null(detuning["trackedTuneX"]![1]);
    }

    [Fact]
    public async Task Monitors_that_share_a_name_are_all_listed()
    {
        var orbits = (await JsonAsync(Ring(), "--turns", "0"))["bpmOrbitMm"]!.AsObject();

        Assert.Equal(["BPM", .. Enumerable.Range(2, Cells - 1).Select(i => $"BPM#{i}")], orbits.Select(pair => pair.Key));
    }

    [Fact]
    public async Task The_heavy_parts_come_only_with_full()
    {
        var (quick, full) = (await JsonAsync(Ring(), "--turns", "64"), await JsonAsync(Ring(), "--turns", "64", "--full"));

        Assert.All(["dispersion", "xyAperture", "trackedXyAperture", "frequencyMap", "momentumAperture"], key =>
        {
            Assert.Null(quick[key]);
            Assert.NotNull(full[key]);
        });
    }

    [Fact]
    public async Task A_physical_aperture_is_named_as_the_limit()
    {
        var tracked = (await JsonAsync(Ring(), "--physical-apertures", "--step", "0.3"))["momenta"]![0]!["trackedApertureMm"]!;

        Assert.Equal("physical", (string?)tracked["plusLimit"]);
        Assert.Equal(1.8, (double)tracked["plus"]!);
    }

    [Theory]
    [InlineData("--quadrupole-fringes")]
    [InlineData("--exact-hamiltonian")]
    public async Task A_model_flag_changes_the_detuning_but_not_the_tune(string flag)
    {
        var (plain, other) = (
            await JsonAsync(Ring(), "--turns", "0", "--amplitudes", "10"),
            await JsonAsync(Ring(), "--turns", "0", "--amplitudes", "10", flag));

        Assert.Equal(Optics().Tune, (double)other["tune"]![1]!, 2e-5);
        Assert.NotEqual(
            (double)plain["momenta"]![0]!["detuning"]!["tuneX"]![0]!, (double)other["momenta"]![0]!["detuning"]!["tuneX"]![0]!, 1e-7);
    }

    [Fact]
    public async Task An_unmodelled_element_is_refused_until_it_has_a_treatment()
    {
        var path = Ring(straight: "RFDF, L=0.8, VOLTAGE=1e6");

        var (exitCode, _, error) = await Cli.RunAsync("analyze", path);
        var treated = await JsonAsync(path, "--turns", "0", "--treat", "straight=drift");

        Assert.Equal(2, exitCode);
        Assert.Contains("STRAIGHT", error);
        Assert.Contains(treated["notes"]!.AsArray(), note => note!.ToString().Contains("STRAIGHT", StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_unstable_ring_fails_and_says_why()
    {
        var (exitCode, output, error) = await Cli.RunAsync("analyze", Ring(k1: 9), "--json", "--plots", _folder.PathOf("plots"));

        Assert.Equal(1, exitCode);
        Assert.Contains("unstable", error, StringComparison.OrdinalIgnoreCase);
        Assert.Equal("unstable", (string?)JsonNode.Parse(output)!["status"]);
    }

    [Theory]
    [InlineData("--delta", "1.5%", "1.5%")]
    [InlineData("--delta", "1.5", "0.015")]
    [InlineData("--energy", "2,7", "decimal point")]
    [InlineData("--amplitudes", "NaN", "NaN")]
    [InlineData("--order", "99", "order")]
    [InlineData("--turns", "-1", "turns")]
    [InlineData("--observe", "nowhere", "nowhere")]
    [InlineData("--treat", "WIG", "NAME=drift")]
    [InlineData("--report", "ring.lte", ".html")]
    public async Task A_bad_option_is_named(string option, string value, string hint)
    {
        var (exitCode, output, error) = await Cli.RunAsync("analyze", Ring(), option, value);

        Assert.Equal((2, ""), (exitCode, output));
        Assert.Contains(hint, error);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(0)]
    public async Task Every_figure_is_drawn_with_or_without_sextupoles(double k2)
    {
        var (exitCode, _, error) = await Cli.RunAsync("analyze", Ring(k2: k2), "--turns", "64", "--plots", _folder.PathOf("plots"));

        Assert.True(exitCode == 0, error);
        var files = Directory.GetFiles(_folder.PathOf("plots"), "*.png");
        Assert.Equal(10, files.Length);
        Assert.All(files, file =>
        {
            using var image = SKBitmap.Decode(file);
            Assert.Contains(image.Pixels, pixel => Math.Abs(pixel.Blue - pixel.Red) > 100 || pixel == new SKColor(0x22, 0x22, 0x22));
        });
    }

    /// <summary>The vertical optics, which sector bends leave alone, from the matrix of one cell of thick quadrupoles.</summary>
    private static (double Tune, double BetaM) Optics(int sign = 1)
    {
        // Half a cell is symmetric about both of its ends, so its matrix [a b; c d] gives cos μ = ad + bc and β² = −bd/ac.
        double[] matrix = [1, 0, 0, 1];
        foreach (var (k, length) in new[] { (-sign * 1.3, 0.2), (0, 2.0), (sign * 1.3, 0.2) })
        {
            var root = Complex.Sqrt(k);
            var (cos, sin) = (Complex.Cos(root * length).Real, k == 0 ? length : (Complex.Sin(root * length) / root).Real);
            matrix =
            [
                (cos * matrix[0]) + (sin * matrix[2]),
                (cos * matrix[1]) + (sin * matrix[3]),
                (cos * matrix[2]) - (k * sin * matrix[0]),
                (cos * matrix[3]) - (k * sin * matrix[1]),
            ];
        }

        var (a, b, c, d) = (matrix[0], matrix[1], matrix[2], matrix[3]);
        return (Cells * Math.Acos((a * d) + (b * c)) / Math.Tau, Math.Sqrt(-b * d / (a * c)));
    }

    private static async Task<JsonNode> JsonAsync(params string[] arguments)
    {
        var (exitCode, output, error) = await Cli.RunAsync(["analyze", .. arguments, "--json"]);
        Assert.True(exitCode == 0, error);
        return JsonNode.Parse(output)!;
    }

    private string Ring(double k1 = 1.3, double k2 = 8, string straight = "DRIF, L=0.8") => _folder.Write("fodo.lte", FormattableString.Invariant($"""
        QF: KQUAD, L=0.2, K1={k1}
        QD: KQUAD, L=0.2, K1={-k1}
        SF: KSEXT, L=0.2, K2={k2}
        B: CSBEND, L=1, ANGLE={Math.PI / Cells}
        STRAIGHT: {straight}
        BPM: MONI
        MIDDLE: MARK
        SLIT: RCOL, X_MAX=0.002, Y_MAX=0.002
        CELL: LINE=(BPM, QF, SF, B, STRAIGHT, QD, MIDDLE, QD, STRAIGHT, B, SF, QF)
        RING: LINE=(SLIT, {Cells}*CELL)
        """));
}
