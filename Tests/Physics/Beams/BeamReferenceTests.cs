using System.Text.Json;
using Aia.Physics.Beams;
using Aia.Physics.Confirmation;
using Aia.Physics.Formats;
using Aia.Physics.Rf;
using Aia.Physics.SixD;
using Aia.Tests.Physics.SixD;

namespace Aia.Tests.Physics.Beams;

/// <summary>Real rings against pyAT's 6-D results.</summary>
public class BeamReferenceTests
{
    private static readonly TrackingOptions OneThread = new() { Threads = 1 };

    public static TheoryData<string> Files =>
        ["nsls2/20170905_bare", "nsls2/errors", "nsls2/errors-5MV", "diamond/I04", "esrf-ebs/hmba", "soleil/soleil"];

    [Theory]
    [MemberData(nameof(Files))]
    public void The_equilibrium_and_the_lifetime_at_constant_acceptance_agree(string file)
    {
        var (reference, beam) = Load($"{file}.reference6.json");
        AssertEquilibrium(reference, reference, beam);
        var touschek = reference.GetProperty("touschek");
        var bunch = new StoredBunch(Number(touschek, "bunchCurrentA"), Number(touschek, "emittanceY"));
        foreach (var flat in touschek.GetProperty("constantAperture").EnumerateArray())
        {
            var hours = beam.TouschekLifetimeHours(bunch, [new(0, Number(flat, "plus"), Number(flat, "minus"))]);
            Assert.Equal(1, hours!.Value / Number(flat, "hours"), 0.03);
        }
    }

    [Fact]
    public void Damping_wigglers_radiate()
    {
        var (reference, beam) = Load("nsls2/3dw.radiation.json");
        AssertEquilibrium(reference, reference.GetProperty("fromIntegrals"), beam);
    }

    [Theory]
    [MemberData(nameof(Files))]
    public void The_closed_orbit_and_one_turn_agree(string file)
    {
        var (reference, beam) = Load($"{file}.reference6.json");
        var (ring, turn) = (new LaneRing(beam.Setup!), reference.GetProperty("oneTurn6"));
        var (from, to) = (Point(turn.GetProperty("from")), Point(turn.GetProperty("to")));
        RfRings.AssertClose(to, new PlainTracker(beam.Setup!).Turn(from), 1e-6, 1e-7, 1e-6);
        RfRings.AssertClose(to, ring.Turn(from), 1e-5, 1e-7, 1e-6);
        RfRings.AssertClose(
            Point(reference.GetProperty("closedOrbit6")), ClosedOrbit6.Find(beam.Setup!, ring.Turn)!.Value, 5e-8, 1e-6, 1e-5);

        static Point6 Point(JsonElement values) => Point6.From([.. values.EnumerateArray().Select(value => value.GetDouble())]);
    }

    [Theory]
    [InlineData("nsls2/20170905_bare")]
    [InlineData("nsls2/errors")]
    [InlineData("nsls2/errors-5MV")]
    [InlineData("diamond/I04")]
    public void The_tracked_apertures_agree(string file)
    {
        var (reference, beam) = Load($"{file}.reference6.json");
        if (reference.TryGetProperty("trackedApertureMm", out var expected))
        {
            var aperture = beam.TrackAperture(OneThread, null, TestContext.Current.CancellationToken)!;
            Assert.Equal(1, 1e3 * aperture.PlusM / Number(expected, "plus"), 0.1);
            Assert.Equal(1, 1e3 * aperture.MinusM / Number(expected, "minus"), 0.1);
        }

        var points = reference.GetProperty("momentumAperture").GetProperty("points").EnumerateArray().ToList();
        var places =
            points.Select(point => new Place(Array.FindIndex(beam.Setup!.Optics.EntrancesM, sM => sM > Number(point, "s") - 1e-3)));
        var scan = beam.Scan(OneThread, TestContext.Current.CancellationToken)!;
        foreach (var (point, edges) in points.Zip(AcceptanceScan.At(scan, places)))
        {
            Assert.Equal(Number(point, "plus"), edges.Plus, 0.003);
            Assert.Equal(Number(point, "minus"), edges.Minus, 0.003);
        }
    }

    [Fact]
    public void The_lifetime_from_the_tracked_acceptance_agrees()
    {
        var (reference, beam) = Load("nsls2/20170905_bare.lifetime.json");
        var acceptance = beam.TrackLocalAcceptance(OneThread, TestContext.Current.CancellationToken)!.Value;
        var hours = beam.TouschekLifetimeHours(new(Number(reference, "bunchCurrentA"), Number(reference, "emittanceY")), acceptance);
        Assert.Equal(1, hours!.Value / Number(reference, "touschekHours"), 0.15);
        foreach (var point in reference.GetProperty("points").EnumerateArray())
        {
            var ours = acceptance.Last(other => other.SM <= Number(point, "s"));
            Assert.Equal(1, ours.Plus / Number(point, "plus"), 0.15);
            Assert.Equal(1, ours.Minus / Number(point, "minus"), 0.15);
        }
    }

    [Fact]
    public void The_injection_efficiency_agrees()
    {
        var (reference, beam) = Load("nsls2/errors.injection.json");
        var options = OneThread with { Turns = reference.GetProperty("turns").GetInt32() };
        var offsets = reference.GetProperty("offsetMm").EnumerateArray();
        foreach (var (offset, efficiency) in offsets.Zip(reference.GetProperty("efficiency").EnumerateArray()))
        {
            var injected = new InjectedBeam(
                new(offset.GetDouble() / 1e3, 0, 0, 0),
                new(Number(reference, "emittanceX"), Number(reference, "emittanceY")),
                Number(reference, "energySpread"),
                Number(reference, "bunchLength"));
            Assert.Equal(efficiency.GetDouble(), beam.Inject(injected, options, TestContext.Current.CancellationToken)!.Efficiency, 0.08);
        }
    }

    private static void AssertEquilibrium(JsonElement reference, JsonElement sizes, StoredBeam beam)
    {
        var (equilibrium, bucket) = (beam.Equilibrium!, beam.Bucket!);
        Assert.Equal(1, equilibrium.EnergyLossEv / Number(reference, "energyLossEv"), 0.002);
        Assert.Equal(1, equilibrium.MomentumCompaction / Number(reference, "momentumCompaction"), 0.002);
        Assert.Equal(1, bucket.Acceptance / Number(reference, "rfAcceptance"), 0.005);
        Assert.Equal(1, bucket.SynchrotronTune / Number(sizes, "synchrotronTune"), 0.005);
        Assert.Equal(1, equilibrium.EmittanceM.X / Number(sizes, "emittance"), 0.015);
        Assert.Equal(1, equilibrium.EnergySpread / Number(sizes, "energySpread"), 0.01);
        Assert.Equal(1, bucket.BunchLengthM / Number(sizes, "bunchLength"), 0.01);
        double[] timesS = [equilibrium.DampingTimeS.X, equilibrium.DampingTimeS.Y, equilibrium.LongitudinalDampingTimeS];
        Assert.All(timesS.Zip(sizes.GetProperty("dampingTimeMs").EnumerateArray()), pair =>
            Assert.Equal(1, 1e3 * pair.First / pair.Second.GetDouble(), 0.01));
    }

    private static double Number(JsonElement parent, string key) => parent.GetProperty(key).GetDouble();

    /// <summary>The references of NSLS-II's lifetime and injection have their inputs at the top, and no energy: it is 3 GeV.</summary>
    private static (JsonElement Reference, StoredBeam Beam) Load(string file)
    {
        var reference = JsonElement.Parse(File.ReadAllText(Repository.Shared($"machines/{file}")));
        var inputs = reference.TryGetProperty("inputs", out var nested) ? nested : reference;
        var path = Repository.Shared($"machines/{Path.GetDirectoryName(file)}/{inputs.GetProperty("lattice").GetString()}");
        var rf = new RfSettings
        {
            VoltageV = Number(inputs, "voltageV"),
            HarmonicNumber = inputs.GetProperty("harmonicNumber").GetInt32(),
            Cavity = inputs.TryGetProperty("cavities", out var names) ? names[0].GetString()
                : inputs.TryGetProperty("cavity", out var name) ? name.GetString() : null,
            FrequencyOffsetHz = 0,
        };
        var energyGeV = inputs.TryGetProperty("energyEv", out var energy) ? energy.GetDouble() / 1e9 : 3;
        return (reference, StoredBeam.Of(LatticeFile.Read(path, new() { EnergyGeV = energyGeV }).Lattice, rf));
    }
}
