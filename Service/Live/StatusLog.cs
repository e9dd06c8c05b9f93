using Aia.Service.Pipeline;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>Logs a line when the status changes, so an outage is one summary however many PVs it takes.</summary>
internal sealed class StatusLog(ILogger logger) : IViewSink
{
    private Status _last = Status.Starting;

    public void Publish(View view)
    {
        if (view.Status is var status && status != _last)
        {
            _last = status;
            logger.Log(status == Status.Ok ? LogLevel.Information : LogLevel.Warning, "{Status}: {Message}", status.Label(), view.Message);
        }
    }
}
