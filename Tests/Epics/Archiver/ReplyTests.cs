using System.Globalization;
using Aia.Epics.Archiver;
using Aia.Epics.History;

namespace Aia.Tests.Epics.Archiver;

public class ReplyTests
{
    [Theory]
    [InlineData("lrm01_raw.pb", "LN-AM{RadMon:2}DoseRate-I", 1, -0.09, "2014-12-08T06:21:07.6011583Z")]
    [InlineData("sig1-wo-adel.pb", "TST-CT{}Sig:1-I", 37, 1.0, "2014-12-10T19:10:33.2563700Z")]
    [InlineData("jan_2016.pb", "BL13J-EA-EXCBR-01:1:FEM:1:Anper:Threshold:5", 1, 0, "2016-01-19T11:15:16.177235Z")]
    [InlineData("enum_event.json", "CS-CS-MSTAT-01:MODE", 1, 4, "2021-07-10T02:25:18.0890237Z")]
    public void A_real_reply_reads_as_its_source_describes(string file, string pv, int count, double first, string time)
    {
        var samples = Real(file);

        Assert.Equal(count, samples.Count(sample => sample.State != SampleState.Disconnected));
        Assert.Equal(new(pv, DateTimeOffset.Parse(time, CultureInfo.InvariantCulture), first), samples[0]);
    }

    [Fact]
    public void A_string_among_empty_chunks_reads_as_its_json_does()
    {
        Assert.Equal(Real("string_event.json"), Real("string_event.pb"));
        Assert.Equal("2015-01-08 19:47:01 UTC", Real("string_event.pb").Single().Text);
    }

    [Fact]
    public void Integers_under_a_header_of_doubles_are_read_with_their_outages()
    {
        var samples = Real("wrong_type.pb").ToLookup(sample => sample.State == SampleState.Disconnected);

        Assert.Equal(Enumerable.Repeat(24.0, 11), samples[false].Select(sample => sample.Value));
        Assert.Equal(2, samples[false].Count(sample => sample.State == SampleState.Invalid));
        Assert.Equal([1509964393, 1509965135], samples[true].Select(sample => sample.Time.ToUnixTimeSeconds()));
    }

    [Fact]
    public void A_waveform_keeps_its_elements_and_is_no_number()
    {
        var samples = Real("waveform.json");

        Assert.Equal([[1.1, 2, 3], [3, 4.5, 6]], samples.Select(sample => sample.Elements!.ToArray()));
        Assert.Equal([SampleState.Good, SampleState.Invalid], samples.Select(sample => sample.State));
        Assert.All(samples, sample => Assert.Equal(double.NaN, sample.Value));
    }

    [Fact]
    public void Json_may_have_bare_NaN_null_and_unescaped_quotes()
    {
        var samples = Json("""
            [{"meta": {"name": "A", "DESC": "the 5" magnet"}, "data": [
              {"secs": 1, "val": NaN}, {"secs": 2, "val": -Infinity}, {"secs": 3, "val": null}, {"secs": 4}, {"secs": 5, "val": 1.5E1}]}]
            """);

        Assert.Equal([false, false, false, false, true], samples.Select(sample => double.IsFinite(sample.Value)));
        Assert.Equal(15, samples[^1].Value);
    }

    [Fact]
    public void An_entry_of_getDataAtTime_with_no_value_is_absent() =>
        Assert.Equal("B", Json("""{"A": {"secs": 1, "nanos": 0}, "B": {"secs": 1, "nanos": 0, "val": 2}}""").Single().Pv);

    [Theory]
    [InlineData(1, new[] { "100 1", "200 1" })]
    [InlineData(2, new[] { "100 1", "100 lost", "200 2" })]
    public void A_restart_of_the_archiver_is_a_gap_only_if_the_value_changed(double after, string[] expected) => Assert.Equal(expected, Brief($$$"""
        [{"data": [{"secs": 100, "val": 1}, {"secs": 200, "val": {{{after}}}, "fields": {"cnxlostepsecs": "0", "startup": "true"}}], "meta": {"name": "A"}}]
        """));

    [Fact]
    public void A_value_that_returns_with_its_old_stamp_ends_the_outage() => Assert.Equal(["100 1", "150 lost", "180 1", "300 lost"], Brief("""
        [{"meta": {"name": "A", "cnxlostepsecs": "300"},
          "data": [{"secs": 100, "val": 1}, {"secs": 101, "val": 1, "fields": {"cnxlostepsecs": "150", "cnxregainedepsecs": "180"}}]}]
        """));

    [Fact]
    public void Csv_takes_its_last_three_columns_from_the_right()
    {
        var samples = CsvReply.Read(new StringReader("1700000000,[1.0,2.0],0,0,500\n1700000001,2.5,3,17,0\n\n"), "A").ToList();

        Assert.Equal([1.0, 2.0], samples[0].Elements);
        Assert.Equal(DateTimeOffset.FromUnixTimeSeconds(1700000000).AddTicks(5), samples[0].Time);
        Assert.Equal((2.5, SampleState.Invalid, 17), (samples[1].Value, samples[1].State, (int)samples[1].Status));
    }

    private static IEnumerable<string> Brief(string json) =>
        Json(json).Select(
            sample => $"{sample.Time.ToUnixTimeSeconds()} {(sample.State == SampleState.Disconnected ? "lost" : sample.Value)}");

    private static List<Sample> Json(string text) => [.. JsonReply.Read(new StringReader(text))];

    private static List<Sample> Real(string name)
    {
        var path = Repository.Shared($"samples/archiver/{name}");
        return name.EndsWith(".pb", StringComparison.Ordinal)
            ? [.. RawReply.Read(new MemoryStream(File.ReadAllBytes(path)))]
            : Json(File.ReadAllText(path));
    }
}
