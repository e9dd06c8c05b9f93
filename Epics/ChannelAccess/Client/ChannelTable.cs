using System.Buffers;
using System.Net;
using System.Text;
using Aia.Epics.ChannelAccess.Protocol;
using Aia.Epics.ChannelAccess.Transport;
using Microsoft.Extensions.Logging;

namespace Aia.Epics.ChannelAccess.Client;

/// <summary>
/// A client without its sockets. Each channel is in exactly one place, the search schedule or a circuit,
/// which is why a subscription is restored exactly once. Users' callbacks run outside its lock.
/// </summary>
/// <param name="options">The client's.</param>
/// <param name="clock">Times the searches.</param>
/// <param name="connect">Asks for a socket for a new circuit. It must not block.</param>
/// <param name="logger">Hears of duplicate PVs.</param>
internal sealed partial class ChannelTable(CaClientOptions options, TimeProvider clock, Action<ClientCircuit> connect, ILogger logger)
{
    private const int MaxNameBytes = 900, MaxServersRemembered = 10_000;

    /// <summary>So many beacons in a row are not lost by chance: the server was cut off.</summary>
    private const int BeaconsMissedInAnOutage = 3;

    /// <summary>The driver registers about twice in this time.</summary>
    private static readonly TimeSpan RepeaterLease = TimeSpan.FromSeconds(70);

    private readonly Lock _gate = new();
    private readonly long _epoch = clock.GetTimestamp();
    private readonly Dictionary<uint, ClientChannel> _channels = [];
    private readonly Dictionary<IPEndPoint, ClientCircuit> _circuits = [];
    private readonly Dictionary<(uint Address, uint Port), uint> _beacons = [];
    private readonly HashSet<(IPEndPoint, IPEndPoint)> _rivals = [];
    private readonly SearchSchedule _searches = new();
    private TimeSpan? _repeaterHeard;
    private uint _nextId;

    private TimeSpan Now => clock.GetElapsedTime(_epoch);

    /// <summary>A long period relies on beacons. libca starts a repeater to get them; where none runs, we search sooner instead.</summary>
    private TimeSpan LongestSearchPeriod => options.RepeaterPort is null || Now - _repeaterHeard < RepeaterLease
        ? options.MaxSearchPeriod
        : TimeSpan.FromTicks(Math.Min(options.MaxSearchPeriod.Ticks, CaClientOptions.SearchPeriodWithoutBeacons.Ticks));

    public void Add(ClientChannel channel)
    {
        if (channel.Name.Length == 0
            || channel.Name.Contains('\0', StringComparison.Ordinal)
            || Encoding.UTF8.GetByteCount(channel.Name) > MaxNameBytes)
        {
            throw new ArgumentException($"A PV's name must have from 1 to {MaxNameBytes} bytes, and no NUL.");
        }

        lock (_gate)
        {
            _nextId++;
            channel.Id = _nextId;
            _channels[channel.Id] = channel;
            _searches.Add(channel, Now);
        }
    }

    public void Remove(ClientChannel channel)
    {
        lock (_gate)
        {
            _searches.Remove(channel);
            if (_channels.Remove(channel.Id) && channel.Info is { } info)
            {
                channel.Circuit!.Send(new Header(Command.ClearChannel, First: info.ServerId, Second: channel.Id));
            }
        }
    }

    /// <summary>The datagrams to send now, and the open circuits of name servers that should get the same searches.</summary>
    public (List<ArrayBufferWriter<byte>> Datagrams, ClientCircuit[] NameServers) TakeSearches()
    {
        lock (_gate)
        {
            _searches.SetLongestPeriod(LongestSearchPeriod, Now);
            var datagrams = _searches.Take(Now);
            return (datagrams, datagrams.Count == 0 ? [] : [.. options.NameServers.Select(CircuitTo)]);
        }
    }

    /// <summary>Takes search replies and beacons.</summary>
    public void ReceiveDatagram(ReadOnlySpan<byte> datagram, IPEndPoint sender)
    {
        while (Header.TryTake(ref datagram, out var header, out _))
        {
            if (header.Command == Command.Search)
            {
                Found(header, sender, overTcp: false);
            }
            else if (header.Command == Command.Beacon)
            {
                NoteBeacon(header);
            }
            else if (header.Command == Command.RepeaterConfirm)
            {
                lock (_gate)
                {
                    _repeaterHeard = Now;
                }
            }
        }
    }

    /// <summary>The first reply wins. One from elsewhere is reported, once for each pair of servers.</summary>
    public void Found(Header reply, IPEndPoint sender, bool overTcp)
    {
        var isSender = reply.First is Header.Unspecified or 0;
        var server = isSender && overTcp
            ? sender
            : new IPEndPoint(isSender ? sender.Address : HostNetworks.ToAddress(reply.First), reply.Type);
        lock (_gate)
        {
            if (_channels.GetValueOrDefault(reply.Second) is not { } channel)
            {
                return;
            }

            if (channel.Circuit is null)
            {
                _searches.Remove(channel);
                channel.LastServer = server;
                channel.Circuit = CircuitTo(server);
                channel.Circuit.Send(new(Command.CreateChannel, First: channel.Id, Second: Header.MinorVersion), channel.Name);
            }
            else if (!channel.Circuit.Server.Equals(server)
                && _rivals.Count < MaxServersRemembered
                && _rivals.Add((channel.Circuit.Server, server)))
            {
                LogDuplicate(logger, channel.Name, channel.Circuit.Server, server);
            }
        }
    }

    public void Created(uint id, ClientCircuit circuit, ChannelInfo info)
    {
        lock (_gate)
        {
            if (_channels.GetValueOrDefault(id) is not { } channel)
            {
                circuit.Send(new Header(Command.ClearChannel, First: info.ServerId, Second: id));
            }
            else if (channel.Circuit == circuit && channel.Info is null)
            {
                channel.Info = info;
                channel.Start(circuit, info);
            }
        }
    }

    /// <summary>Null for a reply to a channel that has been removed since.</summary>
    public ClientChannel? Connected(uint id, ClientCircuit circuit)
    {
        lock (_gate)
        {
            if (_channels.GetValueOrDefault(id) is not { Info: not null } channel || channel.Circuit != circuit)
            {
                return null;
            }

            channel.Searches = 0;
            return channel;
        }
    }

    /// <summary>Sends one channel of a circuit, or with no id all of them, back to searching. Returns how many were connected.</summary>
    public int Lose(ClientCircuit circuit, uint? id = null)
    {
        ClientChannel[] lost, connected;
        lock (_gate)
        {
            if (id is null && _circuits.GetValueOrDefault(circuit.Server) == circuit)
            {
                _circuits.Remove(circuit.Server);
            }

            IEnumerable<ClientChannel?> candidates = id is { } only ? [_channels.GetValueOrDefault(only)] : _channels.Values;
            lost = [.. candidates.OfType<ClientChannel>().Where(channel => channel.Circuit == circuit)];
            connected = Array.FindAll(lost, channel => channel.Info is not null);
            Array.ForEach(lost, channel => channel.Info = null);
        }

        // Users hear of the loss before any search starts, so no new value can overtake it.
        Array.ForEach(connected, channel => channel.OnDisconnected());
        lock (_gate)
        {
            foreach (var channel in lost.Where(channel => _channels.ContainsKey(channel.Id)))
            {
                channel.Circuit = null;
                _searches.Add(channel, Now);
            }
        }

        return connected.Length;
    }

    [LoggerMessage(LogLevel.Warning, "{Pv}, and perhaps more PVs, are served twice: {Used} is used, and {Ignored} ignored")]
    private static partial void LogDuplicate(ILogger logger, string pv, IPEndPoint used, IPEndPoint ignored);

    private ClientCircuit CircuitTo(IPEndPoint server)
    {
        if (!_circuits.TryGetValue(server, out var circuit))
        {
            circuit = new(server, this, options.MaxMessageBytes);
            _circuits[server] = circuit;
            connect(circuit);
        }

        return circuit;
    }

    /// <summary>A server that is new, has restarted or was cut off may have the missing PVs.</summary>
    private void NoteBeacon(Header beacon)
    {
        lock (_gate)
        {
            var server = (beacon.Second, beacon.Count);
            var isNew = _beacons.TryGetValue(server, out var last)
                ? beacon.First < last || beacon.First - last > BeaconsMissedInAnOutage
                : beacon.First < 10;
            if (_beacons.Count < MaxServersRemembered || _beacons.ContainsKey(server))
            {
                _beacons[server] = beacon.First;
            }

            if (isNew)
            {
                _searches.Hurry(Now);
            }
        }
    }
}
