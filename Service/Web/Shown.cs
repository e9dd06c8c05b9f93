using System.Diagnostics;
using System.Text.Json.Nodes;
using Aia.Epics.ChannelAccess;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Sites;
using Aia.Service.Stages;

namespace Aia.Service.Web;

/// <summary>How the page words a status, a number and a change, so that each reads the same wherever it stands.</summary>
internal static class Shown
{
    public const string NoValue = "–";

    /// <summary>An answer for a state whose aperture or tunes differ by more than this weight says little about the present one.</summary>
    private const double LeastWeightOfChange = 0.03;

    /// <summary>A message may also begin with a user's name for something, or a symbol, whose case must stay.</summary>
    private static readonly string[] OwnOpenings = ["the", "no", "not", "it", "near", "waiting"];

    /// <summary>That of the STATUS PV.</summary>
    public static string Word(this Status status) => status.Label().Replace('_', ' ');

    /// <summary>A ring that is known to hold no beam is red. Magenta is kept for not knowing.</summary>
    public static string Colour(this Status status) => status.Severity() switch
    {
        AlarmSeverity.None => "none",
        AlarmSeverity.Minor => "minor",
        AlarmSeverity.Major => "major",
        AlarmSeverity.Invalid => status.IsBlind() ? "invalid" : "major",
        _ => throw new UnreachableException(),
    };

    /// <summary>The number with this PV name, if the site has it.</summary>
    public static Quantity? Find(this Catalogue catalogue, string name) =>
        catalogue.Numbers.FirstOrDefault(quantity => quantity.Name == name);

    public static string Digits(double? value, int decimals) =>
        value is { } known && double.IsFinite(known) ? Figures.Fixed(known, decimals).Replace('-', '−') : NoValue;

    public static string Signed(double? value, int decimals) =>
        (value is { } known && Math.Round(known, decimals) > 0 ? "+" : "") + Digits(value, decimals);

    public static string Text(this Quantity quantity, double? value) =>
        value is null ? NoValue : Figures.WithUnit(Digits(value, quantity.Precision), quantity.Units);

    public static double? InReference(this Quantity quantity, View view) =>
        view.Reference is { } reference ? quantity.ValidIn(reference.View) : null;

    /// <summary>
    /// Whether a stage has yet to answer for the machine as it now is. A new result that changed nothing much does not count.
    /// </summary>
    public static bool IsBehind(this QuantityGroup group, View view)
    {
        var (then, now) = (group.ResultIn(view), view.Result);
        if (then is null)
        {
            // A replay does not run every stage, and then no answer is on its way.
            return group is Stage stage && view.Health.Stages.ContainsKey(stage);
        }

        return !ReferenceEquals(then, now) && (then.IsValid != now.IsValid
            || (now.Tune is not null && Effect.Between(then, now).Weight > LeastWeightOfChange)
            || view.Site.MovedSettings(then.State, now.State).Any(input => input.Kind == InputKind.RfVoltage || input.IsDevice));
    }

    public static bool HasNoBeam(View view) => view.Result.Ring?.Problems.Any(problem => problem.Kind == ProblemKind.NoBeam) == true;

    /// <summary>Short, where the banner has already said it at length.</summary>
    public static string Why(Concern concern, View view) => concern.Topic != Topic.Model ? Sentence(concern.Message) : concern.Status switch
    {
        Status.Unstable or Status.NoOrbit => "The ring holds no beam.",
        Status.BadInputs => "Inputs are missing.",
        Status.Stale => "No new result has come.",
        Status.Warning when HasNoBeam(view) => "There is no beam to fit the model to.",
        Status.Warning when view.Result.Ring?.Problems is [{ Input: { } input }, ..] => $"It rests on {input.Label}, which is in doubt.",
        Status.Ok or Status.Warning or Status.Alarm or Status.Failed or Status.Starting => Sentence(concern.Message),
        _ => throw new UnreachableException(),
    };

    public static string Sentence(string clause)
    {
        var start = OwnOpenings.Contains(clause.Split(' ')[0]) ? char.ToUpperInvariant(clause[0]) + clause[1..] : clause;
        return $"{start.TrimEnd('.')}.";
    }

    public static string Move(Change change)
    {
        var (from, to) = Figures.Pair(change.From, change.To);
        return change.Input.GapMove(change.From, change.To)
            ?? $"went from {Figures.WithUnit(from, change.Input.Unit)} to {Figures.WithUnit(to, change.Input.Unit)}";
    }

    /// <summary>Every change: none is left out.</summary>
    public static JsonObject Changes(Ranking ranking) => new()
    {
        ["items"] = Json.Array(ranking.Changes, change => new JsonObject
        {
            ["label"] = change.Input.Label,
            ["move"] = Move(change),
            ["pv"] = change.Input.SetpointPv ?? change.Input.Pv,
            ["effect"] = change.Effect.ToString(),
        }),
        ["joint"] = ranking.Changes.IsEmpty ? null : ranking.Joint.ToString(),
        ["unexplained"] = ranking.Unexplained?.ToString(),
    };
}
