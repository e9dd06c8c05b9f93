using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Protocol;
using static Aia.Tests.Epics.ChannelAccess.ClientConversation;

namespace Aia.Tests.Epics.ChannelAccess;

public sealed class ClientConversationTests
{
    private readonly ClientConversation _client = new();

    [Fact]
    public void Searches_are_packed_behind_a_version_and_paced()
    {
        string[] names = [.. Enumerable.Range(0, 2000).Select(i => $"SR:C01-MG{{PS:QH1A}}I:Ps{i}DCCT1-I")];
        Array.ForEach(names, name => _client.Subscribe(name));

        List<byte[]>[] rounds = [.. Enumerable.Range(0, 4).Select(_ => _client.Round())];

        Assert.All(rounds, round => Assert.Equal(32, round.Count));
        Assert.All(rounds.SelectMany(round => round), datagram =>
        {
            Assert.InRange(datagram.Length, 960, 1024);
            Assert.Equal(Command.Version, Message.Parse(datagram)[0].Command);
        });
        Assert.Equal(
            names.Order(),
            rounds.SelectMany(round => round)
                .SelectMany(datagram => Message.Parse(datagram).Skip(1)).Select(search => search.String).Distinct().Order());
    }

    [Fact]
    public void Searching_backs_off_to_its_longest_period_and_never_ends()
    {
        _client.Subscribe("A");
        var times = _client.SearchTimes(3600);
        double[] gaps = [.. times.Zip(times.Skip(1), (earlier, later) => later - earlier)];

        Assert.All(gaps[..7].Index(), gap => Assert.InRange(gap.Item, 0.024 * (1 << gap.Index), 0.0321 * (1 << gap.Index)));
        Assert.All(gaps[8..], gap => Assert.InRange(gap, 3.75, 5.04));
        Assert.InRange(times[^1], 3594, 3600);
    }

    [Fact]
    public void Only_the_beacon_of_a_new_or_restarted_server_hurries_the_search()
    {
        var client = new ClientConversation(new() { MaxSearchPeriod = TimeSpan.FromSeconds(300) });
        client.Subscribe("A");
        client.SearchTimes(70);
        (uint Port, uint Counter)[] beacons = [(1, 5000), (1, 5001), (1, 5001), (1, 0), (1, 1), (2, 0)];

        int[] searches = [.. beacons.Select(beacon =>
        {
            client.Hear(new(Command.Beacon, 13, beacon.Port, beacon.Counter));
            return client.Round().Count;
        })];

        Assert.Equal([0, 0, 0, 1, 0, 1], searches);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5010)]
    public void Searching_goes_on_for_seconds_after_a_server_restarts_or_was_cut_off(uint counter)
    {
        var client = new ClientConversation(new() { MaxSearchPeriod = TimeSpan.FromSeconds(300) });
        client.Subscribe("A");
        client.Hear(new(Command.Beacon, 13, 1, 5000));
        client.SearchTimes(600);

        client.Hear(new(Command.Beacon, 13, 1, counter));

        Assert.InRange(client.SearchTimes(10).Count, 4, 6);
    }

    [Theory]
    [InlineData(true, 0, 1)]
    [InlineData(false, 6, 9)]
    public void A_long_search_period_holds_only_while_a_repeater_answers(bool hasRepeater, int fewest, int most)
    {
        var client = new ClientConversation(new() { MaxSearchPeriod = TimeSpan.FromSeconds(300), RepeaterPort = 1 });
        client.Subscribe("A");

        int[] searches = [.. Enumerable.Range(0, 10).Select(_ =>
        {
            client.Hear(new(hasRepeater ? Command.RepeaterConfirm : Command.Echo));
            return client.SearchTimes(32).Count;
        })];

        Assert.InRange(searches[^1], fewest, most);
    }

    [Fact]
    public void A_circuit_starts_with_the_version_and_names_and_is_shared()
    {
        _client.Found(_client.Subscribe("A").Id);
        _client.Found(_client.Subscribe("B").Id);

        Assert.Equal(
            [Command.Version, Command.ClientName, Command.HostName, Command.CreateChannel, Command.CreateChannel],
            Assert.Single(_client.Circuits).Drain().Select(sent => sent.Command));
        Assert.Empty(_client.SearchTimes(10));
    }

    [Theory]
    [InlineData(13, 0)]
    [InlineData(11, 9)]
    public void An_old_server_is_asked_for_the_capacity(uint minorVersion, uint count)
    {
        var id = _client.Subscribe("A").Id;
        Assert.Equal(
            Message.Subscribe(ServerId, id, mask: 5, type: 19, count).ToBytes(),
            Message.Join(_client.Connect(id, PvType.Integer32, minorVersion)));
    }

    [Fact]
    public void The_first_reply_wins_and_one_from_elsewhere_is_reported_once()
    {
        var id = _client.Subscribe("A").Id;
        Array.ForEach([1000, 1000, 2000, 2000], port => _client.Found(id, port));

        Assert.Single(Assert.Single(_client.Circuits).Drain(), sent => sent.Command == Command.CreateChannel);
        Assert.Matches("^A, .* 127.0.0.1:1000 is used, and 127.0.0.1:2000 ignored", Assert.Single(_client.Log.Lines));
    }

    [Theory]
    [InlineData(uint.MaxValue, "127.0.0.1:7000")]
    [InlineData(0x7F000002, "127.0.0.2:8000")]
    public void A_name_server_answers_for_itself_or_names_another(uint address, string server)
    {
        var client = new ClientConversation(new() { NameServers = [new(IPAddress.Loopback, 7000)] });
        var id = client.Subscribe("A").Id;
        client.Round();

        client.Circuits[0].Feed(new Message(Command.Search, 8000, 0, address, id).ToBytes());

        Assert.Equal((server, Command.CreateChannel), ($"{client.Circuits[^1].Server}", client.Circuits[^1].Drain()[^1].Command));
    }

    [Fact]
    public void A_dropped_channel_alone_goes_back_to_searching()
    {
        var (dropped, kept) = (_client.Subscribe("A").Id, _client.Subscribe("B").Id);
        _client.Connect(dropped);
        _client.Connect(kept);

        _client.Circuits[0].Say(Update(dropped, 1), new(Command.ServerDisconnect, First: dropped), Update(dropped, 2), Update(kept, 3));

        Assert.Equal([1, null, 3], _client.Updates.Select(sample => sample?.Value.Number));
        Assert.Equal(["A"], Message.Parse(Assert.Single(_client.Round())).Skip(1).Select(search => search.String));
    }

    [Fact]
    public void A_refusal_to_create_a_channel_hits_no_other()
    {
        // The request's last field is the protocol version, which is also the id of the thirteenth channel.
        uint[] ids = [.. Enumerable.Range(1, 14).Select(i => _client.Subscribe($"PV{i}").Id)];
        Array.ForEach(ids[..^1], id => _client.Connect(id));
        _client.Found(ids[^1]);

        _client.Circuits[0].Say(new Message(Command.Error, Second: 48) { Payload = Message.Create("PV14", ids[^1]).ToBytes() });

        Assert.Empty(_client.Updates);
        Assert.Equal("PV14", Message.Parse(Assert.Single(_client.Round()))[1].String);
    }

    [Fact]
    public void A_server_that_drops_every_circuit_is_tried_ever_more_rarely()
    {
        var id = _client.Subscribe("A").Id;
        for (var round = 0; round < 2000; round++)
        {
            if (_client.Round().Count > 0)
            {
                _client.Connect(id);
                _client.Table.Lose(_client.Circuits[^1]);
            }
        }

        Assert.InRange(_client.Circuits.Count, 15, 25);
    }

    [Fact]
    public void An_update_that_fails_is_short_or_is_too_large_reads_as_invalid()
    {
        var client = new ClientConversation(new() { MaxMessageBytes = 64 });
        var id = client.Subscribe("A").Id;
        client.Connect(id);

        client.Circuits[0].Say(
            Update(id, 1) with { First = 368 }, Update(id, 1) with { Count = 2 }, Update(id, 1).With(new double[9]), Update(id, 1));

        Assert.Equal([3, 3, 3, 0], client.Updates.Select(sample => (int)sample!.Alarm.Severity));
    }

    [Fact]
    public void An_IOCs_empty_array_and_stamp_are_read()
    {
        var id = _client.Subscribe("A").Id;
        _client.Connect(id);

        _client.Circuits[0].Say(
            new Message(Command.EventAdd, Message.TimeReal64, 0, 1, id)
            {
                Payload = Convert.FromHexString("00040001" + "40000000" + "1DCD6500" + "DEADBEEF"),
            });

        var time = DateTimeOffset.FromUnixTimeSeconds(0x40000000 + 631152000).AddSeconds(0.5);
        Assert.Equal(new(default, new(AlarmSeverity.Minor, AlarmStatus.High), time), Assert.Single(_client.Updates));
    }

    [Fact]
    public void A_subscriber_that_throws_is_logged_once_and_harms_no_other()
    {
        var (broken, sound) = (_client.Subscribe("A", _ => throw new InvalidOperationException()).Id, _client.Subscribe("B").Id);
        _client.Connect(broken);
        _client.Connect(sound);

        _client.Circuits[0].Say(Update(broken, 1), Update(sound, 2));
        _client.Table.Lose(_client.Circuits[0]);

        Assert.Equal([2, null], _client.Updates.Select(sample => sample?.Value.Number));
        Assert.Equal(3, Message.Parse(Assert.Single(_client.Round())).Count);
        Assert.Single(_client.Log.Lines);
    }

    [Fact]
    public void A_disposed_subscription_is_cleared_once_even_while_it_is_being_created()
    {
        var (connected, early) = (_client.Subscribe("A"), _client.Subscribe("B"));
        _client.Connect(connected.Id);
        _client.Found(early.Id);
        _client.Circuits[0].Drain();
        Array.ForEach([connected, connected, early], monitor => monitor.Dispose());

        var sent = _client.Circuits[0].Say(Update(connected.Id, 1), new(Command.CreateChannel, 6, 1, early.Id, 501));

        Assert.Equal(
            [(Command.ClearChannel, ServerId), (Command.ClearChannel, 501u)], sent.Select(message => (message.Command, message.First)));
        Assert.Empty(_client.Updates);
    }

    [Fact]
    public void A_client_that_falls_behind_pauses_events_until_it_has_caught_up()
    {
        _client.Connect(_client.Subscribe("A").Id);
        bool[] reads = [.. Enumerable.Repeat(true, 9), false, .. Enumerable.Repeat(true, 30), false, false];
        Array.ForEach(reads, _client.Circuits[0].NoteBacklog);
        Assert.Equal([Command.EventsOff, Command.EventsOn], _client.Circuits[0].Drain().Select(sent => sent.Command));
    }

    [Fact]
    public void A_name_that_fits_no_datagram_is_refused() =>
        Assert.All(["", "A\0B", new string('A', 901)], name => Assert.Throws<ArgumentException>(() => _client.Subscribe(name)));
}
