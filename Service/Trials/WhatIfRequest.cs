using System.Text.RegularExpressions;
using Aia.Physics.Files;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Trials;

/// <summary>One NAME=AMOUNT of a request.</summary>
internal sealed record Term(string Name, ImmutableArray<Input> Inputs, Amount Amount)
{
    /// <summary>The file that it was read from, if any.</summary>
    public string? File { get; init; }

    public static Term Of(Input input, double value) => new(SettingNames.PvOf(input), [input], new(AmountKind.Value, value));

    public override string ToString() => File ?? $"{Name}{Amount}";
}

/// <summary>A setting's value in a state, and the one that it would get. <paramref name="Before"/> is NaN where it is unknown.</summary>
internal readonly record struct SettingChange(Input Input, double Before, double After)
{
    public string Pv => SettingNames.PvOf(Input);

    /// <summary>Null for a change from zero.</summary>
    public double? Percent => 100 * ((After / Before) - 1) is var percent && double.IsFinite(percent) ? percent : null;
}

/// <summary>Settings to try on a copy of a machine state.</summary>
internal sealed partial record WhatIfRequest(ImmutableArray<Term> Terms)
{
    public const int MaxLength = 16_000;

    public static WhatIfRequest Empty { get; } = new([]);

    public bool IsEmpty => Terms.IsEmpty;

    /// <summary>Reads terms that stand apart by spaces, semicolons or commas. docs/advice.md gives the language.</summary>
    /// <exception cref="InputException">It names the term that is wrong.</exception>
    public static WhatIfRequest Parse(Site site, string text)
    {
        var names = new SettingNames(site);
        return new([.. Split(site, text).Select(term => TermOf(names, term.Name, term.Sign, term.Value))]);
    }

    /// <summary>The terms as text, each with the sign of its operator.</summary>
    /// <exception cref="InputException">The text is too long, or not of that form.</exception>
    public static IEnumerable<(string Name, int Sign, string Value)> Split(Site site, string text)
    {
        if (text.Length > MaxLength)
        {
            throw new InputException($"a what-if request may have at most {MaxLength} characters");
        }

        for (var rest = text.Trim(); rest.Length > 0;)
        {
            var pair = Pair().Match(rest);
            if (!pair.Success)
            {
                var start = rest[..Math.Min(rest.Length, 80)];
                throw new InputException($"'{start}' is not of the form PV=VALUE, with a decimal point in the value");
            }

            // A PV's own name may end in + or -.
            var name = pair.Groups["name"].Value.TrimEnd();
            var sign = name.Length == 1 || site.Find(name) is not null ? 0 : name[^1] switch { '+' => 1, '-' => -1, _ => 0 };
            var value = pair.Groups["value"].Value + pair.Groups["percent"].Value;
            yield return ((sign == 0 ? name : name[..^1].TrimEnd()).Trim('"'), sign, value);
            rest = rest[pair.Length..];
        }
    }

    /// <exception cref="InputException">The name or the value is wrong.</exception>
    public static Term TermOf(SettingNames names, string name, int sign, string value)
    {
        var inputs = names.Find(name);
        var isPv = inputs is [var only] && name == only.Pv;
        return new(isPv ? SettingNames.PvOf(inputs[0]) : name, inputs, Amount.Parse(name, sign, value));
    }

    public WhatIfRequest Then(IEnumerable<Term> more) => new([.. Terms, .. more]);

    /// <summary>One for each setting that is named. Terms act in turn, so a later one builds on an earlier one.</summary>
    /// <exception cref="InputException">A term gives no number.</exception>
    public ImmutableArray<SettingChange> Changes(MachineState state)
    {
        var changes = new OrderedDictionary<int, SettingChange>();
        foreach (var (term, input) in Terms.SelectMany(term => term.Inputs, (term, input) => (term, input)))
        {
            // As in the model, the design stands in for a value that is unknown.
            var before = state[input.Index] is { IsUsable: true } or { Quality: Quality.Disconnected }
                ? state[input.Index].Value
                : double.NaN;
            var present =
                changes.TryGetValue(input.Index, out var earlier) ? earlier.After : double.IsFinite(before) ? before : input.DesignValue;
            var after = term.Amount.Applied(present, input.DesignValue);
            changes[input.Index] = double.IsFinite(after) ? new(input, before, after) : throw new InputException($"{term} gives no number");
        }

        return [.. changes.Values];
    }

    public MachineState Applied(MachineState state) => state.WhatIf(Changes(state).Select(change => (change.Input.Index, change.After)));

    public override string ToString() =>
        string.Join("; ", Terms.Where((term, i) => term.File is null || i == 0 || term.File != Terms[i - 1].File));

    [GeneratedRegex(@"^(?<name>[^=;\s][^=;\n]*)=\s*(?<value>[^\s;,]+)( +(?<percent>%))?(?![^\s;,]|,\d+%?([\s;,:]|$))[\s;,]*")]
    private static partial Regex Pair();
}
