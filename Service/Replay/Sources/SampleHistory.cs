using Aia.Epics.History;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Service.Replay.Sources;

/// <summary>A history made of single samples, in any order. Each value holds until the next, and changes are grouped as the daemon groups them.</summary>
internal sealed class SampleHistory(Site site, RingModel model, HistoryRequest request, HistoryNotes notes) : IHistory
{
    private readonly SampleSpool _spool = new();
    private readonly DateTimeOffset?[] _lastStamps = new DateTimeOffset?[site.Inputs.Length];
    private DateTimeOffset? _first, _last, _opening;

    public DateTimeOffset From => request.From ?? new[] { _opening ?? _first, request.To }.Min() ?? DateTimeOffset.UnixEpoch;

    public DateTimeOffset To => request.To ?? new[] { _last, From }.Max()!.Value;

    public string Identity => $"{_spool.Count} {_spool.Checksum}";

    /// <summary>Whether any PV was one of the site's, in the range or not.</summary>
    public bool HasMatched { get; private set; }

    public DateTimeOffset? LastStamp(int input) => _lastStamps[input];

    /// <summary>Says that a record's first sample is older than the record, so that by default the history starts no earlier.</summary>
    public void StartNoEarlierThan(DateTimeOffset time) => _opening = time != default && !(_opening > time) ? time : _opening;

    /// <summary>Thread-safe. A setpoint stands in for its readback until that has had a value.</summary>
    public void Add(Sample sample)
    {
        if (site.Find(sample.Pv) is not { } input)
        {
            notes.Add("Skipped, as not in the site", sample.Pv);
            return;
        }

        if (sample.Text is not null || sample.Elements is not null)
        {
            notes.Add("Not one number, so its rows are marked", $"{sample.Pv} {sample.Text?.Quoted() ?? "(an array)"}");
        }

        lock (_spool)
        {
            HasMatched = true;
            if (sample.Time > request.To)
            {
                return;
            }

            var quality = sample.State switch { SampleState.Good => Quality.Good, SampleState.Invalid => Quality.Invalid, _ => Quality.Disconnected };
            _spool.Add(sample.Time, input.Index, isSetpoint: Input.RecordName(sample.Pv) != input.Pv, new(sample.Value, quality));
            if (sample.Time != default)
            {
                (_first, _last) = (_first < sample.Time ? _first : sample.Time, _last > sample.Time ? _last : sample.Time);
                _lastStamps[input.Index] = _lastStamps[input.Index] > sample.Time ? _lastStamps[input.Index] : sample.Time;
            }
        }
    }

    public IEnumerable<MachineState> States(TimeSpan? every)
    {
        MachineState? previous = null;
        return Unfollowed(every).Select(state => previous = model.Follow(previous, request.Filled(state)));
    }

    public void Dispose() => _spool.Dispose();

    private IEnumerable<MachineState> Unfollowed(TimeSpan? every)
    {
        var (held, from, to) = (new HeldInputs(site), From.UtcTicks, To.UtcTicks);
        var (settle, longestWait) = (TimeSpan.FromSeconds(site.Options.Trigger.SettleSeconds).Ticks, TimeSpan.FromSeconds(site.Options.Trigger.LongestWaitSeconds).Ticks);

        // The next state has this time, and takes in the samples up to its close. Where the record itself begins, its first values get time to settle.
        (long Time, long Close, long Latest)? next = every is null && From == _first ? (from, from + settle, from + longestWait) : (from, from, from);
        foreach (var sample in _spool.InOrder().Append(new() { Ticks = long.MaxValue, Input = -1 }))
        {
            while (next is var (time, close, _) && sample.Ticks > close)
            {
                yield return held.Take(new(time, TimeSpan.Zero));
                next = time + every?.Ticks is { } step && step <= to ? (step, step, step) : null;
            }

            if (sample.Input >= 0 && held.Apply(sample) && every is null && sample.Ticks > from)
            {
                var latest = next?.Latest ?? sample.Ticks + longestWait;
                next = (sample.Ticks, Math.Min(sample.Ticks + settle, latest), latest);
            }
        }
    }

    private sealed class HeldInputs(Site site)
    {
        private readonly Reading[] _readings = [.. MachineState.Empty(site).Readings];

        /// <summary>Deadbands count from here, so that a slow drift adds up.</summary>
        private readonly Reading[] _anchors = [.. MachineState.Empty(site).Readings];
        private readonly double[] _setpoints = [.. site.Inputs.Select(_ => double.NaN)];
        private readonly bool[] _hasReadback = new bool[site.Inputs.Length];

        /// <summary>Whether the sample is worth a new result.</summary>
        public bool Apply(Spooled sample)
        {
            var (i, input, reading) = (sample.Input, site.Inputs[sample.Input], sample.Reading);
            if (sample.IsSetpoint)
            {
                var disagreed = input.Disagrees(_setpoints[i], _readings[i].Value);
                _setpoints[i] = reading.IsUsable ? reading.Value : double.NaN;
                if (_hasReadback[i])
                {
                    return disagreed != input.Disagrees(_setpoints[i], _readings[i].Value);
                }
            }
            else if (!(_hasReadback[i] |= reading.Quality != Quality.Disconnected) && _readings[i].IsUsable)
            {
                // A readback that never answered does not spoil its setpoint.
                return false;
            }

            _readings[i] = reading;
            var moved = input.Moved(_anchors[i], reading);
            _anchors[i] = moved ? reading : _anchors[i];
            return moved;
        }

        public MachineState Take(DateTimeOffset time)
        {
            _readings.CopyTo(_anchors, 0);
            return new(time, [.. _readings]) { Setpoints = [.. _setpoints] };
        }
    }
}
