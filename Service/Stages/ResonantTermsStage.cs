using Aia.Physics.Footprints;
using Aia.Service.Pipeline;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>Says which resonances the changes since the reference drive.</summary>
internal static class ResonantTermsStage
{
    private const int TermsShown = 5;

    public static Stage<ResonantTerms> Stage { get; } = new("terms", "Resonant terms")
    {
        Kind = StageKind.Explanation,
        Compute = run => Of(run.View.Result, run.View.Reference?.Result),
        Counter = "TERM:SEQ",
        Quantities = _ =>
        [
            .. Enumerable.Range(1, TermsShown).Select(rank =>
                Text($"TERM:{rank}", $"Resonant term number {rank}, by its change", view => InWords(Stage!.In(view)?.Terms[rank - 1]), 256)
                    with { SharesAlarm = true }),
            Number("TERM:CHANGE", "The largest change of a resonant term", "%", 2, view => 100 * Stage!.In(view)?.Terms[0].Change),
            Number("TERM:AMPLITUDE", "Amplitude at which the terms are taken", "mm", 2, view => MmPerM * Stage!.In(view)?.AmplitudeM)
                with { IsDetail = true },
        ],
    };

    /// <summary>At δ = 0; null where the ring is not stable.</summary>
    public static ResonantTerms? Of(Result result, Result? reference) =>
        result.Analysis is { } analysis ? ResonantTerms.Of(analysis.OnMomentum, reference?.Analysis?.OnMomentum) : null;

    private static string? InWords(ResonantTerm? term) => term switch
    {
        null => null,
        { ReferenceStrength: { } before, Change: { } change } known =>
            $"{known.Resonance}: {100 * known.Strength:F2} %, reference {100 * before:F2} %, change {100 * change:F2} %",
        { } alone => $"{alone.Resonance}: {100 * alone.Strength:F2} %",
    };
}
