using System.Text;
using Aia.Physics.Files;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Sites;
using Aia.Service.Sites.Options;
using CsCheck;
using Microsoft.Extensions.Configuration;

namespace Aia.Tests.Service.Sites;

public sealed class SiteFileTests
{
    private const string Channels = "element,quantity,setpoint_pv,readback_pv,scale\nQF,K1L,QF:SP,QF:RB,0.01\n";

    [Fact]
    public void The_built_in_site_is_the_published_ring()
    {
        var site = Site.Load(Site.BuiltInPath);
        var ring = new RingModel(site).Build(MachineState.Design(site));

        var tune = RingOptics.Solve(ring.Lattice).Linear!.Tune;
        Assert.Equal(791.958, ring.Lattice.CircumferenceM, 1e-6);
        Assert.Equal(33.22, tune.X, 2e-3);
        Assert.Equal(16.26, tune.Y, 2e-3);
        Assert.Equal((45, 300, 360), (Count(InputKind.Sextupole), Count(InputKind.Quadrupole), Count(InputKind.Bpm)));
        Assert.Empty(ring.Problems);
        Assert.Empty(site.Warnings);

        int Count(InputKind kind) => site.Inputs.Count(input => input.Kind == kind);
    }

    [Fact]
    public void The_real_tables_give_the_reference_tunes()
    {
        var site = Site.Load(Repository.Shared("machines/nsls2/site.json"));
        var currents = Aia.Service.Sites.Tables.SettingsTable.Read(site.Options.Simulator.Settings!, site);

        var ring = new RingModel(site)
            .Build(new(default, [.. site.Inputs.Select(input => Reading.Good(currents.GetValueOrDefault(input.Index)))]));

        var tune = RingOptics.Solve(ring.Lattice).Linear!.Tune;
        Assert.Equal(1104, site.Inputs.Length);
        Assert.Equal(33.2212816, tune.X, 2e-5);
        Assert.Equal(16.2597848, tune.Y, 2e-5);
        Assert.Empty(ring.Problems);
    }

    [Theory]
    [InlineData("\"momnta\": [0]", "site.json:4: unknown key 'momnta'; did you mean 'momenta'?")]
    [InlineData("\"orbit\": { \"mod\": \"design\" }", "site.json:4: unknown key 'orbit.mod'; did you mean 'mode'?")]
    [InlineData("\"energyGeV\": 3", "did you mean 'lattice.energyGeV'?")]
    [InlineData("\"orbit\": { \"mode\": \"fitted\" }", "'orbit.mode' must be one of design, correctors, measured, not 'fitted'")]
    [InlineData("\"orbit\": \"design\"", "'orbit' takes keys in { }: mode, ")]
    [InlineData("\"momenta\": [1.5]", "'momenta' must be from -0.2 to 0.2, not 1.5")]
    [InlineData("\"prefix\": [\"A\"]", "'prefix' takes a single value")]
    [InlineData("\"prefix\": \"MY RING:\"", "'prefix' must be the start of a PV name")]
    [InlineData("\"Channels\": \"other.csv\"", "site.json:4: 'Channels' is set twice; the first is on line 3")]
    [InlineData("\"name\": \"a\" \"prefix\": \"b\"", "site.json:4: this is not a site file in JSON")]
    [InlineData("\"reference\": \"C:\\data\\x.csv\"", @"Write paths with / or \\.")]
    [InlineData("\"orbit\": { \"mode\": \"measured\" }", "no BPM is bound")]
    [InlineData("\"tuneTrim\": { \"families\": [\"QF\", \"QD\"] }", "tuneTrim needs beam.tuneX.pv")]
    [InlineData("\"tuneTrim\": { \"families\": [\"QF\", \"QX*\"] }", "no quadrupole matches 'QX*'")]
    [InlineData("\"tuneTrim\": { \"families\": [\"QF#1\", \"QF#2\"] }", "cannot move the two tunes separately")]
    [InlineData("\"beam\": { \"nominalRfHz\": 5e8 }", "needs beam.rf.pv")]
    [InlineData("\"beam\": { \"energy\": { \"pv\": \"E\" } }", "beam.energy.pv would change nothing")]
    [InlineData("\"beam\": { \"current\": { \"pv\": \"QF:SP\" } }", "QF:SP is already QF#1 and 11 more")]
    public void A_faulty_key_is_named(string keys, string expected)
    {
        using var small = new SmallSite(Channels, keys);
        Assert.Contains(expected, small.Refusal());
    }

    [Fact]
    public void Flags_override_variables_which_override_the_file()
    {
        using var small = new SmallSite(
            Channels, """ "prefix": "FILE:", "name": "file", "momenta": [0.01, 0.02], "orbit": { "bpmNoiseUm": 3 } """);
        var environment = new ConfigurationBuilder().AddInMemoryCollection(new Dictionary<string, string?>
        {
            ["PREFIX"] = "ENV:",
            ["NAME"] = "env",
            ["ORBIT:MODE"] = "Design",
            ["HOME"] = "not ours",
        }).Build();
        var findings = new Findings();

        var options = SiteFileReader.Read(
            small.Path, environment, ["--name", "flag", "--momenta:1=-0.02", "--lattice.exactHamiltonian"], findings);

        Assert.Empty(findings.Errors);
        Assert.Equal(
            ("ENV:", "flag", OrbitMode.Design, 3, true),
            (options.Prefix, options.Name, options.Orbit.Mode, options.Orbit.BpmNoiseUm, options.Lattice.ExactHamiltonian));
        Assert.Equal([0.01, -0.02], options.Momenta.ToArray());
        Assert.Equal([0, 0.03], small.Load("--momenta=0,0.03").Options.Momenta.ToArray());
        Assert.Contains("flag --orbit:mood: unknown key 'orbit.mood'; did you mean 'mode'?", small.Refusal("--orbit:mood=design"));
        Assert.Contains("unexpected argument 'stray'", small.Refusal("stray"));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public void A_site_file_from_Windows_reads_like_a_clean_one(string encoding)
    {
        using var small = new SmallSite(Channels);
        const string Text = "{ /* für µm */\r\n \"Lattice\": { \"File\": \".\\\\ring.lte\", \"EnergyGeV\": \"3\" },\r\n \"CHANNELS\": \"channels.csv\", // last\r\n}\r\n";
        var path = small.Folder.PathOf("windows.json");
        File.WriteAllText(path, Text, Encoding.GetEncoding(encoding));

        Assert.Equal(small.Load().Identity, Site.Load(path).Identity);
    }

    [Fact]
    public void A_code_page_is_read_as_Windows_1252_with_a_warning()
    {
        using var small = new SmallSite(Channels);
        File.WriteAllBytes(small.Folder.PathOf("channels.csv"), [.. "element,quantity,pv,scale,label\nQF,K1L,I,1,"u8, 0xFC, 0x96]);

        Assert.Equal("ü–", small.Load().Inputs[0].Label);
        Assert.Contains("channels.csv: is not Unicode", Assert.Single(small.Load().Warnings));
    }

    [Fact]
    public void The_manual_has_every_key()
    {
        var page = File.ReadAllText(Path.Combine(Repository.Root, "docs", "site.md"));

        Assert.All(SettingBinder.AllKeysOf(typeof(SiteFile)), key => Assert.Contains($"`{key}`", page));
    }

    [Fact]
    public void The_identity_follows_the_model_and_not_the_presentation()
    {
        using var small = new SmallSite(Channels);
        var site = small.Load();

        Assert.Equal(site.Identity, small.Load("--prefix=OTHER:", "--simulator:seed=2").Identity);
        Assert.NotEqual(site.Identity, small.Load("--lattice:quadrupoleFringes=true").Identity);
        small.Folder.Write("channels.csv", Channels.Replace("0.01", "0.02", StringComparison.Ordinal));
        Assert.NotEqual(site.Identity, small.Load().Identity);
        Assert.Equal(site.LatticeIdentity, small.Load().LatticeIdentity);
    }

    [Fact]
    public void The_site_chooses_the_physics()
    {
        using var small = new SmallSite(Channels);

        var quadrupole = small.Load("--lattice:quadrupoleFringes", "--lattice:exactHamiltonian").Lattice.Elements[0];

        Assert.True(quadrupole.Entrance.QuadrupoleFringe);
        Assert.Equal(Hamiltonian.Exact, quadrupole.Hamiltonian);
    }

    [Fact]
    public void An_element_that_cannot_be_modelled_needs_a_treatment()
    {
        using var small = new SmallSite(Channels);
        small.Folder.Write("ring.lte", SmallSite.Lattice + "SOL: RFDF, L=0.01, VOLTAGE=1e3\nALL: LINE=(RING, SOL)\n");

        Assert.Contains("SOL", small.Refusal());
        Assert.Contains(
            small.Load("--lattice:treatments:SOL=drift").Warnings, warning => warning.Contains("SOL", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("site.json")]
    [InlineData("channels.csv")]
    [InlineData("excitation.csv")]
    public void A_mutated_file_loads_or_is_refused_with_its_name(string name)
    {
        using var small = new SmallSite(
            "element,quantity,setpoint_pv,readback_pv,scale,polynomial,interpolation,repeat\nQF,K1L,A,B,,,cubic\nSF#$(N),K2,S$(N),,2,0 1 0.1,,1..12\nBPM#1,X,,X,1e-3\n",
            """ "momenta": [0, 0.01], "orbit": { "mode": "design", "exclude": ["X"] }, "beam": { "rf": { "pv": "RF" }, "nominalRfHz": 5e8 } """,
            "element,current_A,strength\nQF,0,0\nQF,50,0.4\nQF,100,0.7\n");
        var (path, clean) = (small.Folder.PathOf(name), File.ReadAllText(small.Folder.PathOf(name)));
        var edit = Gen.Select(
            Gen.Int[0, clean.Length - 4],
            Gen.Int[0, 3],
            Gen.OneOfConst("", ",", ";", "\"", "\n", "#", "-", "0", "1e308", "*", "\\", "{", "]", "\0", "é", "$(N)"));

        edit.Array[1, 3].Check(150, Check);

        void Check((int At, int Cut, string Text)[] edits)
        {
            File.WriteAllText(
                path,
                edits.OrderByDescending(change => change.At)
                    .Aggregate(clean + "         ", (text, change) => text.Remove(change.At, change.Cut).Insert(change.At, change.Text)));
            try
            {
                var site = small.Load();
                Assert.NotEmpty(new RingModel(site).Build(MachineState.Design(site)).Lattice.Elements);
            }
            catch (InputException refusal)
            {
                Assert.Matches(@"^(/|[A-Z]:\\)", refusal.Message);
            }
        }
    }
}
