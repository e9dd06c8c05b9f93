using System.Net;
using System.Net.Sockets;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Protocol;
using Aia.Epics.ChannelAccess.Transport;

namespace Aia.Tests.Epics.ChannelAccess;

public sealed class ReconnectionTests : IDisposable
{
    private readonly int _port = Loopback.FreePort();
    private readonly LogRecorder _log = new();

    [Fact]
    public async Task A_server_that_starts_late_and_restarts_50_times_gives_each_value_exactly_once_and_one_line_for_each_outage()
    {
        await using var client = new CaClient(Loopback.Client(_port), _log);
        Watch[] watches = [.. Enumerable.Range(0, 20).Select(i => new Watch(client, $"PV{i}"))];
        await Task.Delay(300, TestContext.Current.CancellationToken);

        for (var life = 1; life <= 50; life++)
        {
            ServedPv[] pvs = [.. Enumerable.Range(0, 20).Select(i => Pv($"PV{i}", life))];
            await using (new CaServer(pvs, Loopback.Server(_port)))
            {
                await Task.WhenAll(watches.Select(watch => watch.ReachesAsync(life)));
                Array.ForEach(pvs, pv => pv.Post(new(-life)));
                await Task.WhenAll(watches.Select(watch => watch.ReachesAsync(-life)));
            }
        }

        await Eventually.TrueAsync(() => _log.Lines.Count(line => line.Contains("and its 20 PVs", StringComparison.Ordinal)) == 50);
        Assert.All(watches, watch => Assert.Equal(Enumerable.Range(1, 50).SelectMany(life => (double?[])[life, -life, null]), watch.Heard));
    }

    [Fact]
    public async Task A_PV_may_come_back_with_another_type_and_length()
    {
        await using var client = new CaClient(Loopback.Client(_port));
        Sample? native = null, asDouble = null;
        client.Subscribe("A", sample => native = sample);
        client.Subscribe("A", sample => asDouble = sample, PvType.Real64);
        (PvType Type, PvValue Value, double Number)[] lives =
        [
            (PvType.Real64, new(1.5), 1.5),
            (PvType.Text, new("2.5"), 2.5),
            (PvType.Integer16, new(3, 4), 3),
            (PvType.Text, new("off"), double.NaN),
        ];

        foreach (var (type, value, number) in lives)
        {
            var pv = new ServedPv("A", type, value.Count);
            pv.Post(value);
            await using var server = new CaServer([pv], Loopback.Server(_port));
            await Eventually.TrueAsync(() => native?.Value == value && number.Equals(asDouble?.Value.Number));
            Assert.Equal(double.IsNaN(number) ? AlarmSeverity.Invalid : AlarmSeverity.None, asDouble!.Alarm.Severity);
        }
    }

    [Fact]
    public async Task A_frozen_server_is_given_up_searched_for_and_found_when_it_resumes()
    {
        var pv = Pv("A", 1);
        await using var server = new CaServer([pv], Loopback.Server());
        using var tunnel = new Tunnel(server.Port);
        await using var client = new CaClient(
            Loopback.Client() with { NameServers = [tunnel.Entrance], ConnectionTimeout = TimeSpan.FromMilliseconds(500) }, _log);
        var watch = new Watch(client, "A");
        await watch.ReachesAsync(1);

        tunnel.IsFrozen = true;
        var connections = tunnel.Connections;
        await watch.ReachesAsync(null);
        await Eventually.TrueAsync(() => tunnel.Connections > connections);
        pv.Post(new(2));
        tunnel.IsFrozen = false;

        await watch.ReachesAsync(2);
        Assert.Contains(_log.Lines, line => line.EndsWith("it does not answer", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_quiet_server_that_answers_echoes_is_kept()
    {
        await using var server = new CaServer([Pv("A", 1)], Loopback.Server());
        var timeout = TimeSpan.FromSeconds(4);
        await using var client = new CaClient(Loopback.Client(server.Port) with { ConnectionTimeout = timeout });
        var watch = new Watch(client, "A");
        await watch.ReachesAsync(1);

        await Task.Delay(2.5 * timeout, TestContext.Current.CancellationToken);

        Assert.Equal([1], watch.Heard);
    }

    [Fact]
    public async Task A_name_server_that_starts_late_is_reported_once_and_then_used()
    {
        await using var client = new CaClient(Loopback.Client() with { NameServers = [new(IPAddress.Loopback, _port)] }, _log);
        var watch = new Watch(client, "A");
        await Eventually.TrueAsync(() => !_log.Lines.IsEmpty);

        await using var server = new CaServer([Pv("A", 1)], Loopback.Server(_port));

        await watch.ReachesAsync(1);
        Assert.StartsWith($"Cannot open a circuit to 127.0.0.1:{_port}", Assert.Single(_log.Lines));
    }

    [Fact]
    public async Task A_PV_that_two_servers_offer_is_reported()
    {
        await using var first = new CaServer([Pv("A", 1)], Loopback.Server());
        await using var second = new CaServer([Pv("A", 1)], Loopback.Server());
        await using var client = new CaClient(Loopback.Client(first.Port, second.Port), _log);

        await new Watch(client, "A").ReachesAsync(1);

        await Eventually.TrueAsync(() => !_log.Lines.IsEmpty);
        Assert.All([first, second], server => Assert.Contains($":{server.Port} ", Assert.Single(_log.Lines)));
    }

    [Fact]
    public async Task Searches_that_cannot_leave_or_reach_a_closed_port_harm_no_other()
    {
        await using var server = new CaServer(
            [Pv("A", 1), Pv("B", 2)],
            Loopback.Server() with { BeaconAddresses = [new(IPAddress.Loopback, 0), new(IPAddress.Loopback, _port)] });
        await using var client = new CaClient(Loopback.Client(0, _port, server.Port));
        await new Watch(client, "A").ReachesAsync(1);
        await new Watch(client, "B").ReachesAsync(2);
    }

    [Fact]
    public async Task A_UDP_loop_outlives_an_ICMP_error()
    {
        // Linux reports ICMP errors only on a connected socket; Windows does on any.
        var (peerAddress, heard) = (new IPEndPoint(IPAddress.Loopback, _port), 0);
        using var socket = Datagrams.Open(new(IPAddress.Loopback, 0), shared: false);
        socket.Connect(peerAddress);
        socket.Send([1]);
        var loop = socket.ReceiveAllAsync((datagram, _) => heard = datagram[0], TestContext.Current.CancellationToken);

        using var peer = Datagrams.Open(peerAddress, shared: false);
        peer.TrySend([7], (IPEndPoint)socket.LocalEndPoint!);

        await Eventually.TrueAsync(() => heard == 7);
        Assert.False(loop.IsCompleted);
    }

    [Fact]
    public async Task The_client_registers_with_the_repeater()
    {
        using var repeater = new UdpClient(new IPEndPoint(IPAddress.Loopback, _port));
        await using var client = new CaClient(Loopback.Client() with { RepeaterPort = _port });
        Assert.Equal(
            (Command.RepeaterRegister, 0, 0u, 0u, 0x7F000001u),
            Message.Parse((await repeater.ReceiveAsync(Eventually.Deadline)).Buffer).Single().Head);
    }

    [Fact]
    public async Task A_write_whose_server_is_lost_fails_and_is_not_repeated()
    {
        using var listener = new TcpListener(IPAddress.Loopback, _port);
        listener.Start();
        await using var writer = new CaWriter(Loopback.Client() with { NameServers = [new(IPAddress.Loopback, _port)] });
        var write = writer.WriteAsync("A", new(5), Eventually.Deadline);
        var pv = ServerConversation.Writable("A");
        var circuit = new ServerConversation(pv).Circuit;

        using (var socket = await listener.AcceptSocketAsync(Eventually.Deadline))
        {
            while (circuit.Receive(await socket.ReceiveAsync(circuit.InputSpace(), Eventually.Deadline)) && pv.Sample.Value.Number != 5)
            {
                socket.Send(circuit.TakeOutput().Span);
            }
        }

        Assert.Contains("may or may not", (await Assert.ThrowsAsync<IOException>(() => write)).Message);
    }

    public void Dispose() => _log.Dispose();

    private static ServedPv Pv(string name, double number)
    {
        var pv = new ServedPv(name, PvType.Real64);
        pv.Post(new(number));
        return pv;
    }
}
