using System.Collections.Concurrent;
using System.Net;
using Aia.Epics.Archiver;
using Aia.Epics.History;
using Aia.Physics.Files;
using Aia.Service.Sites;
using PvName = Aia.Epics.ChannelAccess.PvName;

namespace Aia.Service.Replay.Sources;

/// <summary>Fetches a site's inputs from an Archiver Appliance. Whatever cannot be had is named in the notes, and marks its rows.</summary>
internal sealed class ArchiverFetch(ArchiverAddress address, Site site, HistoryRequest request, SampleHistory history, HistoryNotes notes)
    : IDisposable
{
    /// <summary>With so many PVs failing, the appliance is down, and the rest need not wait out their retries.</summary>
    private const int MostFailures = 25;

    private const string OutagesUnknown = "Outages may be hidden";

    /// <summary>An outage shows only on the sample after it. For most PVs this much more holds one, and saves a second request.</summary>
    private static readonly TimeSpan LookAhead = TimeSpan.FromMinutes(10);

    private readonly ArchiverClient _client = new(address, request.Archiver with { Json = request.Retrieval == Retrieval.Json });

    /// <summary>Each PV is fetched once, however many of its elements are inputs.</summary>
    private readonly ConcurrentDictionary<string, Lazy<Task<Fetched>>> _fetched = new();
    private readonly ConcurrentDictionary<string, bool> _checkedForOutage = new();
    private Dictionary<string, DateTimeOffset> _lastStamps = [];
    private int _answered, _failed;
    private bool _knowsAnyRoute;

    private enum Fetched
    {
        Absent,
        Failed,

        /// <summary>Whether it was connected at the end of the range is still open.</summary>
        UpToEnd,
        PastEnd,
    }

    /// <exception cref="IOException">The appliance does not answer.</exception>
    /// <exception cref="InputException">There is no appliance at that path.</exception>
    public async Task LoadAsync(Action<double> progress, CancellationToken cancellation)
    {
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = request.Archiver.Parallel, CancellationToken = cancellation };
        var inputs = site.Inputs.Where(input => input.IsUsed);
        var pairs = inputs.Select(input => (Read: Whole(input.Pv), Setpoint: Whole(input.SetpointPv ?? input.Pv))).Distinct().ToArray();
        string[] pvs = [.. pairs.SelectMany(pair => new[] { pair.Read, pair.Setpoint }).Distinct()];
        await (request.Retrieval == Retrieval.AtTime ? LoadStepsAsync(pvs, parallel) : FindLastStampsAsync(pvs, cancellation));
        var done = 0;
        await Parallel.ForEachAsync(pairs, parallel, async (pair, token) =>
        {
            await LoadPairAsync(pair.Read, pair.Setpoint, token);
            progress((double)Interlocked.Increment(ref done) / pairs.Length);
        });
        if (_failed > 0 && !history.HasMatched)
        {
            throw Unreachable("no request succeeded");
        }

        if (!_knowsAnyRoute && pvs.Length > 0)
        {
            throw WrongPath();
        }
    }

    public void Dispose() => _client.Dispose();

    private static string Whole(string pv) => PvName.Split(pv).Whole;

    /// <summary>The setpoint shows a readback that has stopped following it, and stands in for one that is not archived.</summary>
    private async Task LoadPairAsync(string read, string setpoint, CancellationToken cancellation)
    {
        var ofRead = await FetchOnceAsync(read, cancellation);
        if (ofRead == Fetched.Failed)
        {
            return;
        }

        var ofSetpoint = await FetchOnceAsync(setpoint, cancellation);
        var (used, fetched) = ofRead == Fetched.Absent ? (setpoint, ofSetpoint) : (read, ofRead);
        if (ofRead == Fetched.Absent)
        {
            notes.Add(ofSetpoint == Fetched.Absent ? "Not in the archive" : "Not in the archive, so its setpoint stands in", read);
        }

        if (fetched == Fetched.UpToEnd && _checkedForOutage.TryAdd(used, true))
        {
            await CheckForOutageAsync(used, json: false, cancellation);
        }
    }

    private async Task LoadStepsAsync(string[] pvs, ParallelOptions parallel)
    {
        var absent = new ConcurrentDictionary<string, bool>();
        await Parallel.ForEachAsync(Steps(), parallel, async (time, token) =>
        {
            try
            {
                var samples = await _client.ValuesAtAsync(pvs, time, token);
                samples.ForEach(history.Add);
                foreach (var pv in pvs.Except(samples.Select(sample => sample.Pv)))
                {
                    absent[pv] = true;
                }
            }
            catch (ArchiverException failure)
            {
                throw failure.Status == HttpStatusCode.NotFound ? WrongPath() : Unreachable(failure);
            }
        });
        foreach (var pv in pvs.Except(absent.Keys))
        {
            _fetched[pv] = new(Task.FromResult(Fetched.UpToEnd));
        }

        (_answered, _knowsAnyRoute) = (1, true);
        if (history.To > history.From)
        {
            notes.Add(OutagesUnknown, "--retrieval atTime shows only one that lasts to the end of the range; raw shows them all");
        }
    }

    private IEnumerable<DateTimeOffset> Steps()
    {
        for (DateTimeOffset? time = history.From; time <= history.To; time += request.Every)
        {
            yield return time.Value;
        }
    }

    /// <summary>A status of 200 does not prove that a reply is whole. Its reaching the sample in force at the end does.</summary>
    private async Task FindLastStampsAsync(string[] pvs, CancellationToken cancellation)
    {
        try
        {
            var samples = await _client.ValuesAtAsync(pvs, history.To, cancellation);
            _lastStamps = samples.DistinctBy(sample => sample.Pv).ToDictionary(sample => sample.Pv, sample => sample.Time);
            _knowsAnyRoute = true;
        }
        catch (ArchiverException failure)
        {
            notes.Add("Replies were not checked for being whole", $"getDataAtTime failed: {failure.Message}");
        }
    }

    private Task<Fetched> FetchOnceAsync(string pv, CancellationToken cancellation) =>
        _fetched.GetOrAdd(pv, _ => new(() => FetchAsync(pv, cancellation))).Value;

    private async Task<Fetched> FetchAsync(string pv, CancellationToken cancellation)
    {
        var (inRange, pastEnd) = (false, false);
        try
        {
            DateTimeOffset? stamp = _lastStamps.TryGetValue(pv, out var known) ? known : null;
            if (await _client.ReadAsync(pv, (history.From, history.To + LookAhead), stamp, Take, cancellation))
            {
                _knowsAnyRoute = true;
            }

            Interlocked.Increment(ref _answered);
            return !inRange ? Fetched.Absent : pastEnd ? Fetched.PastEnd : Fetched.UpToEnd;
        }
        catch (ArchiverException failure)
        {
            notes.Add("Could not be fetched", $"{pv}: {failure.Message}");
            CountFailure(failure);
            return Fetched.Failed;
        }

        void Take(Sample sample)
        {
            inRange |= sample.Time <= history.To;
            pastEnd |= sample.Time > history.To;
            history.Add(sample);
        }
    }

    /// <summary>It asks for raw first whatever the retrieval, since only that shows an outage which still lasts.</summary>
    private async Task CheckForOutageAsync(string pv, bool json, CancellationToken cancellation)
    {
        try
        {
            if (await _client.OutageAtAsync(pv, history.To, json, cancellation) is { } since)
            {
                history.Add(Sample.Lost(pv, since));
            }
        }
        catch (ArchiverException) when (!json && request.Retrieval == Retrieval.Json)
        {
            notes.Add(OutagesUnknown, "the archiver gives no raw replies, and JSON does not show an outage that still lasts");
            await CheckForOutageAsync(pv, json: true, cancellation);
        }
        catch (ArchiverException failure)
        {
            notes.Add(OutagesUnknown, $"{pv} could not be followed past the end: {failure.Message}");
        }
    }

    private void CountFailure(ArchiverException failure)
    {
        var failed = Interlocked.Increment(ref _failed);
        var isRefused = failure.Status is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden;
        if (failed >= MostFailures || (Volatile.Read(ref _answered) == 0 && (isRefused || failed >= request.Archiver.Parallel)))
        {
            throw Unreachable(failure);
        }
    }

    private IOException Unreachable(ArchiverException failure) => Unreachable(failure.Status == HttpStatusCode.Unauthorized
        ? $"{failure.Message}; it needs the right user:password@ before its host, and those are not sent on to another host"
        : failure.Message);

    private IOException Unreachable(string reason) => new($"{address}: the archiver cannot be read: {reason}");

    private InputException WrongPath() =>
        new($"{address}: every request gets HTTP 404, so the path is wrong; a retrieval URL is like http://host:17668/retrieval");
}
