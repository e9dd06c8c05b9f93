namespace Aia.Epics.ChannelAccess;

/// <summary>Why a PV gives no number.</summary>
internal enum ReadFailure
{
    NotFound,

    /// <summary>A server answered the search, but not the read.</summary>
    NoAnswer,
    NoReadAccess,
    NotNumeric,

    /// <summary>It is an array, and the name has no index.</summary>
    Array,

    /// <summary>The index is past the array's end.</summary>
    NoSuchElement,
    Refused,
}

/// <summary>What came of reading one number once.</summary>
/// <param name="Sample">The number, with its alarm and stamp; null if there is a failure.</param>
/// <param name="Properties">Its units and limits. Its deadbands are not among them: MDEL is a PV of its own.</param>
/// <param name="Failure">Null if there is a sample.</param>
/// <param name="Reason">The failure in words that can follow the PV's name, or empty.</param>
internal sealed record NumberProbe(Sample? Sample, PvProperties Properties, ReadFailure? Failure = null, string Reason = "")
{
    public static NumberProbe Failed(ReadFailure failure, string reason) => new(null, PvProperties.None, failure, reason);

    /// <summary>One element of a PV's value, or with no index its only one.</summary>
    public static NumberProbe Of(Sample whole, PvProperties properties, int? index, long capacity) => (index, whole.Value.Count) switch
    {
        (null, _) when capacity > 1 =>
            Failed(ReadFailure.Array, $"is an array of {capacity} elements; give its 'index' in the channel table"),
        (null, _) => new(whole, properties),
        ({ } at, var length) when at < length => new(whole with { Value = new(whole.Value.Numbers[at]) }, properties),
        (_, var length) => Failed(ReadFailure.NoSuchElement, $"does not exist: the array holds {length} elements, counted from 0"),
    };
}
