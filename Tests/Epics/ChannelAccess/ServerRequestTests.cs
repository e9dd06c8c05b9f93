using System.Buffers;
using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Protocol;
using Aia.Epics.ChannelAccess.Server;
using static Aia.Tests.Epics.ChannelAccess.ServerConversation;

namespace Aia.Tests.Epics.ChannelAccess;

public sealed class ServerRequestTests
{
    [Fact]
    public void The_server_speaks_first_and_gives_rights_before_the_channel()
    {
        var server = new ServerConversation(new ServedPv("RESULT", PvType.Integer32, 100_000), Writable("KNOB"));
        Assert.Equal((Command.Version, 0, 13u, 0u, 0u), Assert.Single(server.Greeting).Head);

        var replies = server.Say(Message.Create("RESULT", 7), Message.Create("KNOB.VAL", 8), Message.Create("KNOB.NOPE", 9));

        Assert.Equal(
            [(Command.AccessRights, 0, 0u, 7u, 1u), (Command.CreateChannel, 5, 100_000u, 7u, 1u),
                (Command.AccessRights, 0, 0u, 8u, 3u), (Command.CreateChannel, 6, 1u, 8u, 2u), (Command.CreateChannelFailed, 0, 0u, 9u, 0u)],
            replies.Select(reply => reply.Head));
        Assert.Equal([false, true, false, false, false], replies.Select(reply => reply.IsExtended));
    }

    [Theory]
    [InlineData(8191, false)]
    [InlineData(8192, true)]
    public void The_header_is_extended_once_the_payload_reaches_0xFFFF(uint count, bool isExtended)
    {
        var reply = new ServerConversation(new ServedPv("A", PvType.Real64, 10_000)).Read("A", Message.Real64, count);
        Assert.Equal((isExtended, count, 8 * (int)count), (reply.IsExtended, reply.Count, reply.Payload.Length));
    }

    [Fact]
    public void Echoes_syncs_and_clears_come_back_and_a_small_request_may_be_extended()
    {
        var server = new ServerConversation(Writable("A"));
        Message[] requests =
        [
            new(Command.Echo) { IsExtended = true },
            new(Command.ReadSync),
            new(Command.ClearChannel, First: server.Open("A"), Second: 1),
        ];
        Assert.Equal(requests.Select(request => request.Head), server.Say(requests).Select(reply => reply.Head));
    }

    [Fact]
    public void A_legacy_read_is_answered_with_the_clients_id()
    {
        var server = new ServerConversation(Writable("A"));
        var channel = server.Say(Message.Create("A", 77))[1].Second;
        Assert.Equal((Command.Read, 6, 1u, 77u, 5u), server.Ask(new(Command.Read, 6, 1, channel, 5)).Head);
    }

    [Fact]
    public void Count_zero_gives_the_present_length_in_every_layout()
    {
        var array = new ServedPv("A", PvType.Real64, 11);
        var server = new ServerConversation(array, new ServedPv("SCALAR", PvType.Real64));
        foreach (var length in (int[])[11, 3, 1, 0])
        {
            array.Post(new([.. Enumerable.Repeat(2.0, length)]));
            Assert.All(Enumerable.Range(0, 35), type =>
            {
                Assert.Equal(1u, server.Read("SCALAR", type).Count);
                Assert.Equal((uint)length, server.Read("A", type).Count);

                // An empty payload would be taken for the confirmation of a cancel.
                Assert.NotEmpty(server.Read("A", type).Payload);
            });
        }
    }

    /// <summary>An IOC gives the capacity in some families, and the length in others.</summary>
    [Fact]
    public void A_long_string_has_its_own_length_in_every_family()
    {
        var server = new ServerConversation(Writable("AB"));
        Assert.All([4, 11, 18, 25, 32], type => Assert.Equal(3u, server.Read("AB.NAME$", type).Count));
    }

    [Fact]
    public void An_explicit_count_is_filled_with_zeros_not_with_old_elements()
    {
        var server = new ServerConversation(Writable("A", capacity: 4));
        server.Write("A", 1, 2, 3, 4);
        server.Write("A", 5);
        Assert.Equal(new Message(default).With(5, 0, 0).Payload, server.Read("A", Message.Real64, 3).Payload);
    }

    [Fact]
    public void A_single_string_may_be_shorter_than_its_field()
    {
        var pv = Writable("S", PvType.Text);
        Assert.Equal((CaStatus.Normal, "hi"), (new ServerConversation(pv).Write("S", "hi"), pv.Sample.Value.Text));
    }

    [Fact]
    public void Results_fields_and_strangers_cannot_write_and_are_logged_once()
    {
        var guarded = new ServedPv("GUARDED", PvType.Real64)
        {
            OnWrite = (_, _) => Assert.Fail("written"),
            MayWrite = client => !IPAddress.IsLoopback(client),
        };
        var server = new ServerConversation(new ServedPv("RESULT", PvType.Real64), guarded, Writable("KNOB"));
        Assert.All(["RESULT", "GUARDED", "KNOB.HIHI"], name =>
        {
            Assert.Equal(1u, server.Say(Message.Create(name))[0].Second);
            Assert.Equal(376u, (uint)server.Write(name, 1));
        });
        Assert.Equal("127.0.0.1 may not write RESULT", Assert.Single(server.Log.Lines));
    }

    [Fact]
    public void A_plain_write_is_answered_only_when_it_fails_and_then_with_the_reason()
    {
        var pv = new ServedPv("A", PvType.Real64)
        {
            OnWrite = (value, _) => ArgumentOutOfRangeException.ThrowIfNegative(value.Number, "current"),
        };
        var server = new ServerConversation(pv);
        var write = new Message(Command.Write, Message.Real64, 1, server.Open("A"), 1);
        Assert.Empty(server.Say(write.With(2)));

        var error = server.Ask(write.With(-1));

        Assert.Equal((Command.Error, 0, 0u, 1u, 160u), error.Head);
        Assert.Equal(write.Head, Message.Parse(error.Payload.AsSpan(0, 16))[0].Head);
        Assert.StartsWith("current", (error with { Payload = error.Payload[16..] }).String);
        Assert.Equal(2, pv.Sample.Value.Number);
    }

    [Theory]
    [InlineData(15, 99, 1, 0, 114)]
    [InlineData(15, 35, 1, 0, 114)]
    [InlineData(15, 6, 2, 0, 176)]
    [InlineData(1, 6, 1, 16, 330)]
    [InlineData(4, 20, 1, 24, 114)]
    [InlineData(4, 6, 0, 8, 176)]
    [InlineData(4, 6, 2, 16, 176)]
    [InlineData(4, 6, 1, 0, 176)]
    public void A_bad_request_gets_an_error_and_the_circuit_goes_on(int command, int type, uint count, int payloadBytes, uint status)
    {
        var server = new ServerConversation(Writable("A"));
        var replies = server.Say(
            new((Command)command, type, count, server.Open("A")) { Payload = new byte[payloadBytes] }, new(Command.Echo));
        Assert.Equal([(Command.Error, status), (Command.Echo, 0u)], replies.Select(reply => (reply.Command, reply.Second)));
    }

    [Theory]
    [InlineData("000F0000000600010000006300000000")]
    [InlineData("00170003000000000000000000000000")]
    [InlineData("00160000000000000000000000000000")]
    [InlineData("474554202F20485454502F312E310D0A")]
    public void An_unknown_channel_a_misaligned_message_or_another_protocol_ends_the_circuit(string hex) =>
        Assert.Throws<ProtocolException>(() => new ServerConversation().Circuit.Feed(Convert.FromHexString(hex)));

    [Fact]
    public void A_search_over_the_circuit_answers_a_miss_only_when_asked_to()
    {
        var replies = new ServerConversation(Writable("A"))
            .Say(Message.Search("A", 1), Message.Search("B", 2), Message.Search("B", 3, replyFlag: 10));
        Assert.Equal(
            [(Command.Search, TcpPort, 0u, uint.MaxValue, 1u), (Command.NotFound, 10, 13u, 3u, 3u)], replies.Select(reply => reply.Head));
    }

    [Fact]
    public void A_datagram_gets_its_sequence_number_and_its_hits_back_and_a_miss_gets_nothing()
    {
        var (directory, reply) = (new PvDirectory([Writable("SR:C01{BPM:1}X")]) { TcpPort = TcpPort }, new ArrayBufferWriter<byte>());
        var version = new Message(Command.Version, 1, 13, 42);
        directory.Answer(
            Message.Join(version, Message.Search("SR:C01{BPM:1}X.NOPE", 1, replyFlag: 10), Message.Search("SR:C01{BPM:1}X.PREC$", 2)),
            reply);
        Assert.Equal(0, reply.WrittenCount);

        directory.Answer(
            Message.Join(version, Message.Search("SR:C01{BPM:1}X", 3), Message.Search("B", 4), Message.Search("SR:C01{BPM:1}X.DESC$", 5)),
            reply);

        var found = new Message(Command.Search, TcpPort, 0, uint.MaxValue) { Payload = [0, 13] };
        Assert.Equal(Message.Join(version, found with { Second = 3 }, found with { Second = 5 }), reply.WrittenSpan.ToArray());
    }

    [Fact]
    public void Messages_past_the_limit_are_refused_in_both_directions()
    {
        var server = new ServerConversation(new CaServerOptions { MaxMessageBytes = 16384 }, Writable("A", capacity: 3000));
        var channel = server.Open("A");

        var replies = server.Say(
            new Message(Command.Write, 6, 2049, channel).With(new double[2049]),
            new(Command.ReadNotify, 6, 2049, channel),
            new(Command.ReadNotify, 6, 2048, channel));

        Assert.Equal(
            [(Command.Error, 72u), (Command.Error, 72u), (Command.ReadNotify, 0u)], replies.Select(reply => (reply.Command, reply.Second)));
    }

    [Fact]
    public void Channels_and_subscriptions_past_the_limit_are_refused_until_one_is_cleared()
    {
        var server = new ServerConversation(new CaServerOptions { MaxChannels = 2 }, Writable("A"));
        var (first, second) = (server.Open("A"), server.Open("A"));
        server.Say(Message.Subscribe(first, 1), Message.Subscribe(first, 2));
        Assert.Equal(
            [Command.CreateChannelFailed, Command.Error],
            server.Say(Message.Create("A"), Message.Subscribe(second, 3)).Select(reply => reply.Command));

        server.Say(new Message(Command.ClearChannel, First: first));

        Assert.Equal(Command.EventAdd, server.Ask(Message.Subscribe(server.Open("A"), 4)).Command);
    }

    [Fact]
    public void Requests_wait_while_their_replies_are_not_read_and_none_is_lost()
    {
        var server = new ServerConversation(new CaServerOptions { MaxQueuedBytes = 10_000 }, Writable("A", capacity: 1000));
        var channel = server.Open("A");
        Assert.False(
            server.Circuit.Feed(
                Message.Join(Enumerable.Range(0, 100).Select(id => new Message(Command.ReadNotify, 6, 1000, channel, (uint)id)))));

        var replies = server.Circuit.Drain();
        Assert.Equal(3, replies.Count);
        for (var done = false; !done; replies.AddRange(server.Circuit.Drain()))
        {
            done = server.Circuit.Receive(0);
        }

        Assert.Equal(Enumerable.Range(0, 100), replies.Select(reply => (int)reply.Second));
    }
}
