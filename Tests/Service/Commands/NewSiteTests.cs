using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Service.Sites.Tables;
using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Commands;

/// <summary><c>aia init</c> and <c>aia import pytac</c>.</summary>
public sealed class NewSiteTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string Out => _folder.PathOf("site");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("nsls2/errors.lte")]
    [InlineData("diamond/I04.mat")]
    [InlineData("esrf-ebs/hmba.mat")]
    [InlineData("soleil/soleil.m")]
    [InlineData("sls2/sls.madx")]
    public async Task A_starter_site_runs_any_real_ring(string name)
    {
        await SucceedAsync("init", Repository.Shared($"machines/{name}"));
        var site = Site.Load(Out);
        var (design, model) = (RingOptics.Solve(site.Lattice).Linear!.Tune, new RingModel(site));

        var (quiet, noisy) = (
            model.Build(new VirtualMachine(site, quiet: true).Snapshot()), model.Build(new VirtualMachine(site, quiet: false).Snapshot()));

        Assert.Equal(design.X, RingOptics.Solve(quiet.Lattice).Linear!.Tune.X, 1e-7);
        Assert.Equal(design.Y, RingOptics.Solve(noisy.Lattice).Linear!.Tune.Y, 0.02);
        Assert.Empty(quiet.Problems.Concat(noisy.Problems).Select(problem => problem.Message));
    }

    [Fact]
    public async Task Odd_names_stay_text_and_nothing_is_overwritten_unasked()
    {
        var lattice = _folder.Write(
            "ring.lte",
            SmallSite.Lattice
                + "\"=A1, b\": KSEXT, L=0.001, K2=1\n\"#2\": \"=A1, b\"\nSOL: SOLE, KS=1\nALL: LINE=(RING, \"=A1, b\", \"#2\", SOL)\n");

        await SucceedAsync("init", lattice, "--treat", "SOL=drift");

        Assert.Contains("\"'=A1, b\",K2L,RING:_A1__b:K2L:SP", File.ReadAllText(Path.Combine(Out, "channels.csv")));
        Assert.Equal(["=A1, b", "#2"], Site.Load(Out).Inputs[^2..].Select(input => input.Label));
        var again = await Cli.RunAsync("init", lattice, "--treat", "SOL=drift", "--out", Out);
        Assert.Equal(2, again.ExitCode);
        Assert.Contains("site.json: this file exists", again.Error);
        await SucceedAsync("init", lattice, "--treat", "SOL=drift", "--force");
    }

    [Fact]
    public async Task Diamond_at_pytacs_currents_has_pytacs_strengths()
    {
        var currents = Repository.Shared("machines/diamond/currents.csv");
        await SucceedAsync("import", "pytac", Repository.Shared("machines/diamond/pytac"), Repository.Shared("machines/diamond/I04.mat"));
        var site = Site.Load(Out, $"--simulator:settings={currents}");

        var elements = new RingModel(site).Build(new VirtualMachine(site, quiet: true).Snapshot()).Lattice.Elements;

        using var table = Table.Open(currents, ["el_id"]);
        var rows = table.Rows().Select(
            row => (Element: elements[(int)row.Number(0) - 1], Order: row[2] == "b1" ? 1 : 2, PolynomB: row.Number(5))).ToArray();
        Assert.Equal(418, rows.Length);
        Assert.All(rows, row => Assert.Equal(1, row.Element.Normal(row.Order) / row.Element.LengthM / row.Order / row.PolynomB, 1e-6));
        Assert.Equal((173, "SR-DI-DCCT-01:SIGNAL"), (site.Bpms.Length, site.Find(InputKind.BeamCurrent)!.Pv));
    }

    [Fact]
    public async Task Infinite_limits_are_none_and_a_bends_supply_is_left_out()
    {
        _folder.Write("t/elements.csv", "type,length\nQuadrupole,0.3\nBend,1\n");
        _folder.Write("t/families.csv", "el_id,family\n");
        _folder.Write("t/epics_devices.csv", "el_id,name,field,get_pv,set_pv\n1,Q,b1,Q:I,Q:SET\n2,B,b0,B:I,B:SET\n");
        _folder.Write("t/unitconv.csv", "el_id,field,uc_type,uc_id,lower_lim,upper_lim\n1,b1,null,0,-Inf,200\n2,b0,pchip,4,-Inf,Inf\n");
        var lattice = _folder.Write("ring.lte", "Q: KQUAD, L=0.3, K1=0.1\nB: CSBEND, L=1, ANGLE=6.283185307179586\nR: LINE=(Q, B)\n");

        await SucceedAsync("import", "pytac", _folder.PathOf("t"), lattice);

        Assert.Equal(("Q:I", (double.NegativeInfinity, 200)), Site.Load(Out).Inputs.Select(input => (input.Pv, input.Range)).Single());
    }

    [Fact]
    public async Task Tables_of_another_ring_are_refused()
    {
        var result = await Cli.RunAsync(
            "import", "pytac", Repository.Shared("machines/diamond/pytac"), Repository.Shared("machines/soleil/soleil.m"), "--out", Out);

        Assert.Equal((2, false), (result.ExitCode, Directory.Exists(Out)));
        Assert.Contains("elements.csv:3: element 2 is a Drift of 4.38 m here, but SECT1 of 0 m in the lattice", result.Error);
    }

    private async Task SucceedAsync(params string[] arguments)
    {
        var (exitCode, _, error) = await Cli.RunAsync([.. arguments, "--out", Out]);
        Assert.True(exitCode == 0, error);
    }
}
