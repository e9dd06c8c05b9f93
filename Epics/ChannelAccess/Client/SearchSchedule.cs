using System.Buffers;
using System.Text;
using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Client;

/// <summary>When to search for which channel: soon at first, then ever more rarely, and for ever. Not thread-safe.</summary>
internal sealed class SearchSchedule
{
    public const int MaxDatagramBytes = 1024, MaxDatagramsInRound = 32;

    public static readonly TimeSpan Round = TimeSpan.FromMilliseconds(32);

    /// <summary>After a new server's beacon, the back-off starts again from half a second.</summary>
    private const int SearchesAfterBeacon = 4;

    private readonly Dictionary<ClientChannel, TimeSpan> _due = [];
    private TimeSpan _nextDue, _longestPeriod;
    private uint _sequence;

    /// <summary>A channel that keeps failing keeps its back-off.</summary>
    public void Add(ClientChannel channel, TimeSpan now)
    {
        _due[channel] = channel.Searches == 0 ? now : now + Delay(channel, 1);
        _nextDue = TimeSpan.Zero;
    }

    public void Remove(ClientChannel channel) => _due.Remove(channel);

    public void SetLongestPeriod(TimeSpan period, TimeSpan now)
    {
        if (period < _longestPeriod)
        {
            SearchNoLaterThan(now + period);
        }

        _longestPeriod = period;
    }

    /// <summary>A server has appeared. One search is not enough: an IOC sends beacons before it answers any.</summary>
    public void Hurry(TimeSpan now)
    {
        SearchNoLaterThan(now);
        foreach (var channel in _due.Keys)
        {
            channel.Searches = Math.Min(channel.Searches, SearchesAfterBeacon);
        }
    }

    /// <summary>This round's datagrams, for the channels that have waited longest. Each begins with a version message.</summary>
    public List<ArrayBufferWriter<byte>> Take(TimeSpan now)
    {
        List<ArrayBufferWriter<byte>> datagrams = [];
        if (now < _nextDue)
        {
            return datagrams;
        }

        // One jitter for the round keeps its channels batched, and clients apart.
        var jitter = 0.75 + (0.25 * Random.Shared.NextDouble());
        foreach (var (channel, _) in _due.Where(entry => entry.Value <= now).OrderBy(entry => entry.Value).ToArray())
        {
            if (datagrams.Count == 0
                || datagrams[^1].WrittenCount + Header.Size + Encoding.UTF8.GetByteCount(channel.Name) + 8 > MaxDatagramBytes)
            {
                if (datagrams.Count == MaxDatagramsInRound)
                {
                    break;
                }

                datagrams.Add(new(MaxDatagramBytes));
                (Header.Version with { Type = 1, First = ++_sequence }).WriteTo(datagrams[^1]);
            }

            new Header(Command.Search, SearchReply.OnlyIfFound, Header.MinorVersion, channel.Id, channel.Id)
                .WriteTo(datagrams[^1], channel.Name);
            _due[channel] = now + Delay(channel, jitter);
            channel.Searches++;
        }

        _nextDue = _due.Values.DefaultIfEmpty(TimeSpan.MaxValue).Min();
        return datagrams;
    }

    private void SearchNoLaterThan(TimeSpan time)
    {
        foreach (var (channel, _) in _due.Where(entry => entry.Value > time).ToArray())
        {
            _due[channel] = time;
        }

        _nextDue = TimeSpan.Zero;
    }

    private TimeSpan Delay(ClientChannel channel, double jitter)
    {
        var doubledSeconds = Round.TotalSeconds * Math.Pow(2, Math.Min(channel.Searches, 30));
        return jitter * TimeSpan.FromSeconds(Math.Min(doubledSeconds, _longestPeriod.TotalSeconds));
    }
}
