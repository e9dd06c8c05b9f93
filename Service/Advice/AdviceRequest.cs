using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Text.RegularExpressions;
using Aia.Physics.Files;
using Aia.Service.Sites;
using Aia.Service.Sites.Options;
using Aia.Service.Trials;

namespace Aia.Service.Advice;

/// <summary>What advice is asked for.</summary>
/// <param name="Options">The site's, with whatever the request changed.</param>
/// <param name="Pinned">Settings that are assumed first, and then stay.</param>
internal sealed partial record AdviceRequest(AdviceOptions Options, WhatIfRequest Pinned)
{
    public static AdviceRequest Default(Site site) => new(site.Options.Advice, WhatIfRequest.Empty);

    /// <summary>Reads options such as <c>seconds=30 knobs=SL1,SL2 quadrupoles</c>. The rest is a what-if, which is pinned.</summary>
    /// <exception cref="InputException">It names what is wrong.</exception>
    public static AdviceRequest Parse(Site site, string text)
    {
        if (text.Length > WhatIfRequest.MaxLength)
        {
            throw new InputException($"a request for advice may have at most {WhatIfRequest.MaxLength} characters");
        }

        var options = Option()
            .Matches(text)
            .Aggregate(site.Options.Advice, (sofar, match) => With(sofar, match.Groups["key"].Value, match.Groups["value"].Value));
        return new AdviceRequest(options, WhatIfRequest.Parse(site, Option().Replace(text, " "))).Checked(site);
    }

    /// <exception cref="InputException">A number is out of range, or a name is unknown.</exception>
    public AdviceRequest Checked(Site site)
    {
        foreach (var property in typeof(AdviceOptions).GetProperties())
        {
            var value = property.GetValue(Options);
            if (Attribute.GetCustomAttribute(property, typeof(RangeAttribute)) is RangeAttribute range && !range.IsValid(value))
            {
                throw new InputException($"{Json(property.Name)} must be from {range.Minimum} to {range.Maximum}, not {value}");
            }
        }

        var names = new SettingNames(site);
        if (Options.Knobs.FirstOrDefault(name => !names.Find(name).All(input => KnobSet.CanBeKnob(site, input))) is { } wrong)
        {
            throw new InputException($"{wrong} cannot be a knob: only quadrupoles, sextupoles and octupoles can");
        }

        foreach (var name in Options.Exclude)
        {
            names.Find(name);
        }

        return this;

        static string Json(string name) => char.ToLowerInvariant(name[0]) + name[1..];
    }

    private static AdviceOptions With(AdviceOptions options, string key, string value)
    {
        return key.ToLowerInvariant() switch
        {
            "knobs" => options with { Knobs = Names() },
            "exclude" => options with { Exclude = [.. options.Exclude, .. Names()] },
            "quadrupoles" => options with { Quadrupoles = Flag() },
            "families" => options with { Families = Flag() },
            "maxchangepercent" => options with { MaxChangePercent = Number() },
            "seconds" => options with { Seconds = Number() },
            "steps" => options with { Steps = Whole() },
            "seed" => options with { Seed = Whole() },
            _ => throw new InputException($"'{key}' is not an option of advice"),
        };

        ImmutableArray<string> Names() => [.. value.Split(',', StringSplitOptions.RemoveEmptyEntries)];

        bool Flag() =>
            value.ToLowerInvariant() switch { "" or "true" or "1" => true, "false" or "0" => false, _ => throw Fault("true or false") };

        double Number() => double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw Fault("a number");

        int Whole() => int.TryParse(value, CultureInfo.InvariantCulture, out var number) ? number : throw Fault("a whole number");

        InputException Fault(string expected) => new($"{key} must be {expected}, not '{value}'");
    }

    [GeneratedRegex(
        @"(?<![^\s;])(?<key>knobs|exclude|quadrupoles|families|maxChangePercent|seconds|steps|seed)( *= *(?<value>[^\s;]+))?([\s;]+|$)",
        RegexOptions.IgnoreCase)]
    private static partial Regex Option();
}
