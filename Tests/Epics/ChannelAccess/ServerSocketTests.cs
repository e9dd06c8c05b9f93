using System.Net;
using System.Net.Sockets;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Protocol;
using static Aia.Tests.Epics.ChannelAccess.ServerConversation;

namespace Aia.Tests.Epics.ChannelAccess;

public sealed class ServerSocketTests : IDisposable
{
    private readonly LogRecorder _log = new();

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(100_000)]
    public async Task Our_client_writes_and_reads_every_type(int length)
    {
        var types = Enum.GetValues<PvType>();
        await using var server = new CaServer(types.Select(type => Writable($"{type}", type, 100_000)), Loopback.Server());
        await using var client = new CaClient(Loopback.Client(server.Port));
        await using var writer = new CaWriter(Loopback.Client(server.Port));
        foreach (var type in types)
        {
            var value = type == PvType.Text
                ? new PvValue([.. Enumerable.Range(1, length).Select(i => $"µ{i}")])
                : new([.. Enumerable.Range(1, length).Select(i => i % 251.0)]);
            await writer.WriteAsync($"{type}", value, Eventually.Deadline);
            Assert.Equal(value, (await client.ReadAsync($"{type}", null, Eventually.Deadline)).Sample.Value);
        }
    }

    [Fact]
    public async Task Our_client_reads_properties_and_is_told_why_a_request_fails()
    {
        var properties = new PvProperties
        {
            Units = "mm",
            Precision = 4,
            DisplayRange = (-1, 2),
            ControlRange = (-3, 4),
            MinorLimits = (-5, 6),
            MajorLimits = (-7, 8),
        };
        await using var server = new CaServer(
            [new("A", PvType.Real64, 1, properties), Writable("B", PvType.Choice, 1, new() { Labels = ["Off", "On"] })], Loopback.Server());
        await using var client = new CaClient(Loopback.Client(server.Port));
        await using var writer = new CaWriter(Loopback.Client(server.Port));

        Assert.Equal(
            (new(new(0), new(AlarmSeverity.Invalid, AlarmStatus.Udf), default), properties),
            await client.ReadAsync("A", null, Eventually.Deadline));
        Assert.Equal(["Off", "On"], (await client.ReadAsync("B", null, Eventually.Deadline)).Properties.Labels);
        Assert.EndsWith(
            "GetFailed",
            (await Assert.ThrowsAsync<IOException>(() => client.ReadAsync("A.NAME", PvType.Real64, Eventually.Deadline))).Message);
        Assert.EndsWith(
            "NoWriteAccess", (await Assert.ThrowsAsync<IOException>(() => writer.WriteAsync("A", new(1), Eventually.Deadline))).Message);
        Assert.EndsWith(
            "PutFailed", (await Assert.ThrowsAsync<IOException>(() => writer.WriteAsync("B", new("Maybe"), Eventually.Deadline))).Message);
        Assert.EndsWith(
            "BadCount", (await Assert.ThrowsAsync<IOException>(() => writer.WriteAsync("B", new(0, 1), Eventually.Deadline))).Message);
    }

    [Fact]
    public async Task A_client_that_stops_reading_costs_only_itself_and_gets_the_final_value_when_it_goes_on()
    {
        const int Length = 100_000, Posts = 200;
        var pv = new ServedPv("A", PvType.Real64, Length);
        await using var server = new CaServer([pv], Loopback.Server());
        using var stopped = Connect(server, Message.Join(Message.Create("A"), Message.Subscribe(1, 1)));
        await stopped.GetStream().ReadExactlyAsync(new byte[16 + 16 + 24 + 40], Eventually.Deadline);
        await using var client = new CaClient(Loopback.Client(server.Port));
        var watch = new Watch(client, "A");

        for (var post = 1; post <= Posts; post++)
        {
            pv.Post(new([.. Enumerable.Repeat((double)post, Length)]));
            await (post % 5 == 0 ? watch.ReachesAsync(post) : Task.CompletedTask);
        }

        var (update, updates) = (new byte[24 + 16 + (8 * Length)], 0);
        do
        {
            await stopped.GetStream().ReadExactlyAsync(update, Eventually.Deadline);
            updates++;
        }
        while (Message.Parse(update)[0].Number != Posts);

        // The system's socket buffers hold a few.
        Assert.InRange(updates, 1, 20);
    }

    [Fact]
    public async Task A_slow_subscriber_gets_every_final_value()
    {
        ServedPv[] pvs = [.. Enumerable.Range(0, 500).Select(i => new ServedPv($"PV{i}", PvType.Real64))];
        await using var server = new CaServer(pvs, Loopback.Server() with { MaxQueuedBytes = 1000 });
        await using var client = new CaClient(Loopback.Client(server.Port));
        var heard = new double?[pvs.Length];
        foreach (var (i, pv) in pvs.Index())
        {
            client.Subscribe(pv.Name, sample =>
            {
                Thread.SpinWait(200);
                heard[i] = sample?.Value.Number;
            });
        }

        await Eventually.TrueAsync(() => heard.All(number => number == 0));
        for (var post = 1; post <= 1000; post++)
        {
            Array.ForEach(pvs, pv => pv.Post(new(post)));
        }

        await Eventually.TrueAsync(() => heard.All(number => number == 1000));
    }

    [Fact]
    public async Task Clients_that_send_garbage_or_half_a_message_or_never_read_cost_only_themselves()
    {
        var pv = Writable("A", capacity: 100_000);
        await using var server = new CaServer([pv], Loopback.Server(), _log);
        await using var client = new CaClient(Loopback.Client(server.Port));
        using var udp = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var (random, garbage) = (new Random(6), new byte[200]);
        using (Connect(server, Message.Create("A").ToBytes()[..20]))
        using (
            Connect(
                server,
                Message.Join(
                    [Message.Create("A"), .. Enumerable.Repeat(new Message(Command.ReadNotify, 6, 100_000, 1) { IsExtended = true }, 1000)])))
        {
            for (var attempt = 0; attempt < 10; attempt++)
            {
                random.NextBytes(garbage);
                udp.Send(garbage.AsSpan(0, 10 * attempt), new(IPAddress.Loopback, server.Port));
                using var broken = Connect(server, garbage);
                Assert.Equal([Command.Version], (await UntilClosedAsync(broken)).Select(reply => reply.Command));
            }

            pv.Post(new(1));
            await new Watch(client, "A").ReachesAsync(1);
        }

        await Eventually.TrueAsync(() => server.Clients == 1);
        Assert.InRange(_log.Lines.Count(line => line.EndsWith("not Channel Access", StringComparison.Ordinal)), 1, 5);
    }

    [Fact]
    public async Task Writes_that_hang_hold_up_no_other_circuit()
    {
        const int Writers = 50;
        using var release = new ManualResetEventSlim();
        var hanging = 0;
        var knob = new ServedPv("KNOB", PvType.Real64)
        {
            OnWrite = (_, _) => Assert.True(Interlocked.Increment(ref hanging) > 0 && release.Wait(Eventually.Patience)),
        };
        await using var server = new CaServer([knob, Writable("A")], Loopback.Server());
        TcpClient[] writers =
        [
            .. Enumerable.Range(0, Writers)
                .Select(_ => Connect(server, Message.Join(Message.Create("KNOB"), new Message(Command.Write, 6, 1, 1).With(1)))),
        ];
        await Eventually.TrueAsync(() => hanging == Writers);

        await using var client = new CaClient(Loopback.Client(server.Port));
        await new Watch(client, "A").ReachesAsync(0);

        Assert.Equal(default, knob.Sample.Time);
        release.Set();
        Array.ForEach(writers, writer => writer.Dispose());
    }

    [Fact]
    public async Task A_client_that_closes_its_half_gets_its_last_replies_and_no_reset()
    {
        await using var server = new CaServer([Writable("A")], Loopback.Server());
        for (var attempt = 0; attempt < 100; attempt++)
        {
            using var client = Connect(server, Message.Join(Message.Create("A"), new(Command.ClearChannel, First: 1)));
            var replies = UntilClosedAsync(client);
            client.Client.Shutdown(SocketShutdown.Send);
            Assert.Equal(Command.ClearChannel, (await replies)[^1].Command);
        }
    }

    [Fact]
    public async Task Connections_past_the_limit_are_closed_until_one_leaves()
    {
        await using var server = new CaServer([Writable("A")], Loopback.Server() with { MaxConnections = 2 }, _log);
        using var first = Connect(server, []);
        using var second = Connect(server, []);
        using var third = Connect(server, []);
        Assert.Empty(await UntilClosedAsync(third));
        Assert.Equal(2, server.Clients);

        first.Close();

        await using var client = new CaClient(Loopback.Client(server.Port));
        await new Watch(client, "A").ReachesAsync(0);
        Assert.EndsWith("there are 2 already", _log.Lines.First());
    }

    [Fact]
    public async Task Beacons_count_up_and_give_the_port_and_address()
    {
        using var repeater = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        await using var server = new CaServer([], Loopback.Server() with
        {
            BeaconAddresses = [(IPEndPoint)repeater.Client.LocalEndPoint!],
            BeaconPeriod = TimeSpan.FromMilliseconds(50),
        });
        for (var counter = 0u; counter < 15; counter++)
        {
            Assert.Equal(
                (Command.Beacon, 13, (uint)server.Port, counter, 0x7F000001u),
                Message.Parse((await repeater.ReceiveAsync(Eventually.Deadline)).Buffer).Single().Head);
        }
    }

    [Fact]
    public async Task A_second_server_on_a_shared_port_warns_and_gives_out_a_port_of_its_own()
    {
        var options = new CaServerOptions { Port = Loopback.FreePort() };
        await using var first = new CaServer([Writable("A")], options);
        await using var second = new CaServer([Writable("B")], options, _log);
        Assert.Contains($"circuits use port {second.TcpPort}", Assert.Single(_log.Lines));
        await using var byTcp = new CaClient(
            Loopback.Client() with { NameServers = [new(IPAddress.Loopback, first.TcpPort), new(IPAddress.Loopback, second.TcpPort)] });
        await Task.WhenAll(new Watch(byTcp, "A").ReachesAsync(0), new Watch(byTcp, "B").ReachesAsync(0));

        await first.DisposeAsync();

        await using var byUdp = new CaClient(Loopback.Client(options.Port));
        await new Watch(byUdp, "B").ReachesAsync(0);
    }

    [Fact]
    public async Task A_port_that_may_not_be_shared_is_an_error()
    {
        await using var first = new CaServer([], Loopback.Server());
        Assert.EndsWith(
            $"port {first.Port}: the port is in use",
            Assert.Throws<IOException>(() => new CaServer([], Loopback.Server(first.Port))).Message);
    }

    [Fact]
    public async Task Searches_from_an_ignored_host_get_no_answer()
    {
        await using var deaf = new CaServer(
            [Writable("A"), Writable("B")], Loopback.Server() with { IgnoredAddresses = [IPAddress.Loopback] });
        await using var other = new CaServer([Writable("A")], Loopback.Server());
        await using var client = new CaClient(Loopback.Client(deaf.Port, other.Port), _log);
        var unheard = new Watch(client, "B");

        await new Watch(client, "A").ReachesAsync(0);

        Assert.Equal((0, 0, 0), (deaf.Clients, unheard.Heard.Count(), _log.Lines.Count));
    }

    public void Dispose() => _log.Dispose();

    private static TcpClient Connect(CaServer server, byte[] first)
    {
        var client = new TcpClient(AddressFamily.InterNetwork);
        client.Connect(IPAddress.Loopback, server.Port);
        client.Client.Send(first);
        return client;
    }

    private static async Task<List<Message>> UntilClosedAsync(TcpClient client)
    {
        using var replies = new MemoryStream();
        await client.GetStream().CopyToAsync(replies, Eventually.Deadline);
        return Message.Parse(replies.ToArray());
    }
}
