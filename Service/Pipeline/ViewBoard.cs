using Aia.Service.Sites;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Pipeline;

/// <summary>Holds the present view, and hands each new one to the sinks, in order. A sink that fails harms no other.</summary>
internal sealed class ViewBoard(Site site, ILogger logger)
{
    private readonly Lock _gate = new();
    private readonly List<IViewSink> _sinks = [];
    private readonly HashSet<IViewSink> _failing = [];
    private volatile View _view = View.Starting(site);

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
            if (change(_view) is var next && !ReferenceEquals(next, _view))
            {
                _view = next;
                _sinks.ForEach(Deliver);
            }
        }
    }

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
                logger.LogError("{Sink} cannot take results: {Reason}", sink.GetType().Name, failure.Message);
            }
        }
    }
}
