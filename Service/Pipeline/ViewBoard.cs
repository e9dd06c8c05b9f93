using Microsoft.Extensions.Logging;

namespace Aia.Service.Pipeline;

/// <summary>Takes each new view. Calls come one at a time, and must return quickly: the pipeline waits.</summary>
internal interface IViewSink
{
    /// <summary>A part that has not changed is the same object as in the last view.</summary>
    void Publish(View view);
}

/// <summary>
/// Holds the present view, has each new one judged, and hands it to the sinks, in order. A sink that fails harms no other.
/// </summary>
internal sealed class ViewBoard(Catalogue catalogue, ILogger logger)
{
    private readonly Lock _gate = new();
    private readonly List<IViewSink> _sinks = [];
    private readonly HashSet<IViewSink> _failing = [];
    private volatile View _view = View.Starting(catalogue);

    public View View => _view;

    /// <summary>The sink gets the present view at once.</summary>
    public void Add(IViewSink sink)
    {
        lock (_gate)
        {
            _sinks.Add(sink);
            Deliver(sink);
        }
    }

    public void Change(Func<View, View> change)
    {
        lock (_gate)
        {
            var next = change(_view);
            if (!ReferenceEquals(next, _view))
            {
                _view = next.Judged(previous: _view);
                _sinks.ForEach(Deliver);
            }
        }
    }

    /// <summary>Raises a WARNING about one part of the daemon, or with null ends it.</summary>
    public void SetFault(string part, string? message) => Change(view =>
    {
        var topic = new Topic(part);
        var others = view.Faults.RemoveAll(fault => fault.Topic == topic);
        return view.Faults.FirstOrDefault(fault => fault.Topic == topic)?.Message == message ? view
            : view with { Faults = message is null ? others : others.Add(new(Status.Warning, topic, message)) };
    });

    private void Deliver(IViewSink sink)
    {
        try
        {
            sink.Publish(_view);
            _failing.Remove(sink);
        }
        catch (Exception failure)
        {
            if (_failing.Add(sink))
            {
                logger.LogError(failure, "{Sink} cannot take results: {Reason}", sink.GetType().Name, failure.Message);
            }
        }
    }
}
