using System.Collections.Concurrent;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Client;
using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Tests.Epics.ChannelAccess;

public sealed class NumberTests
{
    [Theory]
    [InlineData("ca://A.VAL", "A", "A", null)]
    [InlineData("A.VAL[3]", "A.[3]", "A", 3)]
    [InlineData("CA://A.[12]", "A.[12]", "A", 12)]
    [InlineData("A.RVAL[0]", "A.RVAL[0]", "A.RVAL", 0)]
    [InlineData("A[3]", "A[3]", "A[3]", null)]
    [InlineData("A.[1:2]", "A.[1:2]", "A.[1:2]", null)]
    public void A_name_has_one_plain_spelling(string name, string plain, string whole, int? index) =>
        Assert.Equal((plain, (whole, index)), (PvName.Plain(name), PvName.Split(PvName.Plain(name))));

    [Fact]
    public async Task A_probe_gives_the_number_with_its_alarm_or_says_why_not()
    {
        var disabled = new Alarm(AlarmSeverity.None, AlarmStatus.Disable);
        ServedPv[] pvs = [new("A", PvType.Real64), new("WAVE", PvType.Real32, 4), new("WORD", PvType.Text)];
        pvs[0].Post(new(1.5), disabled);
        pvs[1].Post(new(160, 150));
        pvs[2].Post(new("off"));
        await using var server = new CaServer(pvs, Loopback.Server());
        await using var client = new CaClient(Loopback.Client(server.Port));

        var probes = await client.ProbeNumbersAsync(["A", "WAVE", "WAVE.[1]", "WAVE.[2]", "WORD"], Eventually.Deadline);
        var absent = await client.ProbeNumbersAsync(["NOWHERE"], new(canceled: true));

        Assert.Equal(
            (1.5, disabled, 150), (probes["A"].Sample!.Value.Number, probes["A"].Sample!.Alarm, probes["WAVE.[1]"].Sample!.Value.Number));
        Assert.Equal(
            [ReadFailure.Array, ReadFailure.NoSuchElement, ReadFailure.NotNumeric, ReadFailure.NotFound],
            [probes["WAVE"].Failure, probes["WAVE.[2]"].Failure, probes["WORD"].Failure, absent["NOWHERE"].Failure]);
    }

    [Fact]
    public void A_read_tells_a_silent_server_from_one_that_forbids_it()
    {
        var (client, read) = (new ClientConversation(), new ReadChannel("A", PvType.Real64));
        client.Table.Add(read);
        client.Connect(read.Id);
        Assert.Equal(ReadFailure.NoAnswer, read.Failure().Failure);

        client.Circuits[0].Say(new Message(Command.ReadNotify, 34, 1, (uint)CaStatus.NoReadAccess, read.Id));

        Assert.Equal(ReadFailure.NoReadAccess, read.Failure().Failure);
        Assert.NotNull(read.Answer.Task.Exception);
    }

    [Fact]
    public async Task Each_listener_gets_its_own_element_and_never_another()
    {
        var wave = new ServedPv("WAVE", PvType.Real64, 3);
        wave.Post(new(1, 2, 3));
        var (heard, log) = (new ConcurrentDictionary<string, double?>(), new LogRecorder());
        string[] names = ["WAVE", "WAVE.[0]", "WAVE.[2]"];
        await using var server = new CaServer([wave], Loopback.Server());
        await using var client = new CaClient(Loopback.Client(server.Port), log);

        client.SubscribeNumbers(names.Select(name => (name, (Action<Sample?>)(sample => heard[name] = sample?.Value.Number))));

        await HearsAsync(double.NaN, 1, 3);
        wave.Post(new(4, 5));
        await HearsAsync(double.NaN, 4, double.NaN);
        Assert.StartsWith("WAVE is an array", Assert.Single(log.Lines));

        Task HearsAsync(params double?[] values) =>
            Eventually.TrueAsync(() => names.Select(name => heard.GetValueOrDefault(name)).SequenceEqual(values));
    }
}
