using System.Buffers;
using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Client;
using Aia.Epics.ChannelAccess.Protocol;
using Aia.Epics.ChannelAccess.Server;
using CsCheck;

namespace Aia.Tests.Epics.ChannelAccess;

public sealed class StreamPropertyTests
{
    private const int Mutants = 5000, MostBytesAllocated = 1 << 20;

    private static readonly byte[] Requests = Message.Join(
        new(Command.Version, Count: 13),
        new Message(Command.HostName).With("console"),
        Message.Create("ARRAY"),
        Message.Create("ARRAY.DESC$", 2),
        Message.Create("MODE", 3),
        Message.Search("MODE", 4, replyFlag: 10),
        Message.Subscribe(1, 1, type: Message.ControlReal64),
        new Message(Command.WriteNotify, Message.Real64, 3, 1, 2) { IsExtended = true }.With(1, 2, 3),
        new Message(Command.Write, Message.Real64, 61, 1, 1).With(new double[61]),
        new(Command.EventsOff),
        new Message(Command.Write, Message.Text, 1, 3, 3).With("On"),
        new(Command.ReadNotify, 31, 1, 3, 4),
        new(Command.ReadNotify, 4, 0, 2, 5),
        new(Command.EventsOn),
        new(Command.EventCancel, 34, 0, 1, 1),
        new(Command.ClearChannel, First: 1, Second: 1),
        new(Command.Echo));

    private static readonly byte[] Replies = Message.Join(
        new(Command.Version, Count: 13),
        new(Command.AccessRights, First: 1, Second: 3),
        new(Command.CreateChannel, 6, 1, 1, 500) { IsExtended = true },
        new(Command.CreateChannel, 3, 1, 2, 501),
        ClientConversation.Update(1, 2.5),
        new(Command.ReadNotify, 31, 1, 1, 2) { Payload = [0, 0, 0, 0, 0, 2, .. new byte[418]] },
        new Message(Command.ReadNotify, Message.ControlReal64, 1, 1, 2).With(new double[11]),
        new(Command.EventAdd, 14, 1, 1, 1) { Payload = [.. new byte[12], .. "text"u8, 0] },
        new(Command.Error, Second: 152) { Payload = Message.Subscribe(500, 1).ToBytes() },
        new(Command.Search, 1000, 0, uint.MaxValue, 1),
        new(Command.Beacon, 13, 1000),
        new(Command.ServerDisconnect, First: 1));

    [Fact]
    public void The_server_answers_alike_wherever_the_stream_is_split()
    {
        var whole = Serve([Requests]);
        Assert.Equal(Command.Echo, Message.Parse(whole)[^1].Command);
        Assert.All(Splits(Requests), pieces => Assert.Equal(whole, Serve(pieces)));

        static byte[] Serve(byte[][] pieces)
        {
            var circuit = Server();
            Assert.All(pieces, piece => Assert.True(circuit.Feed(piece)));
            return Message.Join(circuit.Drain());
        }
    }

    [Fact]
    public void The_client_hears_alike_wherever_the_stream_is_split() => Assert.All(Splits(Replies), pieces =>
    {
        var client = Client();
        Assert.All(pieces, piece => Assert.True(client.Circuits[0].Feed(piece)));
        Assert.Equal([new PvValue(2.5), new PvValue("text"), default(PvValue), null], client.Updates.Select(sample => sample?.Value));
    });

    [Fact]
    public void Mutated_requests_get_whole_replies_or_end_the_circuit() => ForMutantsOf(Requests, bytes =>
    {
        var circuit = Server();
        new PvDirectory(Pvs()).Answer(bytes, new ArrayBufferWriter<byte>());
        circuit.Feed(bytes);
        circuit.Drain();
        circuit.Close();
    });

    [Fact]
    public void Mutated_replies_are_survived_or_end_the_circuit() => ForMutantsOf(Replies, bytes =>
    {
        Client().Table.ReceiveDatagram(bytes, new(IPAddress.Loopback, 999));
        Client().Circuits[0].Feed(bytes);
    });

    [Theory]
    [InlineData("00FFFFF8")]
    [InlineData("FFFFFFF8")]
    public void A_header_that_promises_a_huge_payload_allocates_nothing(string size)
    {
        var (circuit, before) = (new ServerConversation().Circuit, GC.GetAllocatedBytesForCurrentThread());
        Assert.True(circuit.Feed(Convert.FromHexString("0004FFFF000600000000000100000001" + size + "1FFFFFFF" + "0000000000000000")));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostBytesAllocated);
    }

    private static IEnumerable<byte[][]> Splits(byte[] stream) =>
        Enumerable.Range(0, stream.Length).Select(at => (byte[][])[stream[..at], stream[at..]]).Append([.. stream.Chunk(1)]);

    private static void ForMutantsOf(byte[] stream, Action<byte[]> feed)
    {
        var survivors = 0;
        var mutations = Gen.Select(
            Gen.Int[0, stream.Length - 1], Gen.OneOf(Gen.Byte, Gen.Byte[0, 40], Gen.Const(byte.MaxValue)), Gen.Int[1, 2]).Array[1, 4];
        mutations.Check(Mutants, edits =>
        {
            byte[] bytes = [.. stream];
            foreach (var (at, value, length) in edits)
            {
                bytes.AsSpan(at, Math.Min(length, bytes.Length - at)).Fill(value);
            }

            var before = GC.GetAllocatedBytesForCurrentThread();
            var failure = Record.Exception(() => feed(bytes));
            var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            survivors += failure is null ? 1 : 0;
            if (failure is not (null or ProtocolException) || allocated > MostBytesAllocated)
            {
                Assert.Fail($"{Convert.ToHexString(bytes)} allocated {allocated} bytes. {failure}");
            }
        });

        Assert.InRange(survivors, Mutants / 10, Mutants - 100);
    }

    private static ServedPv[] Pvs() =>
        [ServerConversation.Writable("ARRAY", capacity: 30, properties: new() { Description = "An array" }),
            ServerConversation.Writable("MODE", PvType.Choice, properties: new() { Labels = ["Off", "On"] })];

    private static ServerCircuit Server() => new ServerConversation(new CaServerOptions { MaxMessageBytes = 480 }, Pvs()).Circuit;

    private static ClientConversation Client()
    {
        var (client, read) = (new ClientConversation(), new ReadChannel("B", null));
        client.Found(client.Subscribe("A").Id);
        client.Table.Add(read);
        client.Found(read.Id);
        return client;
    }
}
