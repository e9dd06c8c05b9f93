using System.Collections.Concurrent;
using Aia.Epics.Archiver;
using Aia.Epics.History;
using Aia.Service.Sites;

namespace Aia.Service.Replay.Sources;

/// <summary>Fetches a site's inputs from an Archiver Appliance. Whatever cannot be had is named in the notes, and marks its rows.</summary>
internal sealed class ArchiverFetch(Uri url, Site site, HistoryRequest request, SampleHistory history, HistoryNotes notes)
{
    /// <summary>An outage shows only on the sample after it, so each request reads a little past the end.</summary>
    private static readonly TimeSpan LookAhead = TimeSpan.FromMinutes(10);

    /// <summary>With so many PVs failing, the appliance is down, and the rest need not wait out their retries.</summary>
    private const int MostFailures = 25;

    private int _answered, _failed;

    private Input[] Inputs => [.. site.Inputs.Where(input => input.IsUsed)];

    /// <exception cref="IOException">The appliance does not answer.</exception>
    public async Task LoadAsync(Action<double> progress, CancellationToken cancellation)
    {
        using var client = new ArchiverClient(url, request.Archiver with { Json = request.Retrieval == Retrieval.Json });
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = request.Archiver.Parallel, CancellationToken = cancellation };
        var wanted = request.Retrieval == Retrieval.AtTime ? await LoadStepsAsync(client, parallel) : Inputs;
        var lastStamps = request.Retrieval == Retrieval.AtTime ? [] : await LastStampsAsync(client, cancellation);
        var done = 0;
        await Parallel.ForEachAsync(wanted, parallel, async (input, token) =>
        {
            if (!await LoadAsync(client, input.Pv, lastStamps, token) && (input.SetpointPv is not { } setpoint || setpoint == input.Pv || !await LoadAsync(client, setpoint, lastStamps, token)))
            {
                notes.Add("Not in the archive", input.Pv);
            }

            progress((double)Interlocked.Increment(ref done) / wanted.Length);
        });
        if (_failed > 0 && !history.HasMatched)
        {
            throw Unreachable("no request succeeded");
        }
    }

    /// <summary>Returns the inputs that were left out of any reply.</summary>
    private async Task<Input[]> LoadStepsAsync(ArchiverClient client, ParallelOptions parallel)
    {
        var (inputs, absent) = (Inputs, new ConcurrentDictionary<int, Input>());
        await Parallel.ForEachAsync(Steps(), parallel, async (time, token) =>
        {
            try
            {
                var samples = await client.ValuesAtAsync(inputs.Select(input => input.Pv), time, token);
                samples.ForEach(history.Add);
                foreach (var input in inputs.ExceptBy(samples.Select(sample => sample.Pv), input => input.Pv))
                {
                    absent[input.Index] = input;
                }
            }
            catch (ArchiverException failure)
            {
                throw Unreachable(failure.Message);
            }
        });
        _answered++;
        return [.. absent.Values];
    }

    private IEnumerable<DateTimeOffset> Steps()
    {
        for (DateTimeOffset? time = history.From; time <= history.To; time += request.Every)
        {
            yield return time.Value;
        }
    }

    /// <summary>A status of 200 does not prove that a reply is whole. Its reaching the sample in force at the end does.</summary>
    private async Task<Dictionary<string, DateTimeOffset>> LastStampsAsync(ArchiverClient client, CancellationToken cancellation)
    {
        try
        {
            var pvs = Inputs.SelectMany(input => new[] { input.Pv, input.SetpointPv }).OfType<string>().Distinct();
            return (await client.ValuesAtAsync(pvs, history.To, cancellation)).DistinctBy(sample => sample.Pv).ToDictionary(sample => sample.Pv, sample => sample.Time);
        }
        catch (ArchiverException failure)
        {
            notes.Add("Replies were not checked for being whole", $"getDataAtTime failed: {failure.Message}");
            return [];
        }
    }

    /// <summary>False if the appliance has nothing for that name.</summary>
    private async Task<bool> LoadAsync(ArchiverClient client, string pv, Dictionary<string, DateTimeOffset> lastStamps, CancellationToken cancellation)
    {
        var any = false;
        try
        {
            await client.ReadAsync(pv, history.From, history.To + LookAhead, lastStamps.TryGetValue(pv, out var stamp) ? stamp : null, Take, cancellation);
            Interlocked.Increment(ref _answered);
            return any;
        }
        catch (ArchiverException failure)
        {
            notes.Add("Could not be fetched", $"{pv}: {failure.Message}");
            if (Interlocked.Increment(ref _failed) is var failed && (failed >= MostFailures || (failed >= request.Archiver.Parallel && Volatile.Read(ref _answered) == 0)))
            {
                throw Unreachable(failure.Message);
            }

            return true;
        }

        void Take(Sample sample)
        {
            any |= sample.Time <= history.To;
            history.Add(sample);
        }
    }

    private IOException Unreachable(string reason) => new($"{url.GetLeftPart(UriPartial.Path)}: the archiver cannot be read: {reason}");
}
