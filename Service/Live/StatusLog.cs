using Aia.Service.Pipeline;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>
/// Logs each change of status, so an outage is one summary however many PVs it takes; and each new failure, with its stack.
/// </summary>
internal sealed class StatusLog(ILogger logger) : IViewSink
{
    private readonly Dictionary<string, string?> _failures = [];
    private Status _last = Status.Starting;

    public void Publish(View view)
    {
        Note("first", view.Result.Failure);
        foreach (var (stage, answer) in view.Answers)
        {
            Note(stage.Name, answer.Failure);
        }

        if (view.Status != _last)
        {
            _last = view.Status;
            logger.Log(_last == Status.Ok ? LogLevel.Information : LogLevel.Warning, "{Status}: {Message}", _last.Label(), view.Message);
        }
    }

    private void Note(string stage, Exception? failure)
    {
        if (failure is not null && failure.Message != _failures.GetValueOrDefault(stage))
        {
            logger.LogError(failure, "The {Stage} stage failed: {Reason}", stage, failure.Message);
        }

        _failures[stage] = failure?.Message;
    }
}
