using Aia.Epics.ChannelAccess;
using Aia.Epics.ChannelAccess.Protocol;
using static Aia.Tests.Epics.ChannelAccess.ServerConversation;

namespace Aia.Tests.Epics.ChannelAccess;

/// <summary>Unless a test says otherwise, its values are what softIoc 7.0.8 answered to the same requests on x86-64.</summary>
public sealed class ConversionTests
{
    private static readonly PvProperties Switch = new() { Labels = ["Off", "On", "Two"] };

    [Theory]
    [InlineData(PvType.Real64, 3, 2.75, "2.750")]
    [InlineData(PvType.Real64, 3, -0.0001, "-0.000")]
    [InlineData(PvType.Real64, 3, 1.0005, "1.000")]
    [InlineData(PvType.Real64, 3, 0.9996, "1.000")]
    [InlineData(PvType.Real64, 0, 2.5, "3")]
    [InlineData(PvType.Real64, 3, 123456789.5, "123456789.500")]
    [InlineData(PvType.Real64, 3, 1e300, "1.000e+300")]
    [InlineData(PvType.Real64, 10, -1.5, "-1.5000000000e+00")]
    [InlineData(PvType.Real64, 10, double.NaN, "              nan")]
    [InlineData(PvType.Real64, 0, double.NegativeInfinity, "   -inf")]
    [InlineData(PvType.Real32, 2, 123456789.5, "1.23e+08")]
    [InlineData(PvType.Integer32, 2, 70000.7, "70000")]
    [InlineData(PvType.Text, 0, 2.75, "2.750000")]
    public void A_number_reads_as_text(PvType type, int precision, double number, string text)
    {
        var server = new ServerConversation(Writable("A", type, properties: new() { Precision = precision }));
        server.Write("A", number);
        Assert.Equal(text, server.Read("A", Message.Text).String);
    }

    [Theory]
    [InlineData(-1.5, PvType.Integer32, "FFFFFFFF")]
    [InlineData(3e9, PvType.Integer32, "80000000")]
    [InlineData(70000.7, PvType.Integer16, "1170")]
    [InlineData(300, PvType.Octet, "2C")]
    [InlineData(-1.5, PvType.Choice, "FFFF")]
    [InlineData(1e39, PvType.Real32, "7F7FFFFF")]
    [InlineData(1e-50, PvType.Real32, "00800000")]
    [InlineData(double.NaN, PvType.Real32, "7FC00000")]
    [InlineData(double.NaN, PvType.Real64, "7FF8000000000000")]
    public void A_double_reads_as_another_number(double number, PvType type, string hex)
    {
        var pv = new ServedPv("A", PvType.Real64);
        pv.Post(new(number));
        Assert.StartsWith(hex, Convert.ToHexString(new ServerConversation(pv).Read("A", (int)type).Payload));
    }

    [Theory]
    [InlineData(PvType.Real64, " 12 ", 12.0)]
    [InlineData(PvType.Real64, "", 0.0)]
    [InlineData(PvType.Real64, "0x1F", 31.0)]
    [InlineData(PvType.Real64, "Infinity", double.PositiveInfinity)]
    [InlineData(PvType.Real64, "nan", double.NaN)]
    [InlineData(PvType.Real64, "  ", null)]
    [InlineData(PvType.Real64, "1e999", null)]
    [InlineData(PvType.Real64, "abc", null)]
    [InlineData(PvType.Integer32, "1.7", 1.0)]
    [InlineData(PvType.Integer32, "5000000000", null)]
    [InlineData(PvType.Choice, "On", 1.0)]
    [InlineData(PvType.Choice, "2", 2.0)]
    [InlineData(PvType.Choice, "3", null)]
    [InlineData(PvType.Choice, "-1", null)]
    public void Text_is_written_as_a_number_or_refused(PvType type, string text, double? number)
    {
        var pv = Writable("A", type, properties: Switch);
        pv.Post(new(1000));
        Assert.Equal(
            (number is null ? CaStatus.PutFailed : CaStatus.Normal, number ?? 1000),
            (new ServerConversation(pv).Write("A", text), pv.Sample.Value.Number));
    }

    /// <summary>An IOC takes these as 1, 12 and the first state without a label.</summary>
    [Theory]
    [InlineData(PvType.Real64, "1,5")]
    [InlineData(PvType.Real64, "12abc")]
    [InlineData(PvType.Choice, "")]
    public void Text_that_an_IOC_would_misread_is_refused(PvType type, string text) =>
        Assert.Equal(CaStatus.PutFailed, new ServerConversation(Writable("A", type, properties: Switch)).Write("A", text));

    /// <summary>An IOC takes the first as 1, and refuses to read any string as an enum.</summary>
    [Theory]
    [InlineData("1e2", PvType.Integer32, "00000064")]
    [InlineData("2", PvType.Choice, "0002")]
    public void Text_that_is_a_number_reads_as_that_number(string text, PvType type, string hex)
    {
        var server = new ServerConversation(Writable("A", PvType.Text));
        server.Write("A", text);
        Assert.StartsWith(hex, Convert.ToHexString(server.Read("A", (int)type).Payload));
    }

    [Theory]
    [InlineData(1, "On")]
    [InlineData(5, "")]
    [InlineData(16, "Illegal Value")]
    public void A_choice_reads_as_its_label(double index, string label)
    {
        var server = new ServerConversation(Writable("A", PvType.Choice, properties: Switch));
        server.Write("A", index);
        Assert.Equal(label, server.Read("A", Message.Text).String);
    }

    [Fact]
    public void Limits_are_converted_and_the_display_range_stands_in_for_an_unset_control_range()
    {
        var server = new ServerConversation(
            new ServedPv("A", PvType.Integer32, properties: new() { Units = "n", DisplayRange = (-5, 70000) }));
        Assert.Equal(
            "00110003" + "6E00000000000000" + "1170FFFB" + "0000000000000000" + "1170FFFB" + "0000" + "0000",
            Convert.ToHexString(server.Read("A", 29).Payload));
    }

    /// <summary>An IOC raises UDF for NaN, and drops the precision of a record that holds no floating-point numbers.</summary>
    [Fact]
    public void The_server_adds_no_alarm_and_withholds_no_property()
    {
        var pv = Writable("A", PvType.Real64, properties: new() { MajorLimits = (-1, 1) });
        var server = new ServerConversation(pv, Writable("B", PvType.Integer32, properties: new() { Precision = 2 }));
        Assert.All(
            [double.NaN, 5], number => Assert.Equal((CaStatus.Normal, default(Alarm)), (server.Write("A", number), pv.Sample.Alarm)));
        Assert.Equal(2, server.Read("B", Message.ControlReal64).Payload[5]);
    }

    /// <summary>An IOC's default is that transient alarms need acknowledging, but no alarm latches here.</summary>
    [Fact]
    public void An_alarm_handler_finds_nothing_to_acknowledge()
    {
        var server = new ServerConversation(Writable("A"));
        Assert.StartsWith("00110003" + "00000000" + "3000", Convert.ToHexString(server.Read("A", 37).Payload));
        Assert.Equal(1u, server.Ask(new(Command.WriteNotify, 36, 1, server.Open("A")) { Payload = [0, 3] }).First);
    }

    [Theory]
    [InlineData("NAME$", 4, 61)]
    [InlineData("DESC$", 4, 41)]
    [InlineData("EGU$", 4, 16)]
    [InlineData("PREC", 1, 1)]
    [InlineData("SEVR", 3, 1)]
    [InlineData("NORD", 6, 1)]
    [InlineData("", 6, 5)]
    public void A_field_has_the_type_and_capacity_of_a_records(string field, int type, uint capacity)
    {
        var created = new ServerConversation(Writable("A", capacity: 5)).Say(Message.Create($"A.{field}"))[^1];
        Assert.Equal((Command.CreateChannel, type, capacity), (created.Command, created.Type, created.Count));
    }

    /// <summary>An IOC cuts at the byte.</summary>
    [Fact]
    public void Long_text_is_cut_between_characters()
    {
        var pv = new ServedPv("A", PvType.Text);
        pv.Post(new(new string('µ', 30)));
        Assert.Equal(new string('µ', 19), new ServerConversation(pv).Read("A", Message.Text).String);
        Assert.Equal("µµ", PvValue.LongText("µµµ", 6).Text);
    }
}
