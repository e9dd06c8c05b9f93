using System.Diagnostics;
using System.Globalization;
using Aia.Physics.Files;

namespace Aia.Service.Trials;

internal enum AmountKind
{
    /// <summary>=60</summary>
    Value,

    /// <summary>=95%</summary>
    PercentOfPresent,

    /// <summary>+=1.5</summary>
    Increment,

    /// <summary>+=5%, or =+5%</summary>
    PercentIncrement,

    /// <summary>=design</summary>
    Design,
}

/// <summary>What a setting is to become.</summary>
internal readonly record struct Amount(AmountKind Kind, double Number)
{
    public bool IsPercent => Kind is AmountKind.PercentOfPresent or AmountKind.PercentIncrement;

    /// <param name="name">For the message.</param>
    /// <param name="sign">1 after +=, −1 after -=, and 0 after a plain =.</param>
    /// <param name="text">What follows the =.</param>
    /// <exception cref="InputException">It is no number.</exception>
    public static Amount Parse(string name, int sign, string text)
    {
        if (sign == 0 && text.Equals("design", StringComparison.OrdinalIgnoreCase))
        {
            return new(AmountKind.Design, 0);
        }

        var isPercent = text.EndsWith('%');
        var digits = (isPercent ? text[..^1] : text).Replace('−', '-');
        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) || !double.IsFinite(number))
        {
            throw new InputException($"'{text}' is not a number that {name} can be set to");
        }

        // Nobody who writes =-5% wants the polarity reversed.
        return sign != 0 ? new(isPercent ? AmountKind.PercentIncrement : AmountKind.Increment, sign * number)
            : !isPercent ? new(AmountKind.Value, number)
            : new(digits[0] is '+' or '-' ? AmountKind.PercentIncrement : AmountKind.PercentOfPresent, number);
    }

    public double Applied(double present, double design) => Kind switch
    {
        AmountKind.Value => Number,
        AmountKind.PercentOfPresent => present * (Number / 100),
        AmountKind.Increment => present + Number,
        AmountKind.PercentIncrement => present * (1 + (Number / 100)),
        AmountKind.Design => design,
        _ => throw new UnreachableException(),
    };

    /// <summary>With its operator, as it is read.</summary>
    public override string ToString() => Kind switch
    {
        AmountKind.Value or AmountKind.PercentOfPresent => $"={Number}",
        AmountKind.Increment or AmountKind.PercentIncrement => $"{(Number < 0 ? '-' : '+')}={Math.Abs(Number)}",
        AmountKind.Design => "=design",
        _ => throw new UnreachableException(),
    } + (IsPercent ? "%" : "");
}
