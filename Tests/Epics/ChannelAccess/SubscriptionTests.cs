using System.Runtime.InteropServices;
using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Tests.Epics.ChannelAccess;

public sealed class SubscriptionTests
{
    private const uint Value = 1, Archive = 2, AlarmChange = 4, Property = 8;

    private static readonly Alarm Minor = new(AlarmSeverity.Minor, AlarmStatus.High);

    [Fact]
    public void Each_mask_gets_one_update_at_once_and_then_only_its_own_events()
    {
        var pv = new ServedPv("A", PvType.Real64, properties: new() { MonitorDeadband = 1, ArchiveDeadband = 5 });
        pv.Post(new(0));
        var server = new ServerConversation(pv);
        var channel = server.Open("A");
        uint[] masks = [Value, Archive, AlarmChange, Property];
        Assert.Equal(masks, server.Say(masks.Select(mask => Message.Subscribe(channel, mask, (int)mask))).Select(update => update.Second));

        Assert.Empty(After(() => pv.Post(new(1))));
        Assert.Equal([Value], After(() => pv.Post(new(1.5))));
        Assert.Equal([Value, Archive], After(() => pv.Post(new(5.5))));
        Assert.Equal([AlarmChange], After(() => pv.Post(new(5.5), Minor)));
        Assert.Equal([Value, Archive], After(() => pv.Post(new(double.NaN), Minor)));
        Assert.Empty(After(() => pv.Post(new(double.NaN), Minor)));
        Assert.Equal([Value, Archive], After(() => pv.Post(new(5.5), Minor)));
        Assert.Equal([Property], After(() => pv.Properties = pv.Properties with { MonitorDeadband = -1 }));
        Assert.Empty(After(() => pv.Properties = pv.Properties with { }));
        Assert.Equal([Value], After(() => pv.Post(new(5.5), Minor)));

        IEnumerable<uint> After(Action change)
        {
            change();
            return server.Circuit.Drain().Select(update => update.Second);
        }
    }

    [Fact]
    public void A_field_has_an_event_only_when_it_changes_itself_and_follows_the_units()
    {
        var pv = new ServedPv("A", PvType.Real64, properties: new() { Units = "m" });
        var server = new ServerConversation(pv);
        string[] fields = ["DESC", "EGU", "SEVR", "HIHI"];
        server.Say([.. fields.Select((field, id) => Message.Subscribe(server.Open($"A.{field}"), (uint)id, mask: 15, Message.Text))]);

        pv.Post(new(1), Minor);
        pv.Properties = pv.Properties with { Units = "mm" };

        Assert.Equal(
            [("SEVR", "MINOR"), ("EGU", "mm"), ("HIHI", "0")],
            server.Circuit.Drain().Select(update => (fields[update.Second], update.String)));
        Assert.Equal("mm\0"u8, server.Read("A.HIHI", Message.ControlReal64).Payload.AsSpan(8, 3));
    }

    [Fact]
    public void Stamps_rise_strictly_when_only_the_alarm_changes_or_the_clock_steps_back()
    {
        var (pv, noon) = (new ServedPv("A", PvType.Real64), new DateTimeOffset(2024, 3, 1, 12, 0, 0, TimeSpan.Zero));
        foreach (var time in (DateTimeOffset[])[noon, noon, noon.AddHours(-1)])
        {
            var last = pv.Sample.Time;
            pv.Post(new(1), Minor, time);
            Assert.InRange(pv.Sample.Time, last.AddTicks(1), noon.AddMilliseconds(1));
        }
    }

    [Fact]
    public void After_a_pause_each_subscription_gets_its_newest_value_in_the_order_of_posting()
    {
        ServedPv[] pvs = [.. Enumerable.Range(0, 20).Select(i => new ServedPv($"PV{i}", PvType.Real64))];
        var server = new ServerConversation(pvs);
        Assert.Empty(server.Say([new(Command.EventsOff), .. pvs.Select((pv, id) => Message.Subscribe(server.Open(pv.Name), (uint)id))]));
        Array.ForEach(pvs, pv => pv.Post(new(1)));
        pvs[0].Post(new(2));

        Assert.Equal(Command.Echo, server.Ask(new(Command.Echo)).Command);
        Assert.Equal(2, server.Read("PV0", Message.Real64).Number);
        Assert.Equal(
            [.. Enumerable.Range(1, 19).Select(id => (id, 1.0)), (0, 2.0)],
            server.Say(new Message(Command.EventsOn)).Select(update => ((int)update.Second, update.Number)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    [InlineData(100_000)]
    public void A_backlog_is_bounded_in_bytes_and_ends_with_the_final_value(int length)
    {
        const int Limit = 20_000, Posts = 2000;
        var pv = new ServedPv("A", PvType.Real64, length, new() { MonitorDeadband = -1 });
        var server = new ServerConversation(new CaServerOptions { MaxQueuedBytes = Limit }, pv);
        server.Say(Message.Subscribe(server.Open("A"), 1));
        var ones = new PvValue([.. Enumerable.Repeat(1.0, length)]);
        for (var post = 0; post < Posts; post++)
        {
            pv.Post(ones);
        }

        pv.Post(new(7));

        var updates = server.Circuit.Drain();
        Assert.InRange(updates.Sum(update => update.Payload.Length), 1, Limit + 8100);
        Assert.Equal(7, updates[^1].Number);
    }

    [Fact]
    public void The_memory_of_a_backlog_is_given_back()
    {
        var pv = new ServedPv("A", PvType.Real64);
        var server = new ServerConversation(pv);
        server.Say(Message.Subscribe(server.Open("A"), 1));
        int[] capacities = [.. Enumerable.Range(0, 100).Select(batch => CapacityAfter(posts: batch < 2 ? 5000 : 1))];

        Assert.All(capacities[..4], capacity => Assert.InRange(capacity, 200_000, 1 << 20));
        Assert.All(capacities[^2..], capacity => Assert.InRange(capacity, 1, 16384));

        int CapacityAfter(int posts)
        {
            for (var post = 0; post < posts; post++)
            {
                pv.Post(new(pv.Sample.Value.Number + 1));
            }

            Assert.True(MemoryMarshal.TryGetArray(server.Circuit.TakeOutput(), out var bytes));
            return bytes.Array!.Length;
        }
    }

    [Fact]
    public void Whoever_posts_does_not_pay_for_a_client_that_wants_a_large_array_as_text()
    {
        var pv = new ServedPv("A", PvType.Real64, 20_000);
        var server = new ServerConversation(pv);
        server.Say(Message.Subscribe(server.Open("A"), 1, type: Message.Text));
        var value = new PvValue([.. Enumerable.Repeat(1.0, pv.Capacity)]);

        var before = GC.GetAllocatedBytesForCurrentThread();
        pv.Post(value);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
        Assert.Equal(20_000u, Assert.Single(server.Circuit.Drain()).Count);
    }

    [Fact]
    public void Nothing_follows_a_cancel_a_clear_or_a_close_even_if_it_was_held_back()
    {
        var pv = new ServedPv("A", PvType.Real64);
        var server = new ServerConversation(pv);
        var (first, second) = (server.Open("A"), server.Open("A"));

        var replies = server.Say(
            new(Command.EventsOff), Message.Subscribe(first, 1), Message.Subscribe(second, 2), new(Command.EventCancel, 20, 0, first, 1),
            new(Command.ClearChannel, First: second), new(Command.EventsOn));

        Assert.Equal([(Command.EventAdd, 0), (Command.ClearChannel, 0)], replies.Select(reply => (reply.Command, reply.Payload.Length)));
        server.Say(Message.Subscribe(first, 3));
        server.Circuit.Close();
        pv.Post(new(1));
        Assert.Empty(server.Circuit.Drain());
    }

    [Fact]
    public void Cancelling_a_subscription_that_was_refused_keeps_the_circuit()
    {
        var server = new ServerConversation(new ServedPv("A", PvType.Real64));
        var channel = server.Open("A");
        Assert.Equal(Command.Error, server.Ask(Message.Subscribe(channel, 1, type: 35)).Command);
        Assert.Equal((Command.EventAdd, 35, 1u, channel, 1u), server.Ask(new(Command.EventCancel, 35, 1, channel, 1)).Head);
    }

    [Fact]
    public void Subscribing_again_and_again_leaves_one_subscription()
    {
        var pv = new ServedPv("A", PvType.Real64);
        var server = new ServerConversation(new CaServerOptions { MaxChannels = 2 }, pv);
        var channel = server.Open("A");
        for (var cycle = 0; cycle < 50; cycle++)
        {
            server.Say(
                Message.Subscribe(channel, 1),
                new(Command.EventCancel, 20, 0, channel, 1),
                Message.Subscribe(channel, 1),
                Message.Subscribe(channel, 1));
        }

        pv.Post(new(3));
        Assert.Equal(3, Assert.Single(server.Circuit.Drain()).Number);
    }
}
