using System.Diagnostics;
using System.Text.Json.Nodes;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Stages;

namespace Aia.Service.Web;

/// <summary>The control room's four questions, each answered in a sentence or two.</summary>
internal static class PlainAnswers
{
    /// <summary>Within this many per cent, a number counts as the reference's.</summary>
    private const double SamePercent = 3;

    /// <summary>A change of less weight, which is 2 % of aperture, is not worth undoing.</summary>
    private const double LeastWeightToUndo = 0.02;

    public static JsonObject From(View view) => new()
    {
        ["sound"] = Sound(view),
        ["meaning"] = Meaning(view),
        ["changed"] = Changed(view),
        ["action"] = Action(view),
        ["guidance"] = Guidance(view) ?? "",
    };

    private static ImmutableArray<InputProblem> Problems(View view) => view.Result.Ring?.Problems ?? [];

    private static string Sound(View view) => view.Status switch
    {
        Status.Ok => "Yes.",
        Status.Warning when Blame.IsOfMachine(view) => $"Not quite: {view.Concerns.First(concern => concern.Rule is not null).Message}.",
        Status.Warning when Shown.HasNoBeam(view) => "Its magnets look sound, but there is no beam to confirm that.",
        Status.Warning => "It seems so, but something needs a look.",
        Status.Alarm => $"No: {view.Concerns.Gravest()!.Message}.",
        Status.Unstable => "No: with these settings the ring is unstable.",
        Status.NoOrbit => "No: with these settings the ring has no closed orbit.",
        Status.BadInputs => "Not known: inputs are missing. The ring itself may be fine.",
        Status.Failed => "Not known: the calculation has failed.",
        Status.Starting => "Not known yet: the inputs are being read.",
        Status.Stale => "Not known: the result is out of date.",
        _ => throw new UnreachableException(),
    };

    private static string Meaning(View view) =>
        view.Status.IsBlind() ? "Not known."
        : !view.Result.IsValid ? "No beam can be injected or stored."
        : Consequence(view, "Injection", "INJ:EFFICIENCY", "DA:LOSS")
            + "\n" + Consequence(view, "Touschek lifetime", "LIFETIME:TOUSCHEK", "DA:DELTA:LOSS");

    /// <summary>A site that cannot have the number still has the loss of aperture that it depends on.</summary>
    private static string Consequence(View view, string name, string pv, string lossPv)
    {
        if (view.Catalogue.Find(pv) is not { } quantity)
        {
            var hasShrunk = view.Concerns.Any(concern => concern.Topic.Name == lossPv);
            return hasShrunk ? $"{name} is likely to suffer." : $"{name} is not computed here.";
        }

        if (quantity.Group.IsBehind(view))
        {
            return $"{name} is being computed.";
        }

        var (value, reference) = (quantity.ValidIn(view), quantity.InReference(view));
        var trend = (100 * ((value / reference) - 1)) switch
        {
            null => "",
            < -SamePercent => $", down from {quantity.Text(reference)}",
            > SamePercent => $", up from {quantity.Text(reference)}",
            _ => ", as before",
        };
        return value is null ? $"{name} is not known." : $"{name} is {quantity.Text(value)}{trend}.";
    }

    private static string Changed(View view)
    {
        if (view.Status.IsBlind() || view.Reference is null)
        {
            return view.Status.IsBlind() ? "Not known." : "There is no reference to compare with yet.";
        }

        return (RankingStage.Stage.IsBehind(view) ? null : RankingStage.Stage.In(view)) switch
        {
            null => "Being worked out.",
            { Changes: [], Unexplained: null } => "No setting has moved.",
            { Changes: [] } => "No setting has moved, but the orbit or the tunes have.",
            { Changes: [var only] } => $"{only.Input.Label} {Shown.Move(only)}.",
            { Changes: var all } => $"{all.Length} settings have moved. Above all, {all[0].Input.Label} {Shown.Move(all[0])}.",
        };
    }

    private static string Action(View view) => view.Status switch
    {
        Status.Ok => "Nothing.",
        Status.Starting => "Wait a moment.",
        Status.BadInputs => "Check the IOCs and the network behind the missing inputs. Until then, go by the beam itself.",
        Status.Failed or Status.Stale => "Go by the beam itself, and tell whoever looks after aia.",
        Status.Warning or Status.Alarm or Status.Unstable or Status.NoOrbit => Remedy(view),
        _ => throw new UnreachableException(),
    };

    /// <summary>A supply that does not follow its setpoint comes first, since setting it again would not help.</summary>
    private static string Remedy(View view)
    {
        var ranking = Blame.IsOfMachine(view) && !RankingStage.Stage.IsBehind(view) ? RankingStage.Stage.In(view) : null;
        var culprit = ranking?.Changes.FirstOrDefault(change =>
            change.Effect.Weight >= Math.Max(LeastWeightToUndo, ranking.Unexplained?.Weight ?? 0));
        var mismatch = Problems(view)
            .FirstOrDefault(problem => problem.Kind == ProblemKind.Mismatch && (culprit is null || problem.Input == culprit.Input));
        if (mismatch?.Input is { } supply)
        {
            return $"Check {supply.Label}: it does not follow its setpoint. Reset it, or have it looked at.";
        }

        if (culprit is not null)
        {
            // Someone will type this in, so it has every figure that matters to the ring.
            var setting = Figures.Pair(culprit.From, culprit.From + (10 * culprit.Input.Resolution)).First;
            return $"Unless it was meant, put {culprit.Input.Label} back to {Figures.WithUnit(setting, culprit.Input.Unit)}.";
        }

        if (Blame.IsOfMachine(view))
        {
            var isSettling = view.Catalogue.MachineStages.Any(stage => stage.IsBehind(view));
            return isSettling || (ranking is null && view.Reference is not null)
                ? "Wait a moment: the slower results are being computed."
                : "No moved setting explains it: ask a physicist.";
        }

        return Problems(view) switch
        {
            [{ Kind: ProblemKind.NoBeam }] => "Nothing here stands in the way of a beam.",
            [{ Input: { } input }] => $"Have {input.Label} checked.",
            [] => "Pass the message on to whoever looks after aia.",
            _ => "Look at the inputs' problems, which the Physics view lists.",
        };
    }

    /// <summary>The declarations name the PV that holds the first change, which is a panel here.</summary>
    private static string? Guidance(View view) => view.Status.IsBlind() ? null : view.Concerns.Told()
        .Select(concern => view.Catalogue.Find(concern.Topic.Name)?.Guidance)
        .FirstOrDefault(guidance => guidance is not null)
        ?.Replace("WHY:1", "“What changed”", StringComparison.Ordinal);
}
