using Aia.Service.Pipeline;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>A momentum aperture as its PVs show it. The sizes are positive fractions, and the limits are numbers of states.</summary>
internal sealed record ShownMomentumAperture(double Plus, double Minus, double Step, int PlusLimit, int MinusLimit);

/// <summary>The <c>MA:*</c> PVs, which belong to the 6-D stage where the site knows its RF, and else to the 4-D one.</summary>
internal static class MomentumApertureQuantities
{
    public static IEnumerable<Quantity> Of(Func<View, ShownMomentumAperture?> aperture, ImmutableArray<string> limitStates)
    {
        return
        [
            Side("MA:PLUS", "upwards", shown => shown.Plus),
            Side("MA:MINUS", "downwards", shown => shown.Minus),
            Number("MA:STEP", "Spacing of the momenta tried", "%", 3, view => 100 * aperture(view)?.Step) with { IsDetail = true },
            Choice("MA:LIMIT:PLUS", "What ends the momentum aperture upwards", limitStates, view => aperture(view)?.PlusLimit),
            Choice("MA:LIMIT:MINUS", "What ends it downwards", limitStates, view => aperture(view)?.MinusLimit),
        ];

        Quantity Side(string name, string way, Func<ShownMomentumAperture, double> read) =>
            Number(name, $"Momentum aperture, {way}", "%", 1, view =>
                aperture(view) is { } edge ? Math.Round(100 * read(edge), 9) : null) with
            {
                Noun = $"momentum aperture {way}",
                IsHeadline = true,
            };
    }
}
