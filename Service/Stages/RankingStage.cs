using Aia.Service.Pipeline;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>Keeps up with what has changed since the reference.</summary>
internal static class RankingStage
{
    private const int ChangesShown = 5;

    public static Stage<Ranking> Stage { get; } = new("ranking", "Why it changed")
    {
        Kind = StageKind.Explanation,
        Patience = 3,
        Compute = run => run.View.Reference is { } reference
            ? run.Runner.Calculator.Rank(
                reference.View.WithGauges(reference.Result.State),
                run.View.WithGauges(run.View.Result.State),
                ChangeRanking.MostTriedAtOnce,
                run.Cancellation)
            : null,
        Counter = "WHY:SEQ",
        Quantities = _ =>
        [
            .. Enumerable.Range(1, ChangesShown).Select(rank =>
                Text(
                    $"WHY:{rank}",
                    $"Change number {rank}, and its effect alone",
                    view => Stage!.In(view)?.Lines().ElementAtOrDefault(rank - 1),
                    256)
                    with { SharesAlarm = true }),
            Text("WHY:JOINT", "The effect of all changes together", view => Stage!.In(view)?.Joint.ToString(), 256)
                with { SharesAlarm = true },
            Count("WHY:COUNT", "Settings moved since the reference", view => Stage!.In(view)?.Changes.Length),
        ],
    };
}
