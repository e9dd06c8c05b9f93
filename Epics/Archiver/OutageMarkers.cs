using Aia.Epics.History;

namespace Aia.Epics.Archiver;

/// <summary>Turns the appliance's events into samples. It stores no disconnect, but notes one on the first event after it.</summary>
internal sealed class OutageMarkers
{
    public const string Lost = "cnxlostepsecs", Regained = "cnxregainedepsecs";

    private Sample? _last;

    /// <summary>The sample, after the outage that its fields tell of.</summary>
    public IEnumerable<Sample> Expand(Sample sample, string? lost, string? regained)
    {
        var previous = _last?.Pv == sample.Pv ? _last : null;
        if (lost is not null)
        {
            // After a restart of the archiver the start is unknown. That matters only if the value has changed.
            var start = Time(lost) ?? (previous is { } before && !before.Value.Equals(sample.Value) ? before.Time : null);
            if (start is { } time)
            {
                var since = previous?.Time >= time ? previous.Value.Time.AddTicks(1) : time;
                yield return Sample.Lost(sample.Pv, since);

                // A record that has not processed since comes back with its old stamp.
                sample = sample.Time > since ? sample : sample with { Time = Time(regained) > since ? Time(regained)!.Value : since };
            }
        }

        _last = sample;
        yield return sample;
    }

    /// <summary>An outage that a reply's header tells of, unless a sample has come since.</summary>
    public IEnumerable<Sample> Ongoing(string pv, string? lost) =>
        Time(lost) is { } time && !(_last?.Pv == pv && _last.Value.Time > time) ? [Sample.Lost(pv, time)] : [];

    private static DateTimeOffset? Time(string? seconds) =>
        uint.TryParse(seconds, out var number) && number > 0 ? DateTimeOffset.FromUnixTimeSeconds(number) : null;
}
