using Microsoft.Extensions.Logging;

namespace Aia.Epics.ChannelAccess.Client;

/// <summary>One subscription that feeds everyone who wants a number from one PV.</summary>
internal sealed partial class NumberChannel(IReadOnlyList<(string Name, Action<Sample?> OnUpdate)> listeners, ILogger logger)
{
    private readonly int?[] _indices = [.. listeners.Select(listener => PvName.Split(listener.Name).Index)];
    private bool _hasWarned;

    /// <summary>A listener whose number is not in the value gets NaN: never another element.</summary>
    public void Tell(Sample? whole)
    {
        for (var i = 0; i < listeners.Count; i++)
        {
            listeners[i].OnUpdate(whole is null || whole.Value.Count == 0 ? whole : Pick(whole, i));
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Pv} {Reason}")]
    private static partial void LogNoNumber(ILogger logger, string pv, string reason);

    private Sample Pick(Sample whole, int listener)
    {
        var probe = NumberProbe.Of(whole, PvProperties.None, _indices[listener], whole.Value.Count);
        if (probe.Failure is not null && !_hasWarned)
        {
            _hasWarned = true;
            LogNoNumber(logger, listeners[listener].Name, probe.Reason);
        }

        return probe.Sample ?? whole with { Value = default };
    }
}
