using System.Buffers;
using System.Text;
using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Client;

/// <summary>When to search for which channel: soon at first, then ever more rarely, and for ever. Not thread-safe.</summary>
internal sealed class SearchSchedule(TimeSpan maxPeriod)
{
    public const int MaxDatagramBytes = 1024, MaxDatagramsInRound = 32;

    public static readonly TimeSpan Round = TimeSpan.FromMilliseconds(32);

    private readonly Dictionary<ClientChannel, TimeSpan> _due = [];
    private TimeSpan _nextDue;
    private uint _sequence;

    /// <summary>A channel that keeps failing keeps its back-off.</summary>
    public void Add(ClientChannel channel, TimeSpan now) => (_due[channel], _nextDue) = (channel.Searches == 0 ? now : now + Delay(channel, 1), TimeSpan.Zero);

    public void Remove(ClientChannel channel) => _due.Remove(channel);

    /// <summary>Searches for everything once more, because a server has appeared.</summary>
    public void Hurry(TimeSpan now)
    {
        foreach (var channel in _due.Keys.ToArray())
        {
            (_due[channel], _nextDue) = (_due[channel] < now ? _due[channel] : now, TimeSpan.Zero);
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
            if (datagrams.Count == 0 || datagrams[^1].WrittenCount + Header.Size + Encoding.UTF8.GetByteCount(channel.Name) + 8 > MaxDatagramBytes)
            {
                if (datagrams.Count == MaxDatagramsInRound)
                {
                    break;
                }

                datagrams.Add(new(MaxDatagramBytes));
                (Header.Version with { Type = 1, First = ++_sequence }).WriteTo(datagrams[^1]);
            }

            new Header(Command.Search, SearchReply.OnlyIfFound, Header.MinorVersion, channel.Id, channel.Id).WriteTo(datagrams[^1], channel.Name);
            _due[channel] = now + Delay(channel, jitter);
            channel.Searches++;
        }

        _nextDue = _due.Values.DefaultIfEmpty(TimeSpan.MaxValue).Min();
        return datagrams;
    }

    private TimeSpan Delay(ClientChannel channel, double jitter) =>
        jitter * TimeSpan.FromSeconds(Math.Min(Round.TotalSeconds * Math.Pow(2, Math.Min(channel.Searches, 30)), maxPeriod.TotalSeconds));
}
