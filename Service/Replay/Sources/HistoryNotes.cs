namespace Aia.Service.Replay.Sources;

/// <summary>
/// What was skipped or assumed in reading. Thread-safe and bounded: of each topic the first remarks are kept, and the rest counted.
/// </summary>
internal sealed class HistoryNotes
{
    public const string NoTime = "No time inside, so the file's own is used", NoZone = "Times with no zone were read as";

    private const int MostPerTopic = 20, MostRemembered = 100_000;

    private readonly OrderedDictionary<string, HashSet<string>> _topics = [];

    public void Add(string topic, string remark)
    {
        lock (_topics)
        {
            _topics.TryAdd(topic, []);
            if (_topics[topic] is { Count: < MostRemembered } remarks)
            {
                remarks.Add(remark);
            }
        }
    }

    public IEnumerable<ImmutableArray<string>> Rows(params string[] leftOutTopics) => _topics
        .Where(topic => !leftOutTopics.Contains(topic.Key))
        .SelectMany(topic => topic.Value.Order(StringComparer.Ordinal).Take(MostPerTopic)
            .Concat(topic.Value.Count > MostPerTopic ? [$"and {topic.Value.Count - MostPerTopic} more"] : [])
            .Select((remark, i) => ImmutableArray.Create(i == 0 ? $"{topic.Key}:" : "", remark)));
}
