using System.Text.Json.Nodes;
using Aia.Service.Pipeline;
using static System.FormattableString;

namespace Aia.Service.Reports.Analysis;

/// <summary>What the report of <c>aia analyze</c> opens with.</summary>
internal static class VerdictTables
{
    private const string Title = "Verdict";

    /// <summary>A lattice has no limits to be judged by, so its verdict is its stability and its aperture.</summary>
    public static ReportTable Of(Study study)
    {
        var momentum = study.Analysis.OnMomentum;
        var (aperture, basis) = study.Tracking is { OnMomentum: { } tracked, Turns: var turns }
            ? (tracked.Aperture, Invariant($"by tracking {turns} turns"))
            : (momentum.Aperture, "as an estimate");
        var size = aperture is { } edge
            ? Invariant($"The aperture is +{1e3 * edge.PlusM:F1} / -{1e3 * edge.MinusM:F1} mm, {basis}.")
            : "No aperture was found.";
        return new(
            Title,
            [],
            [[$"Stable. {size}"], .. momentum.Message is { } doubt ? [[$"But {doubt}."]] : Array.Empty<ImmutableArray<string>>()]);
    }

    /// <summary>The daemon's verdict on a site's state, and the numbers behind it.</summary>
    public static IEnumerable<ReportTable> Of(View view, string state)
    {
        yield return new(Title, [], [[view.Status.Label(), view.Message], ["State", state], ["Judged against", Against(view)]]);
        if (view.Reference is { } reference && !IsOwnReference(view))
        {
            yield return NumbersTable.Of("Against the reference", ("Reference", reference.View), ("This state", view));
        }
        else
        {
            var headlines = view.Catalogue.Numbers.Where(quantity => quantity.IsHeadline && quantity.ValidIn(view) is not null);
            yield return new("Headlines", ["", "This state"], [.. headlines.Select(Row)]);
        }

        ImmutableArray<string> Row(Quantity quantity) =>
            [quantity.Heading, ReportTable.Number(quantity.ValidIn(view), $"F{quantity.Precision}")];
    }

    public static JsonObject ToJson(View view, string state)
    {
        var json = ResultJson.Tried(view);
        (json["state"], json["judgedAgainst"]) = (state, Against(view));
        return json;
    }

    private static bool IsOwnReference(View view) => ReferenceEquals(view.Reference?.Result, view.Result);

    private static string Against(View view) =>
        view.Reference is not { } reference || IsOwnReference(view) ? "the site's limits alone: with no reference, a loss cannot show"
        : reference.Result.State.Time == view.Result.State.Time ? "the site's limits, and the state before any change or trip"
        : $"the site's limits, and the reference of {Json.Time(reference.Result.State.Time)}";
}
