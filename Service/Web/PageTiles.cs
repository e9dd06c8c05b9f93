using System.Text.Json.Nodes;
using Aia.Service.Pipeline;
using Aia.Service.Reports;

namespace Aia.Service.Web;

/// <summary>The large numbers of the first screen. Each has the alarm of its PVs, and says why.</summary>
internal static class PageTiles
{
    private static readonly Tile[] Tiles =
    [
        Aperture("plus", "+x", "PLUS"),
        Aperture("minus", "−x", "MINUS"),
        Tune("tuneX", "νx", "X"),
        Tune("tuneY", "νy", "Y"),
        new("injection", "beam", "Injection", "INJ:EFFICIENCY")
        {
            Details = [("Margin", "INJ:MARGIN")],
            ErrorPv = "INJ:ERROR",
        },
        new("lifetime", "beam", "Lifetime", "LIFETIME:TOUSCHEK")
        {
            Details = [("With gas", "LIFETIME:TOTAL"), ("Measured", "LIFETIME:MEASURED")],
            ComparesDetails = true,
            Qualifier = "Touschek",
            Loss = "LIFETIME:LOSS",
        },
        new("momentumAperture", "beam", "Aperture +δ", "MA:PLUS")
        {
            Details = [("Towards −δ", "MA:MINUS"), ("RF bucket", "RF:ACCEPTANCE")],
            HasGauge = false,
        },
        new("emittance", "beam", "Emittance x", "EMITTANCE:X") { HasGauge = false },
    ];

    /// <summary>Those that the site can have.</summary>
    public static JsonArray From(View view) =>
        Json.Array(Tiles.Where(tile => view.Catalogue.Find(tile.Pv) is not null), tile => ToJson(tile, view));

    private static Tile Aperture(string id, string towards, string side) => new(id, "ring", $"Aperture {towards}", $"DA:X:{side}")
    {
        Details = [("Tracked", $"DA:TRACKED:X:{side}"), ("With RF", $"DA:6D:X:{side}")],
        Loss = "DA:LOSS",
        AlsoAlarms = ["DA:DISAGREEMENT"],
    };

    private static Tile Tune(string id, string symbol, string plane) => new(id, "ring", $"Tune {symbol}", $"TUNE:{plane}")
    {
        Details = [("Chromaticity", $"CHROM:{plane}")],
        AlsoAlarms = ["RESONANCE:DISTANCE"],
        HasGauge = false,
    };

    private static JsonObject ToJson(Tile tile, View view)
    {
        var catalogue = view.Catalogue;
        var quantity = catalogue[tile.Pv];
        var (value, reference) = (quantity.ValidIn(view), quantity.InReference(view));
        string[] alarming = [tile.Pv, .. tile.Details.Select(detail => detail.Pv), .. tile.AlsoAlarms];
        var concern = alarming.Select(name => catalogue.Find(name)?.ConcernIn(view)).OfType<Concern>()
            .OrderBy(each => each.Topic == Topic.Model)
            .Gravest();
        var isWaiting = view.Result.IsValid && quantity.Group.IsBehind(view);
        var status = concern?.Status ?? Status.Ok;
        var error = catalogue.Pvs.FirstOrDefault(pv => pv.Name == tile.ErrorPv)?.ValidIn(view);
        return new()
        {
            ["id"] = tile.Id,
            ["section"] = tile.Section,
            ["title"] = tile.Title,
            ["value"] = Shown.Digits(value, quantity.Precision),
            ["unit"] = $"{quantity.Units} {tile.Qualifier}".Trim(),
            ["severity"] = isWaiting || (value is null && concern is null) ? "waiting" : status.Colour(),
            ["word"] = isWaiting ? "UPDATING" : value is null && concern is null ? "NO VALUE" : status.Word(),
            ["why"] = isWaiting ? "Being computed for the present state." : concern is null ? "" : Shown.Why(concern, view),
            ["details"] = Json.Array(Details().OfType<string>(), line => line),
            ["gauge"] = !tile.HasGauge ? null : new JsonObject
            {
                ["fill"] = Json.Number(value),
                ["reference"] = Json.Number(reference),
                ["minor"] = Json.Number(Limit(rule => rule.Minor)),
                ["major"] = Json.Number(Limit(rule => rule.Major)),
            },
        };

        IEnumerable<string?> Details() =>
        [
            reference is null ? null : $"Reference {quantity.Text(reference)}",
            Bound("LOW") is { } low && Bound("HIGH") is { } high
                ? $"Bounds {Shown.Digits(low, quantity.Precision)}–{quantity.Text(high)}"
                : null,
            error is null ? null : $"Statistical error {quantity.Text(error)}",
            .. tile.Details.Select(detail => catalogue.Find(detail.Pv) is { } other && other.ValidIn(view) is { } known
                ? $"{detail.Label} {other.Text(known)}{Remark(other, known)}"
                : null),
        ];

        double? Bound(string end) => catalogue.Find($"{tile.Pv}:{end}")?.ValidIn(view);

        string Remark(Quantity other, double known) =>
            !isWaiting && other.Group.IsBehind(view) ? " (updating)"
            : tile.ComparesDetails && other.InReference(view) is { } then ? $" (was\u00a0{Shown.Digits(then, other.Precision)})"
            : "";

        // Whichever limit is met first on the way down.
        double? Limit(Func<Rule, double?> level)
        {
            var losses = quantity.Rules.Where(rule => rule.Kind == RuleKind.Loss)
                .Concat((tile.Loss is null ? [] : catalogue[tile.Loss].Rules).Where(rule => rule.Kind == RuleKind.High));
            return quantity.Rules.Where(rule => rule.Kind == RuleKind.Low).Select(level)
                .Concat(losses.Select(rule => reference * (1 - (level(rule) / 100))))
                .Max();
        }
    }

    /// <summary>Numbers are named by their PVs.</summary>
    private sealed record Tile(string Id, string Section, string Title, string Pv)
    {
        /// <summary>Small lines under the number. Their alarms are the tile's too.</summary>
        public (string Label, string Pv)[] Details { get; init; } = [];

        /// <summary>Stands after the unit.</summary>
        public string? Qualifier { get; init; }

        /// <summary>Whether each small line has the reference's value too.</summary>
        public bool ComparesDetails { get; init; }

        public string[] AlsoAlarms { get; init; } = [];

        /// <summary>The number whose limits say how much of this one may be lost.</summary>
        public string? Loss { get; init; }

        public string? ErrorPv { get; init; }

        public bool HasGauge { get; init; } = true;
    }
}
