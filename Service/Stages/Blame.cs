using Aia.Service.Pipeline;

namespace Aia.Service.Stages;

internal static class Blame
{
    /// <summary>Whether the machine itself is at fault. Otherwise any trouble is with the inputs, the estimate or the daemon.</summary>
    public static bool IsOfMachine(View view) =>
        !view.Status.IsBlind() && view.Concerns.Any(concern => concern.Rule is not null || concern.Status != Status.Warning);

    /// <summary>
    /// The ranking of this very result, where the machine is at fault: a setting that has merely moved is not to blame for a BPM.
    /// </summary>
    public static Ranking? RankingIn(View view) =>
        IsOfMachine(view) && ReferenceEquals(RankingStage.Stage.ResultIn(view), view.Result) ? RankingStage.Stage.In(view) : null;
}
