using Aia.Epics.Archiver;
using Aia.Epics.History;
using Aia.Physics.Files;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Replay.Sources;

/// <summary>The machine's past over one range of time, whatever it was read from.</summary>
internal interface IHistory : IDisposable
{
    DateTimeOffset From { get; }

    DateTimeOffset To { get; }

    /// <summary>Differs if the record does.</summary>
    string Identity { get; }

    /// <summary>The state at each change, or else at each step from the start. It may be walked more than once.</summary>
    IEnumerable<MachineState> States(TimeSpan? every);

    /// <summary>For each input, when its last sample was stamped; null where that is not known.</summary>
    DateTimeOffset? LastStamp(int input);
}

/// <summary>How to ask an Archiver Appliance.</summary>
internal enum Retrieval
{
    Raw,
    Json,

    /// <summary>getDataAtTime at each step, and raw for whatever that leaves out.</summary>
    AtTime,
}

/// <summary>What to read. An end that is null is the record's own.</summary>
internal sealed record HistoryRequest(ImmutableArray<string> Inputs, TimeZoneInfo Zone)
{
    /// <summary>Of one shard: a year at a step of 16 s. More is a slip of the hand, which would run for days.</summary>
    public const long MaxSteps = 2_000_000;

    /// <summary>How many runs share the steps.</summary>
    public int Shards { get; init; } = 1;

    public DateTimeOffset? From { get; init; }

    public DateTimeOffset? To { get; init; }

    public TimeSpan? Every { get; init; }

    public DateOrder? DateOrder { get; init; }

    public Retrieval Retrieval { get; init; }

    public ArchiverOptions Archiver { get; init; } = new();

    /// <summary>Take the design value for any input that has no usable one.</summary>
    public bool FillFromDesign { get; init; }

    /// <exception cref="InputException">The range has too many steps.</exception>
    public void CheckSteps(DateTimeOffset? from, DateTimeOffset? to)
    {
        if ((to - from) / Every / Shards is > MaxSteps and var steps)
        {
            throw new InputException(
                $"--every would give {steps:N0} rows, and the limit is {MaxSteps:N0}; take a longer step, or use --shard");
        }
    }

    /// <summary>Readings that are not usable become the design's, if that was asked for.</summary>
    /// <param name="state">As recorded.</param>
    /// <param name="missingIsUnrecorded">
    /// A record may hold only some inputs by intent. A gap in one that it holds deserves a warning.
    /// </param>
    public MachineState Filled(MachineState state, bool missingIsUnrecorded)
    {
        return FillFromDesign ? state with { Readings = [.. state.Readings.Select(Fill)] } : state;

        Reading Fill(Reading reading) => reading.IsUsable
            ? reading
            : new(double.NaN, Quality.Design) { IsUnrecorded = missingIsUnrecorded && reading.Quality == Quality.Missing };
    }
}
