using Aia.Epics.ChannelAccess;
using Aia.Epics.History;
using Aia.Service.Machine;
using Aia.Service.Sites;
using Aia.Service.Sites.Tables;
using Sample = Aia.Epics.History.Sample;

namespace Aia.Service.Replay.Sources;

/// <summary>A history of single samples, in any order. Each value holds until the next, and changes are grouped as in the daemon.</summary>
internal sealed class SampleHistory(Site site, RingModel model, HistoryRequest request, HistoryNotes notes) : IHistory
{
    /// <summary>A setpoint can rest for a whole run.</summary>
    private static readonly TimeSpan OldForSetpoint = TimeSpan.FromDays(365);

    private readonly SampleSpool _spool = new();
    private readonly DateTimeOffset?[] _lastStamps = new DateTimeOffset?[site.Inputs.Length];
    private readonly List<(long First, long End)> _newestFirst = [];
    private DateTimeOffset? _first, _last, _opening;

    public SitePvs Pvs { get; } = new(site);

    public DateTimeOffset From => request.From ?? new[] { _opening ?? _first, request.To }.Min() ?? DateTimeOffset.UnixEpoch;

    public DateTimeOffset To => request.To ?? new[] { _last, From }.Max()!.Value;

    public string Identity => $"{_spool.Count} {_spool.Checksum} {_newestFirst.Count}";

    public long Count => _spool.Count;

    /// <summary>Whether any PV was one of the site's, in the range or not.</summary>
    public bool HasMatched { get; private set; }

    /// <summary>The latest stamp of any of the site's PVs, in the range or not.</summary>
    public DateTimeOffset LastRecorded { get; private set; }

    public DateTimeOffset? LastStamp(int input) => _lastStamps[input];

    /// <summary>Says that a record's first sample is older than the record, so that by default the history starts no earlier.</summary>
    public void StartNoEarlierThan(DateTimeOffset time) => _opening = time != default && !(_opening > time) ? time : _opening;

    /// <summary>
    /// Says that the samples since that <see cref="Count"/> came newest first, so that of two with one time the first is the later.
    /// </summary>
    public void ReverseTiesSince(long count) => _newestFirst.Add((count, Count));

    /// <summary>Nothing is known of the time after a record's end.</summary>
    public void NoteIfPast(DateTimeOffset end)
    {
        if (To > end.AddMinutes(1))
        {
            notes.Add("Nothing is recorded after this, so the last values are held", Stamp(end));
        }
    }

    /// <summary>Thread-safe. A setpoint stands in for its readback until that has had a value.</summary>
    /// <exception cref="HistoryException">The sample is an array where the site has no index, or its unit cannot be the PV's.</exception>
    public void Add(Sample sample)
    {
        foreach (var element in Pvs.ByElement(sample))
        {
            if (site.Find(element.Pv) is { } input)
            {
                Add(element, input);
            }
            else
            {
                notes.Add("Skipped, as not in the site", element.Pv);
            }
        }
    }

    public IEnumerable<MachineState> States(TimeSpan? every)
    {
        MachineState? previous = null;
        foreach (var state in Unfollowed(every))
        {
            if (previous is null && request.FillFromDesign)
            {
                NoteUnrecorded(state);
            }

            previous = model.Follow(previous, request.Filled(state, missingIsUnrecorded: true));
            yield return previous;
        }
    }

    public void Dispose() => _spool.Dispose();

    private static string Stamp(DateTimeOffset time) => $"{time.UtcDateTime:yyyy-MM-dd HH:mm:ss} UTC";

    private void Add(Sample sample, Input input)
    {
        if (sample.Elements is { Count: > 1 } elements)
        {
            throw new HistoryException(0, $"{sample.Pv} is an array of {elements.Count} elements; give its 'index' in the channel table");
        }

        if (sample.Text is not null || sample.Elements is not null)
        {
            notes.Add("Not one number, so its rows are marked", $"{sample.Pv} {sample.Text?.Quoted() ?? "(an empty array)"}");
        }

        var severity = sample.State == SampleState.Invalid ? AlarmSeverity.Invalid : AlarmSeverity.None;
        var reading = sample.State == SampleState.Disconnected
            ? Reading.Of(sample: null)
            : Reading.Of(InUnitOf(input, sample), new(severity, sample.Status));
        lock (_spool)
        {
            HasMatched = true;
            LastRecorded = LastRecorded > sample.Time ? LastRecorded : sample.Time;
            if (sample.Time > request.To)
            {
                return;
            }

            _spool.Add(sample.Time, input.Index, isSetpoint: sample.Pv != input.Pv, reading);
            if (sample.Time != default)
            {
                (_first, _last) = (_first < sample.Time ? _first : sample.Time, _last > sample.Time ? _last : sample.Time);
                _lastStamps[input.Index] = _lastStamps[input.Index] > sample.Time ? _lastStamps[input.Index] : sample.Time;
            }
        }
    }

    private double InUnitOf(Input input, Sample sample)
    {
        if (sample.Unit is not { } unit || unit == input.Unit || unit == "-")
        {
            return sample.Value;
        }

        var pv = PvName.Split(sample.Pv).Whole;
        if (input.Unit.Length == 0)
        {
            notes.Add("Taken as it stands, since the site does not give its unit", $"{pv} in {unit.Quoted()}");
            return sample.Value;
        }

        var power = Units.PowerBetween(unit, input.Unit) ?? throw new HistoryException(
            0, $"{pv} is in {unit.Quoted()} here, but in '{input.Unit}' in the site; if that is wrong, set the channel table's 'unit'");
        if (power != 0)
        {
            notes.Add("Converted to the channel table's unit", $"{pv} from {unit} to {input.Unit}");
        }

        return Units.Convert(sample.Value, power);
    }

    private IEnumerable<MachineState> Unfollowed(TimeSpan? every)
    {
        var (held, from, to) = (new HeldInputs(site), From.UtcTicks, To.UtcTicks);
        var settle = TimeSpan.FromSeconds(site.Options.Trigger.SettleSeconds).Ticks;
        var longestWait = TimeSpan.FromSeconds(site.Options.Trigger.LongestWaitSeconds).Ticks;

        // The next state has this time, and takes in the samples up to its close. A record's first values get time to settle.
        (long Time, long Close, long Latest)? next = every is null && From == _first
            ? (from, from + settle, from + longestWait)
            : (from, from, from);
        var isFirst = true;
        foreach (var sample in WithTiesSettled().Append(new() { Ticks = long.MaxValue, Input = -1 }))
        {
            while (next is var (time, close, _) && sample.Ticks > close)
            {
                if (isFirst)
                {
                    NoteOldValues(held);
                    isFirst = false;
                }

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

    /// <summary>Names each PV that has two values at one time, and lets the later one come last.</summary>
    private IEnumerable<Spooled> WithTiesSettled()
    {
        var lastOf = new Spooled?[2 * site.Inputs.Length];
        foreach (var sample in _spool.InOrder())
        {
            var slot = (2 * sample.Input) + (sample.IsSetpoint ? 1 : 0);
            if (lastOf[slot] is { } last && last.Ticks == sample.Ticks)
            {
                var keepsFirst = _newestFirst.Exists(file => file.First <= last.Order && sample.Order < file.End);
                NoteTie(used: keepsFirst ? last : sample, dropped: keepsFirst ? sample : last);
                if (keepsFirst)
                {
                    continue;
                }
            }

            lastOf[slot] = sample;
            yield return sample;
        }
    }

    private void NoteTie(Spooled used, Spooled dropped)
    {
        if (used.Reading.IsUsable && dropped.Reading.IsUsable && used.Value != dropped.Value)
        {
            var input = site.Inputs[used.Input];
            var time = Stamp(new(used.Ticks, TimeSpan.Zero));
            notes.Add(
                "Two values at one time",
                $"{(used.IsSetpoint ? input.SetpointPv : input.Pv)} at {time}: {used.Value} is used, not {dropped.Value}");
        }
    }

    private void NoteUnrecorded(MachineState first)
    {
        string[] pvs =
            [.. site.Inputs.Where(input => input.IsUsed && first[input.Index].Quality == Quality.Missing).Select(input => input.Pv)];
        if (pvs.Length > 0)
        {
            notes.Add("Taken from the design until recorded", $"{pvs.Length} of {site.Inputs.Length} inputs, such as {pvs[0]}");
        }
    }

    private void NoteOldValues(HeldInputs held)
    {
        foreach (var input in site.Inputs.Where(input => input.IsUsed))
        {
            var old = input.SetpointPv == input.Pv ? OldForSetpoint : HeldInputs.OldForReadback;
            if (held.StampOf(input) is { } stamp && From - stamp > old)
            {
                notes.Add(
                    "Old at the start, so perhaps no longer recorded", $"{PvName.Split(input.Pv).Whole}, last sampled {Stamp(stamp)}");
            }
        }
    }
}
