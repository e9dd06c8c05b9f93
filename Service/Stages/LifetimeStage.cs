using Aia.Physics.Beams;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>A ring's local momentum aperture, and how its Touschek lifetime goes with the bunch, which changes all the time.</summary>
/// <param name="Acceptance">Empty where the RF holds no beam.</param>
/// <param name="Bunch">The one that it was computed for.</param>
/// <param name="Hours">For that bunch.</param>
/// <param name="EmittanceExponent">The power of the vertical emittance that it goes as: near one half.</param>
internal sealed record LifetimeAnswer(ImmutableArray<LocalAcceptance> Acceptance, StoredBunch Bunch, double Hours, double EmittanceExponent)
{
    /// <summary>Any will do where the state gives none, since only ratios are then shown.</summary>
    private static readonly StoredBunch UsualBunch = new(1e-3, 1e-11);

    public static LifetimeAnswer Of(StoredBeam beam, ImmutableArray<LocalAcceptance>? tracked, StoredBunch? given)
    {
        var bunch = given ?? UsualBunch;
        if (tracked is not { } acceptance)
        {
            return new([], bunch, 0, 0);
        }

        var other = bunch with { EmittanceYM = bunch.EmittanceYM < UsualBunch.EmittanceYM ? 2 * bunch.EmittanceYM : bunch.EmittanceYM / 2 };
        var (hours, otherHours) =
            (beam.TouschekLifetimeHours(bunch, acceptance)!.Value, beam.TouschekLifetimeHours(other, acceptance)!.Value);
        return new(acceptance, bunch, hours, Math.Log(otherHours / hours, other.EmittanceYM / bunch.EmittanceYM));
    }

    public double HoursFor(StoredBunch bunch) => Hours
        * (Bunch.CurrentA / bunch.CurrentA)
        * (bunch.Lengthening / Bunch.Lengthening)
        * Math.Pow(bunch.EmittanceYM / Bunch.EmittanceYM, EmittanceExponent);
}

/// <summary>The local momentum aperture round the ring, and the lifetime that it gives.</summary>
internal static class LifetimeStage
{
    private const string Guidance = "WHY:1 names the setting most to blame. Where LMA:PLUS and LMA:MINUS are at RF:ACCEPTANCE, "
        + "the RF is the limit; where they are below it, look at the sextupoles, the tunes and the devices.";

    private static readonly Topic Bunches = new("bunch");

    public static Stage<LifetimeAnswer> Stage { get; } = new("lifetime", "Lifetime")
    {
        Follows = BeamStage.Stage,
        Lacks = site => site.Beam.LacksLifetime,

        // A multi-bend ring has hundreds of places to scan.
        Patience = 18,
        Compute = run => BeamStage.For(run) is { } beam
            ? LifetimeAnswer.Of(beam, beam.TrackLocalAcceptance(run.Tracking, run.Cancellation), Readings(run.View).Bunch)
            : null,
        GaugeDoubts = Doubts,
        Counter = "LIFETIME:SEQ",
        Quantities = site => [.. BeamStage.Downstream([.. Modelled(), .. Acceptance(site)]), .. Measured(site)],
    };

    private static BeamReadings Readings(View view) => new(view.Site, view.Gauges ?? view.Result.State);

    private static IEnumerable<Concern> Doubts(View view)
    {
        var readings = Readings(view);
        Sourced[] needed = [readings.BunchCurrentMa, readings.EmittanceYPm, readings.Lengthening, readings.GasHours];
        return needed.Select(sourced => sourced.Doubt).OfType<string>().Select(doubt => new Concern(Status.Warning, Bunches, doubt));
    }

    private static double? Touschek(View view) => Readings(view).Bunch is { } bunch ? Stage.In(view)?.HoursFor(bunch) : null;

    private static double? Total(View view) => Touschek(view) is { } hours ? Readings(view).WithGas(hours) : null;

    private static double? Ratio(View view, Func<View, double?> read) =>
        view.Reference is { } reference && read(reference.View) is > 0 and var then ? 100 * read(view) / then : null;

    private static IEnumerable<Quantity> Modelled()
    {
        var loss = new Topic("LIFETIME:LOSS");
        return
        [
            Number("LIFETIME:TOUSCHEK", "Touschek lifetime", "h", 2, Touschek) with
            {
                Noun = "Touschek lifetime",
                IsHeadline = true,
                Topics = [Bunches, loss],
                Guidance = Guidance,
            },
            Number("LIFETIME:TOTAL", "Model lifetime, with the gas if given", "h", 2, Total)
                with { Noun = "model's lifetime", Topics = [Bunches, loss], Guidance = Guidance },
            Number("LIFETIME:RATIO", "Model lifetime over the reference's", "%", 0, view =>
                Ratio(view, Total)) with { Topics = [Bunches, loss] },
            Number(loss.Name, "Touschek lifetime lost, at equal bunch", "%", 0, Lost) with
            {
                Noun = "Touschek lifetime lost",
                Rules =
                    [new(RuleKind.High, 25, 50) { Words = (_, percent) => $"the Touschek lifetime is {percent:F0} % below the reference" }],
                Guidance = Guidance,
            },
        ];

        static double? Lost(View view) => Stage.In(view) is { } now ? 100 - Ratio(view, each => Stage.In(each)?.HoursFor(now.Bunch)) : null;
    }

    private static IEnumerable<Quantity> Measured(Site site)
    {
        return
        [
            Number("LIFETIME:MEASURED", "Measured lifetime", "h", 2, Read),
            Number("LIFETIME:MEASURED:RATIO", "Measured lifetime over the reference's", "%", 0, view => Ratio(view, Read)),
        ];

        double? Read(View view) => site.Beam.LacksLifetime is null ? Readings(view).MeasuredHours : null;
    }

    private static IEnumerable<Quantity> Acceptance(Site site)
    {
        // Each stretch between bends gives two points, and each bend one.
        var capacity = 3 * (site.Lattice.Elements.Count(element => element.BendAngleRad != 0) + 1);
        return
        [
            Along("LMA:S", "Position of each local momentum aperture", "m", point => point.SM),
            Along("LMA:PLUS", "Local momentum aperture, upwards", "%", point => 100 * point.Plus),
            Along("LMA:MINUS", "Local momentum aperture, downwards", "%", point => 100 * point.Minus),
        ];

        Quantity Along(string name, string description, string units, Func<LocalAcceptance, double?> read) =>
            Waveform(name, description, units, 2, capacity, view => Stage.In(view)?.Acceptance.Select(read));
    }
}
