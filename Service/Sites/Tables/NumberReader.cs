using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Epics.History;
using Aia.Physics.Files;

namespace Aia.Service.Sites.Tables;

/// <summary>
/// Reads one table's numbers, with a decimal point or a decimal comma. The mark in 1,234 or 1.234 is taken as decimal,
/// and the table is refused if its other numbers show that it could be a thousands separator.
/// </summary>
internal sealed partial class NumberReader(bool commaSeparates)
{
    private readonly Mark _point = new(), _comma = new();

    public double? Read(string text, SourceLocation location)
    {
        text = text.Plain();
        var plain = text;
        if (!double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
        {
            plain = Ungrouped(FortranExponent().Replace(text.Replace('−', '-'), "e"));
            if (!double.TryParse(plain.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out number))
            {
                return null;
            }
        }

        var (mark, other) = plain.Contains(',', StringComparison.Ordinal) ? (_comma, _point) : (_point, _comma);
        if (plain.AsSpan().ContainsAny('.', ','))
        {
            if (CouldBeThousands().IsMatch(text))
            {
                mark.Doubtful ??= (text, location);
            }
            else
            {
                mark.IsSurelyDecimal = true;
            }

            Refuse(other.IsSurelyDecimal || other.Doubtful is not null ? mark : null);
            Refuse(other);
        }

        return number;
    }

    /// <summary>Where commas separate the cells, a quoted 1,234 needs other decimal commas to vouch for it.</summary>
    public void Finish() => Refuse(commaSeparates && !_comma.IsSurelyDecimal ? _comma : null);

    private static void Refuse(Mark? mark)
    {
        if (mark?.Doubtful is var (text, location))
        {
            throw new InputException(location, $"'{text}' could have a decimal mark or a thousands separator; "
                + "save the table with one kind of decimal mark and no separators");
        }
    }

    /// <summary>Drops thousands separators that cannot be anything else: 1.234,5 or 1,234,567 or 1 234,5.</summary>
    private static string Ungrouped(string text) => Grouped().Match(text) is { Success: true } match && !CouldBeThousands().IsMatch(text)
        ? text.Replace(match.Groups["separator"].Value, "", StringComparison.Ordinal)
        : text;

    [GeneratedRegex(@"^[-+−]?[1-9]\d{0,2}[.,]\d{3}$")]
    private static partial Regex CouldBeThousands();

    [GeneratedRegex(@"^[-+]?[1-9]\d{0,2}(?<separator>[.,'’ ])\d{3}(\k<separator>\d{3})*((?!\k<separator>)[.,]\d+)?$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"(?<=[\d.])[dD](?=[-+]?\d+$)")]
    private static partial Regex FortranExponent();

    private sealed class Mark
    {
        public bool IsSurelyDecimal { get; set; }

        public (string Text, SourceLocation Location)? Doubtful { get; set; }
    }
}
