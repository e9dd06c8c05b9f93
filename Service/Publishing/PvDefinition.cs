using System.Net;
using System.Text;
using Aia.Epics.ChannelAccess;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Sites.Options;

namespace Aia.Service.Publishing;

/// <summary>PVs that are posted together, under one time stamp.</summary>
internal enum PvGroup
{
    Result,

    /// <summary>Posted with each result, and between results if another stage raises a concern.</summary>
    Status,

    Tracking,
    Survey,
    Reference,
    Changes,
    WhatIf,
    Health,
    Control,
}

/// <summary>One published PV.</summary>
/// <param name="Name">Without the site's prefix.</param>
/// <param name="Description">At most 40 characters, to fit DESC.</param>
/// <param name="Read">Its value in a view; null where there is none, which is INVALID.</param>
internal sealed record PvDefinition(string Name, string Description, Func<View, PvValue?> Read)
{
    public PvGroup Group { get; init; }

    public PvType Type { get; init; } = PvType.Real64;

    /// <summary>More than 1 for a waveform, and for long text.</summary>
    public int Capacity { get; init; } = 1;

    public string Units { get; init; } = "";

    public int Precision { get; init; }

    public ImmutableArray<string> Labels { get; init; } = [];

    /// <summary>The concerns that put it in alarm, besides those about the whole model.</summary>
    public ImmutableArray<Topic> Topics { get; init; } = [];

    /// <summary>The site's limits below which, or above which, it is in alarm.</summary>
    public (Limit? Low, Limit? High) Limits { get; init; }

    /// <summary>False for a counter or a text, which is true whatever state the result is in.</summary>
    public bool SharesAlarm { get; init; } = true;

    /// <summary>What a write does. Only the controls have it.</summary>
    public Action<Controls, PvValue, IPAddress>? Write { get; init; }

    public bool IsText => Type == PvType.Octet && Capacity > 1;

    public static PvDefinition Number(string name, string description, string units, int precision, Func<View, double?> read) =>
        new(name, description, view => read(view) is { } value && double.IsFinite(value) ? new(value) : null) { Units = units, Precision = precision };

    /// <summary>It wraps round to zero instead of overflowing.</summary>
    public static PvDefinition Count(string name, string description, Func<View, long?> read) =>
        new(name, description, view => new((read(view) ?? 0) & int.MaxValue)) { Type = PvType.Integer32, SharesAlarm = false };

    public static PvDefinition Choice(string name, string description, ImmutableArray<string> labels, Func<View, int?> read) =>
        new(name, description, view => read(view) is { } index ? new(index) : null) { Type = PvType.Choice, Labels = labels };

    public static PvDefinition Text(string name, string description, Func<View, string?> read, int capacity = 1024) =>
        new(name, description, view => PvValue.LongText(Ascii(read(view) ?? ""), capacity)) { Type = PvType.Octet, Capacity = capacity, SharesAlarm = false };

    /// <summary>A point that has no value is NaN.</summary>
    public static PvDefinition Waveform(string name, string description, string units, int precision, int capacity, Func<View, IEnumerable<double?>?> read) =>
        new(name, description, view => read(view) is { } values ? new PvValue([.. values.Select(value => value ?? double.NaN)]) : null)
        {
            Units = units,
            Precision = precision,
            Capacity = Math.Max(2, capacity),
        };

    /// <summary>Most Channel Access clients show bytes one by one, so the symbols of our own messages are spelled out.</summary>
    private static string Ascii(string text) => new StringBuilder(text).Replace("ν", "nu").Replace("δ", "delta").Replace("µ", "u").Replace('−', '-').ToString();
}
