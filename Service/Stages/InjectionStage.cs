using Aia.Physics.Beams;
using Aia.Physics.SixD;
using Aia.Service.Pipeline;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <param name="Result">Null where the RF holds no beam, so that nothing is captured.</param>
internal sealed record InjectionAnswer(InjectionResult? Result);

/// <summary>Tracks the site's injected beam.</summary>
internal static class InjectionStage
{
    private const int MostPlaces = 256, PlacesNamed = 3;

    private const string Guidance = "Injected beam is being lost, and INJ:LOSSES says where. WHY:1 names the setting most to blame. "
        + "The model knows the ring, not the kickers or the transfer line.";

    public static Stage<InjectionAnswer> Stage { get; } = new("injection", "Injection")
    {
        Follows = BeamStage.Stage,
        Lacks = site => site.Beam.LacksInjection,
        Patience = 6,
        Compute = run => BeamStage.For(run) is { } beam
            ? new(beam.Inject(run.Site.Beam.Injected!, run.Tracking with { Turns = run.Site.Options.Injection.Turns }, run.Cancellation))
            : null,
        Counter = "INJ:SEQ",
        Quantities = _ => BeamStage.Downstream(Quantities()),
    };

    private static IEnumerable<Quantity> Quantities()
    {
        var efficiency = Number("INJ:EFFICIENCY", "Injection efficiency", "%", 1, view =>
            Stage.In(view) is { } answer ? Math.Round(100 * answer.Result?.Efficiency ?? 0, 9) : null);
        return
        [
            efficiency with { IsHeadline = true, Rules = [new(RuleKind.Loss, 10, 30)], Guidance = Guidance },
            Number("INJ:ERROR", "Its statistical error", "%", 1, view => 100 * Result(view)?.Error) with { IsDetail = true },
            Number("INJ:MARGIN", "From the beam's edge to the aperture", "mm", 1, view => MmPerM * Result(view)?.MarginM)
                with { Noun = "injection margin", IsHeadline = true, Topics = [efficiency.Topic], Guidance = Guidance },
            Text("INJ:LOSSES", "Where most injected particles are lost", view => Result(view) is { } result ? InWords(result) : null, 256)
                with { SharesAlarm = true },
            Places("INJ:LOSS:S", "Position of each place of loss", "m", (place, _) => place.SM),
            Places("INJ:LOSS:SHARE", "Share of the injected beam lost there", "%", (place, result) =>
                100.0 * place.Particles / result.Particles),
        ];

        static InjectionResult? Result(View view) => Stage.In(view)?.Result;

        static Quantity Places(string name, string description, string units, Func<LossPlace, InjectionResult, double?> read) =>
            Waveform(name, description, units, 2, MostPlaces, view =>
                Result(view) is { } result ? result.Places.Take(MostPlaces).OrderBy(place => place.SM).Select(
                    place => read(place, result)) : null);
    }

    private static string InWords(InjectionResult result)
    {
        var named = result.Places.Take(PlacesNamed)
            .Select(place => $"{100.0 * place.Particles / result.Particles:F1} % at {place.Name} ({place.Reason.InWords()})");
        var rest = result.Places.Length > PlacesNamed ? $"; and at {result.Places.Length - PlacesNamed} more places" : "";
        return result.Places.IsEmpty ? "None is lost" : string.Join("; ", named) + rest;
    }
}
