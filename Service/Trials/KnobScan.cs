using System.Globalization;
using Aia.Physics.Files;
using Aia.Service.Sites;

namespace Aia.Service.Trials;

/// <summary>One name, taken through evenly spaced amounts.</summary>
internal sealed record KnobScan(ImmutableArray<Term> Points)
{
    public const int MostPoints = 201;

    private const int DefaultPoints = 11;

    /// <summary>What the amounts are, with their unit.</summary>
    public string Heading
    {
        get
        {
            var (name, inputs, amount) = Points[0];
            var unit = amount.Kind == AmountKind.PercentOfPresent ? "% of now" : amount.IsPercent ? "%" : inputs[0].Unit;
            var what = amount.Kind is AmountKind.Increment or AmountKind.PercentIncrement ? $"Change of {name}" : name;
            return unit.Length == 0 ? what : $"{what} ({unit})";
        }
    }

    /// <summary>Reads NAME=FROM:TO[:POINTS], where the operator and both ends are as in any term.</summary>
    /// <exception cref="InputException">It is not of that form.</exception>
    public static KnobScan Parse(Site site, string text)
    {
        if (WhatIfRequest.Split(site, text).ToList() is not [var (name, sign, range)] || range.Split(':') is not { Length: 2 or 3 } parts)
        {
            throw new InputException($"'{text}' is not a scan of one knob, such as SL1=90%:110%:11 or SL1+=-2:2");
        }

        var count = DefaultPoints;
        if (parts.Length == 3 && !(int.TryParse(parts[2], CultureInfo.InvariantCulture, out count) && count is >= 2 and <= MostPoints))
        {
            throw new InputException($"a scan has from 2 to {MostPoints} points, not '{parts[2]}'");
        }

        var first = WhatIfRequest.TermOf(new(site), name, sign, parts[0]);
        var (from, to) = (first.Amount, Amount.Parse(name, sign, parts[1]));
        if (from.IsPercent != to.IsPercent || from.Kind == AmountKind.Design || to.Kind == AmountKind.Design)
        {
            throw new InputException($"both ends of a scan must be numbers, or both percentages, unlike '{range}'");
        }

        // In -5%:5% one sign makes both ends changes.
        var kind = from.Kind == to.Kind ? from.Kind : AmountKind.PercentIncrement;
        var numbers = Enumerable.Range(0, count).Select(i => Tidy(double.Lerp(from.Number, to.Number, i / (count - 1.0))));
        return new([.. numbers.Select(number => first with { Amount = new(kind, number) })]);

        static double Tidy(double number) =>
            double.Parse(number.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
    }
}
