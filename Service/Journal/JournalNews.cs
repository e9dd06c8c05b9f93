using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Stages;

namespace Aia.Service.Journal;

/// <summary>What the operator was told, and the change most to blame if that is known yet.</summary>
internal sealed record Verdict(string Status, string Message, string? Cause)
{
    public static Verdict Of(View view) => new(view.Status.Label(), view.Message, Blame.RankingIn(view)?.Lines().FirstOrDefault());
}

/// <summary>Numbers that belong to the result with that sequence number and time.</summary>
internal sealed record Numbers(long Sequence, DateTimeOffset Time, ImmutableArray<(Quantity Quantity, double Value)> Values);

/// <summary>What a view adds to the journal. It holds no analysis, so many can wait for a slow disk.</summary>
internal sealed record JournalNews(long Sequence, MachineState State, Verdict Verdict, DateTimeOffset Time, ImmutableArray<Numbers> Numbers)
{
    /// <summary>Whether the verdict is still that of this result, and not of a daemon that has since stalled.</summary>
    public bool JudgesResult { get; init; }

    /// <summary>With the numbers of each group whose answer is not that of the last view.</summary>
    public static JournalNews Of(View view, View? last, DateTimeOffset now)
    {
        ImmutableArray<Numbers> numbers =
        [
            .. from quantity in view.Catalogue.Numbers
               group quantity by quantity.Group into quantities
               where last is null || !ReferenceEquals(quantities.Key.SourceIn(view), quantities.Key.SourceIn(last))
               let result = quantities.Key.ResultIn(view)
               where result is not null
               select NumbersOf(quantities, view.At(result)),
        ];
        return new(view.Result.Sequence, view.Result.State, Verdict.Of(view), now, numbers)
        {
            JudgesResult = numbers.Any(each => each.Sequence == view.Result.Sequence),
        };
    }

    private static Numbers NumbersOf(IEnumerable<Quantity> quantities, View view) => new(
        view.Result.Sequence,
        view.Result.State.Time,
        [.. from quantity in quantities let value = quantity.ValidIn(view) where value is not null select (quantity, value.Value)]);
}
