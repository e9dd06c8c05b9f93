using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Server;

/// <summary>A client's monitor on a PV.</summary>
internal sealed class Subscription
{
    public Subscription(ServerCircuit circuit, ServedPv pv, Header request, EventMask mask)
    {
        (Circuit, Pv, Request, Mask) = (circuit, pv, request, mask);
        (Place, PlaceAtPv) = (new(this), new(this));
    }

    public ServerCircuit Circuit { get; }

    public ServedPv Pv { get; }

    public Header Request { get; }

    public EventMask Mask { get; }

    /// <summary>Its place among those whose update is held back.</summary>
    public LinkedListNode<Subscription> Place { get; }

    /// <summary>Its place among its PV's subscriptions.</summary>
    public LinkedListNode<Subscription> PlaceAtPv { get; }

    /// <summary>The newest update that is held back.</summary>
    public Sample? Held { get; set; }
}
