using System.Text;
using Aia.Epics.ChannelAccess;

namespace Aia.Service.Pipeline;

/// <summary>
/// One published value, declared once. Its PV, its row in the manual and its place in the displays follow from this; for a number
/// that describes the machine, so do its limits, JSON, CSV column, journal entry, trend, and row in <c>diff</c> and what-if.
/// </summary>
/// <param name="Name">Its PV, without the site's prefix.</param>
/// <param name="Description">At most 40 characters, to fit DESC.</param>
/// <param name="Read">Its value in a view; null where there is none, which is INVALID.</param>
internal sealed record Quantity(string Name, string Description, Func<View, PvValue?> Read)
{
    public const double MmPerM = 1e3;

    /// <summary>Set by the catalogue.</summary>
    public QuantityGroup Group { get; init; } = null!;

    /// <summary>
    /// Its name in CSV, JSON, the journal and <c>alarms.limits</c>: by default the PV's name and unit, as in da_x_plus_mm.
    /// </summary>
    public string Key
    {
        get => field ?? KeyOf(Name, Units);
        init;
    }

    /// <summary>What a sentence or a table calls it, with no unit: "aperture towards +x".</summary>
    public string Noun
    {
        get => field ?? (char.IsUpper(Description[1]) ? Description : char.ToLowerInvariant(Description[0]) + Description[1..]);
        init;
    }

    public PvType Type { get; init; } = PvType.Real64;

    /// <summary>More than 1 for a waveform, and for long text.</summary>
    public int Capacity { get; init; } = 1;

    public string Units { get; init; } = "";

    public int Precision { get; init; }

    public ImmutableArray<string> States { get; init; } = [];

    /// <summary>Its default limits.</summary>
    public ImmutableArray<Rule> Rules { get; init; } = [];

    /// <summary>What an operator should do when it is in alarm.</summary>
    public string? Guidance { get; init; }

    /// <summary>The concerns that put it in alarm, besides its own, its stage's and those about the whole model.</summary>
    public ImmutableArray<Topic> Topics { get; init; } = [];

    /// <summary>Makes it MINOR without touching the verdict.</summary>
    public Func<View, bool>? IsUnsure { get; init; }

    /// <summary>False for a counter or a text, which is true whatever state the result is in.</summary>
    public bool SharesAlarm { get; init; } = true;

    /// <summary>Whether it tells the verdict, and so is posted whenever that changes.</summary>
    public bool IsVerdict { get; init; }

    /// <summary>A headline also has REF: and WHATIF: PVs, and is always shown by <c>diff</c> and what-if.</summary>
    public bool IsHeadline { get; init; }

    /// <summary>True for a number that says how a result was got, such as a step size. It is a PV and nothing else.</summary>
    public bool IsDetail { get; init; }

    /// <summary>False for a number that a waveform already serves.</summary>
    public bool IsServed { get; init; } = true;

    /// <summary>What a write does. Only the controls have it.</summary>
    public Action<IRequests, PvValue>? Write { get; init; }

    public Topic Topic => new(Name);

    public bool IsText => Type == PvType.Octet && Capacity > 1;

    public bool IsNumber => Type == PvType.Real64 && Capacity == 1;

    public string Label => char.ToUpperInvariant(Noun[0]) + Noun[1..];

    /// <summary>The label and the unit, for a table or an axis.</summary>
    public string Heading => Units.Length == 0 ? Label : $"{Label} ({Units})";

    public static Quantity Number(string name, string description, string units, int precision, Func<View, double?> read) =>
        new(name, description, view => read(view) is { } value && double.IsFinite(value) ? new(value) : null)
        {
            Units = units,
            Precision = precision,
        };

    /// <summary>It wraps round to zero instead of overflowing.</summary>
    public static Quantity Count(string name, string description, Func<View, long?> read) =>
        new(name, description, view => new((read(view) ?? 0) & int.MaxValue)) { Type = PvType.Integer32, SharesAlarm = false };

    public static Quantity Choice(string name, string description, ImmutableArray<string> states, Func<View, int?> read) =>
        new(name, description, view => read(view) is { } index ? new(index) : null) { Type = PvType.Choice, States = states };

    public static Quantity Text(string name, string description, Func<View, string?> read, int capacity = 1024) =>
        new(name, description, view => PvValue.LongText(Ascii(read(view) ?? ""), capacity))
        {
            Type = PvType.Octet,
            Capacity = capacity,
            SharesAlarm = false,
        };

    /// <summary>A point that has no value is NaN.</summary>
    public static Quantity Waveform(
        string name, string description, string units, int precision, int capacity, Func<View, IEnumerable<double?>?> read) =>
        new(name, description, view => read(view) is { } values ? new PvValue([.. values.Select(value => value ?? double.NaN)]) : null)
        {
            Units = units,
            Precision = precision,
            Capacity = Math.Max(2, capacity),
        };

    /// <summary>A control that acts when anything but 0 is written.</summary>
    public static Quantity Button(string name, string description, string state, Action<IRequests> press) =>
        Choice(name, description, ["Idle", state], _ => 0) with
        {
            Write = (requests, value) =>
            {
                if (value != new PvValue(0))
                {
                    press(requests);
                }
            },
        };

    /// <summary>A number's value, or null if it has none or rests on guesses.</summary>
    public double? ValidIn(View view) => view.Result.IsValid && Group.ResultIn(view) is { IsValid: true } ? Read(view)?.Number : null;

    public string Show(double? value) => $"{value?.ToString($"F{Precision}", null)} {Units}".TrimEnd();

    /// <summary>The gravest concern that puts it in alarm, if any.</summary>
    public Concern? ConcernIn(View view) => ConcernAmong(Group.Doubts(view), view);

    public Concern? ConcernAmong(IEnumerable<Concern> doubts, View view)
    {
        var own = doubts.Where(
            doubt => doubt.Topic == Topic.Model || doubt.Topic == Group.Topic || doubt.Topic.Name == Name || Topics.Contains(doubt.Topic));
        return !SharesAlarm
            ? null
            : own.Gravest() ?? (IsUnsure?.Invoke(view) == true ? new(Status.Warning, Topic, $"the {Noun} is unsure") : null);
    }

    private static string KeyOf(string name, string units)
    {
        var unit = string.Concat(units.Replace("%", "percent", StringComparison.Ordinal)
            .Replace("1/", "per_", StringComparison.Ordinal)
            .Where(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_'));
        return $"{name.Replace(':', '_')}_{unit}".TrimEnd('_').ToLowerInvariant();
    }

    /// <summary>Most Channel Access clients show bytes one by one, so the symbols of our own messages are spelled out.</summary>
    private static string Ascii(string text) =>
        new StringBuilder(text).Replace("ν", "nu").Replace("δ", "delta").Replace("µ", "u").Replace('−', '-').Replace('–', '-').ToString();
}
