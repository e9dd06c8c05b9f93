using System.Net;
using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Client;

/// <summary>What a server says of a channel when it creates it. All of it may differ after a reconnection.</summary>
internal sealed record ChannelInfo(uint ServerId, PvType NativeType, uint Capacity, bool HasDynamicArrays)
{
    /// <summary>The count that asks for the present length. An old server needs the capacity instead.</summary>
    public uint CountForAll => HasDynamicArrays ? 0 : Capacity;
}

/// <summary>One use of a PV: a subscription, a read or a write. Its id serves as the id of its requests too.</summary>
internal abstract class ClientChannel(string name)
{
    public string Name => name;

    public uint Id { get; set; }

    /// <summary>The circuit that it is on, or being created on; null while it is searched for.</summary>
    public ClientCircuit? Circuit { get; set; }

    /// <summary>The last server that answered its search.</summary>
    public IPEndPoint? LastServer { get; set; }

    /// <summary>Null until the server has created it.</summary>
    public ChannelInfo? Info { get; set; }

    /// <summary>Searches since it last had a reply, so that a server which drops every circuit is tried ever more rarely.</summary>
    public int Searches { get; set; }

    /// <summary>Sends the first request. Called under the client's lock.</summary>
    public abstract void Start(ClientCircuit circuit, ChannelInfo info);

    public abstract void OnReply(Header header, ReadOnlySpan<byte> payload);

    public abstract void OnError(CaStatus status);

    public abstract void OnDisconnected();
}
