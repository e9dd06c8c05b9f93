namespace Aia.Service.Replay.Sources;

/// <summary>
/// What was skipped or assumed in reading. Thread-safe and bounded: of each topic the first remarks are kept, and the rest counted.
/// </summary>
internal sealed class HistoryNotes
{
    private const int MostPerTopic = 20, MostRemembered = 100_000;

    private readonly OrderedDictionary<string, HashSet<string>> _topics = [];

    public void Add(string topic, string remark)
    {
        lock (_topics)
        {
            if ((_topics[topic] = _topics.GetValueOrDefault(topic) ?? []) is { Count: < MostRemembered } remarks)
            {
                remarks.Add(remark);
            }
        }
    }

    public IEnumerable<ImmutableArray<string>> Rows() =>
        _topics.SelectMany(topic => topic.Value.Order(StringComparer.Ordinal).Take(MostPerTopic)
        .Concat(topic.Value.Count > MostPerTopic ? [$"and {topic.Value.Count - MostPerTopic} more"] : [])
        .Select((remark, i) => ImmutableArray.Create(i == 0 ? $"{topic.Key}:" : "", remark)));
}
