namespace Aia.Service.Reports.Charts;

/// <summary>Charts that make one picture.</summary>
/// <param name="Name">The file name, without its extension.</param>
/// <param name="Caption">How to read it.</param>
/// <param name="Columns">The charts fill rows of this many.</param>
/// <param name="Charts">From the top left.</param>
internal sealed record Figure(string Name, string Caption, int Columns, ImmutableArray<Chart> Charts)
{
    /// <summary>The size of each chart, in CSS pixels.</summary>
    public (int Width, int Height) ChartSize { get; init; } = (Columns == 1 ? 900 : 640, 440);
}
