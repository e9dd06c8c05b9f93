using System.Text.Json.Nodes;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Aia.Service.Stages;

namespace Aia.Service.Web;

/// <summary>All that the page shows besides its charts. Only the page reads these keys.</summary>
internal static class PageStatus
{
    private const int MostProblemsListed = 30;

    /// <summary>What does not change while a page is connected.</summary>
    public static JsonObject Setup(WebSources sources, string? refusal) => new()
    {
        ["build"] = PageFiles.Build,
        ["site"] = sources.Site.Name,
        ["replay"] = sources.IsReplay,
        ["hasJournal"] = sources.Journal is not null,
        ["refusal"] = refusal,
        ["scenarios"] = Json.Array(sources.TriggerScenario is null ? [] : Scenarios.All, each => new JsonObject
        {
            ["name"] = Json.Name(each.Scenario),
            ["title"] = each.Title,
            ["description"] = each.Description,
        }),
        ["settings"] = Json.Array(sources.Site.Inputs.Where(input => input.IsSetting), input => new JsonObject
        {
            ["pv"] = input.SetpointPv ?? input.Pv,
            ["label"] = input.Label,
            ["unit"] = input.Unit,
        }),
        ["quantities"] = Json.Array(sources.Runner.Catalogue.Numbers, quantity => new JsonObject
        {
            ["key"] = quantity.Key,
            ["heading"] = quantity.Heading,
            ["precision"] = quantity.Precision,
            ["group"] = quantity.Group.Title,
            ["headline"] = quantity.IsHeadline,
        }),
        ["lacks"] = Json.Array(
            sources.Runner.Catalogue.Groups.OfType<Stage>().Except(sources.Runner.Catalogue.Stages)
                .GroupBy(stage => stage.Lacks(sources.Site)),
            stages => $"Not computed ({stages.Key}): {string.Join("; ", stages.Select(stage => stage.Title))}."),
    };

    /// <param name="view">The newest.</param>
    /// <param name="now">The time against which it ages.</param>
    /// <param name="isPhysics">Whether the physicists' view is open, which lists every number and the inputs' problems.</param>
    public static JsonObject From(View view, DateTimeOffset now, bool isPhysics)
    {
        var (result, ranking) = (view.Result, RankingStage.Stage.In(view));
        return new()
        {
            ["seq"] = result.Sequence > 0 ? result.Sequence : null,
            ["time"] = Json.Time(result.State.Time),
            ["ageS"] = result.Sequence > 0 ? (now - result.State.Time).TotalSeconds : null,
            ["word"] = view.Status.Word(),
            ["severity"] = view.Status.Colour(),
            ["message"] = Shown.Sentence(view.Message),
            ["stale"] = view.IsStale,
            ["findings"] = Json.Array(view.Concerns.Told(), concern => Finding(concern.Status, concern.Message)),
            ["current"] = view.Site.Find(InputKind.BeamCurrent) is null
                ? null
                : $"{Shown.Digits(DaemonGroups.BeamCurrentMa(view), 1)} mA",
            ["answers"] = PlainAnswers.From(view),
            ["tiles"] = PageTiles.From(view),
            ["reference"] = view.Reference is { } reference ? Reference(reference) : null,
            ["markWarning"] = ReferenceKeeper.WarningOfMarking(view),
            ["changes"] = ranking is null || view.Status.IsBlind() ? null : Shown.Changes(ranking),
            ["changesAreBehind"] = RankingStage.Stage.IsBehind(view),
            ["advice"] = AdviceApi.ToJson(view),
            ["inputs"] = Inputs(view),
            ["numbers"] = isPhysics ? Json.Array(view.Catalogue.Numbers, quantity => Number(quantity, view)) : null,
        };
    }

    private static JsonObject Finding(Status status, string message) =>
        new() { ["word"] = status.Word(), ["severity"] = status.Colour(), ["message"] = message };

    private static JsonObject Reference(Reference reference) => new()
    {
        ["time"] = Json.Time(reference.Result.State.Time),
        ["marked"] = reference.IsMarked,
        ["note"] = reference.Note,
    };

    /// <summary>A concern about the whole model is in the banner, and would stand on every line.</summary>
    private static JsonObject Number(Quantity quantity, View view)
    {
        var own = quantity.Group.Doubts(view).Where(doubt => doubt.Topic != Topic.Model);
        var concern = quantity.ConcernAmong(own, view);
        return new()
        {
            ["value"] = Json.Number(quantity.ValidIn(view)),
            ["reference"] = Json.Number(quantity.InReference(view)),
            ["behind"] = !ReferenceEquals(quantity.Group.ResultIn(view), view.Result),
            ["severity"] = concern?.Status.Colour(),
            ["why"] = concern is null ? null : $"{concern.Status.Word()}: {concern.Message}",
        };
    }

    private static JsonObject Inputs(View view)
    {
        var (used, problems) = (view.Site.Inputs.Where(input => input.IsUsed).ToList(), view.Result.Ring?.Problems ?? []);
        var status = view.Result.Ring is null || problems.Any(problem => problem.Invalidates) ? Status.BadInputs
            : problems.IsEmpty ? Status.Ok
            : Status.Warning;
        return new()
        {
            ["total"] = used.Count,
            ["usable"] = used.Count(IsUsable),
            ["severity"] = status.Colour(),
            ["kinds"] = Json.Array(used.GroupBy(input => input.Kind).OrderBy(kind => kind.Key), kind => new JsonObject
            {
                ["name"] = Json.Name(kind.Key),
                ["total"] = kind.Count(),
                ["usable"] = kind.Count(IsUsable),
            }),
            ["problemCount"] = problems.Length,
            ["problems"] = Json.Array(problems.Take(MostProblemsListed), problem =>
                Finding(problem.Invalidates ? Status.BadInputs : Status.Warning, problem.Message)),
        };

        bool IsUsable(Input input) => view.Result.State[input.Index].IsUsable;
    }
}
