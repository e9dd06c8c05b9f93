using System.Text.Json.Nodes;
using Aia.Physics.Advice;
using Aia.Service.Advice;

namespace Aia.Service.Reports;

/// <summary>Advice as JSON, whose keys are public, and as tables.</summary>
internal static class AdviceReport
{
    private const int MostLeftOutShown = 20;

    public static JsonObject ToJson(AdviceAnswer answer)
    {
        var options = answer.Request.Options;
        return new()
        {
            ["state"] = answer.StateLabel,
            ["message"] = answer.Message,
            ["progress"] = answer.Progress,
            ["time"] = TimeOf(answer),
            ["pinned"] = answer.Request.Pinned.ToString(),
            ["before"] = ResultJson.Tried(answer.Before),
            ["after"] = answer.IsFinal ? ResultJson.Tried(answer.After) : null,
            ["gainPercent"] = Json.Number(answer.GainPercent),
            ["settings"] = TrialReport.Settings(answer.Changes),
            ["changes"] = TrialReport.Changes(answer.Changes),
            ["confirmation"] = Json.Array(Rays(answer), ray => new JsonObject
            {
                ["direction"] = ray.Direction,
                ["delta"] = ray.Delta,
                ["beforeMm"] = Mm(answer.ReachesBefore?.Nominal, ray.Index),
                ["afterMm"] = Mm(answer.ReachesAfter?.Nominal, ray.Index),
                ["beforeWithErrorsMm"] = Mm(answer.ReachesBefore?.WithErrors, ray.Index),
                ["afterWithErrorsMm"] = Mm(answer.ReachesAfter?.WithErrors, ray.Index),
            }),
            ["leftOut"] = Json.Array(answer.LeftOut, supply => new JsonObject
            {
                ["label"] = supply.Input.Label,
                ["pv"] = supply.Pv,
                ["reason"] = supply.Reason,
            }),
            ["search"] = new JsonObject
            {
                ["knobs"] = answer.Knobs,
                ["seed"] = options.Seed,
                ["steps"] = answer.Steps,
                ["cutShort"] = answer.IsCutShort,
                ["seconds"] = Math.Round(answer.Seconds, 1),
                ["maxChangePercent"] = options.MaxChangePercent,
            },
        };
    }

    public static Report Of(AdviceAnswer answer)
    {
        var (request, before) = (answer.Request, answer.Before);
        var assumed = request.Pinned.IsEmpty ? "" : $", with {request.Pinned}";
        var ending = answer.IsCutShort ? $"; time ran out, and --steps {answer.Steps} repeats it" : "";
        List<ImmutableArray<string>> states =
        [
            ["For", $"{(TimeOf(answer) is { } time ? $"the machine at {time}" : "the design settings")}{assumed}"],
            ["Before", TrialReport.Verdict(before)],
            ["Search", $"{answer.Knobs} knobs, {answer.Steps} steps from seed {request.Options.Seed}, {answer.Seconds:F1} s{ending}"],
        ];
        var leftOut = new ReportTable("Not used as knobs", [],
        [
            .. answer.LeftOut.Take(MostLeftOutShown).Select(supply => ImmutableArray.Create(supply.Pv, supply.Reason)),
            .. answer.LeftOut.Skip(MostLeftOutShown)
            .Take(1)
            .Select(_ => ImmutableArray.Create($"and {answer.LeftOut.Length - MostLeftOutShown} more", "")),
        ]);
        if (answer.State != AdviceState.Advised)
        {
            return new(answer.Message, [new("State", [], [.. states]), leftOut]);
        }

        states.Insert(2, ["After", TrialReport.Verdict(answer.After)]);
        var effect = NumbersTable.Of("Effect", ("Before", before), ("After", answer.After));
        return new(
            answer.Message,
            [new("State", [], [.. states]), effect, Confirmation(answer), TrialReport.Table("Settings", answer.Changes), leftOut]);
    }

    /// <summary>Null for the design settings.</summary>
    private static string? TimeOf(AdviceAnswer answer) => answer.Before.Result.State.Time is var time && time != default
        ? Json.Time(time)
        : null;

    private static ReportTable Confirmation(AdviceAnswer answer)
    {
        var (before, after) = (answer.ReachesBefore!, answer.ReachesAfter!);
        return new(
            $"Aperture just off the mid-plane (mm), as modelled and as the mean over {Referee.FreshErrorSets} sets of fresh small errors",
            ["Towards", "δ (%)", "Before", "After", "With errors, before", "With errors, after"],
            [.. Rays(answer).Select(ray => (ImmutableArray<string>)
            [
                ray.Direction,
                ReportTable.Number(100 * ray.Delta, "G3"),
                .. new[] { before.Nominal, after.Nominal, before.WithErrors, after.WithErrors }.Select(
                    reaches => ReportTable.Number(Mm(reaches, ray.Index), "F1")),
            ])]);
    }

    private static double? Mm(Reaches? reaches, int ray) =>
        reaches?.AlongRaysM[ray] is { } reachM ? reachM < 1.001 * ApertureProbe.NoneM ? 0 : Math.Round(1e3 * reachM, 3) : null;

    /// <summary>In the order of <see cref="Reaches"/>.</summary>
    private static IEnumerable<(int Index, string Direction, double Delta)> Rays(AdviceAnswer answer)
    {
        (string Direction, double Delta)[] rays =
            [.. answer.Momenta.SelectMany(delta => new[] { ("+x", delta), ("-x", delta) }), ("+x+y", 0), ("-x+y", 0), ("+y", 0)];
        return answer.ReachesBefore is null ? [] : rays.Select((ray, index) => (index, ray.Direction, ray.Delta));
    }
}
