using Aia.Service.Pipeline;

namespace Aia.Service.Replay;

/// <summary>One line of a replay's output.</summary>
/// <param name="Time">The state's.</param>
/// <param name="Status">As the STATUS PV words it.</param>
/// <param name="Numbers">One for each of <see cref="ReplayColumns.Quantities"/>. All are null unless the result is valid.</param>
/// <param name="Changed">The settings that moved since the row before.</param>
/// <param name="Message">Why the status is not OK.</param>
internal sealed record ReplayRow(DateTimeOffset Time, string Status, double?[] Numbers, string Changed, string Message);

/// <summary>The numeric columns of a replay's output. Their names and order are public, so new ones stand after the message.</summary>
internal sealed class ReplayColumns
{
    private static readonly string[] First =
        ["tune_x", "tune_y", "da_x_plus_mm", "da_x_minus_mm", "chrom_x", "chrom_y", "da_tracked_x_plus_mm", "da_tracked_x_minus_mm"];

    public ReplayColumns(Catalogue catalogue)
    {
        var offMomentum = catalogue.Numbers.Where(quantity => quantity.Key.Split("_mm_at_") is ["da_x_plus" or "da_x_minus", _]);
        Quantity[] leading = [.. First.Select(key => catalogue[key]), .. offMomentum];
        BeforeMessage = leading.Length;
        Quantities = [.. leading.Union(catalogue.Numbers)];
    }

    public ImmutableArray<Quantity> Quantities { get; }

    /// <summary>How many of them stand before the columns of text.</summary>
    public int BeforeMessage { get; }

    public double?[] Of(View view) => [.. Quantities.Select(quantity => quantity.ValidIn(view))];
}
