using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Physics.Files;
using Aia.Service.Sites;

namespace Aia.Service.Stages;

/// <summary>Settings to try on a copy of a machine state.</summary>
internal sealed partial record WhatIfRequest(ImmutableArray<(Input Input, double Value)> Settings)
{
    public const int MaxLength = 16_000;

    /// <summary>Reads <c>PV=VALUE</c> pairs, apart by spaces, semicolons or commas. Either name of a supply will do.</summary>
    /// <exception cref="InputException">It names the pair that is wrong.</exception>
    public static WhatIfRequest Parse(Site site, string text)
    {
        if (text.Length > MaxLength)
        {
            throw new InputException($"a what-if request may have at most {MaxLength} characters");
        }

        var settings = ImmutableArray.CreateBuilder<(Input, double)>();
        for (var rest = text.Trim(); rest.Length > 0;)
        {
            var pair = Pair().Match(rest);
            if (!pair.Success)
            {
                throw new InputException($"'{rest[..Math.Min(rest.Length, 80)]}' is not of the form PV=VALUE, with a decimal point in the value");
            }

            var (pv, number) = (pair.Groups["pv"].Value, pair.Groups["value"].Value);
            var input = site.Find(pv) ?? throw new InputException($"{pv} is not a PV of this site{(site.NearestPv(pv) is { } near ? $"; did you mean {near}?" : "")}");
            if (!input.IsSetting)
            {
                throw new InputException($"{pv} is a measurement, not a setting");
            }

            settings.Add(double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
                ? (input, value)
                : throw new InputException($"'{number}' is not a number that {pv} can be set to"));
            rest = rest[pair.Length..];
        }

        return new(settings.DrainToImmutable());
    }

    public override string ToString() => string.Join("; ", Settings.Select(setting => $"{setting.Input.SetpointPv ?? setting.Input.Pv}={setting.Value}"));

    [GeneratedRegex(@"^(?<pv>[^\s=]+)\s*=\s*(?<value>[^\s;,]+)(?![^\s;,]|,\d+([\s;,]|$))[\s;,]*")]
    private static partial Regex Pair();
}
