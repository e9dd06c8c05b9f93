using System.IO.Compression;
using System.Text;
using Aia.Epics.History;
using Aia.Physics.Files;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;
using Aia.Service.Sites;
using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Replay;

/// <summary>Each table says in its own way that T:SF:RB was at 68.125 A at 21:00 UTC on 4 March 2025. A bar separates its lines.</summary>
public sealed class HistoryTableTests : IDisposable
{
    private const string Plain = "time,pv,value\n2025-03-04 21:00,T:SF:RB,68.125\n";

    private static readonly DateTimeOffset Time = new(2025, 3, 4, 21, 0, 0, TimeSpan.Zero);

    private readonly SmallSite _site = new("element,quantity,setpoint_pv,readback_pv,scale\nSF,K2L,T:SF:SP,ca://T:SF:RB,0.01\n");
    private readonly HistoryNotes _notes = new();

    private string Notes => string.Join('\n', _notes.Rows().Select(row => $"{row[0]} {row[1]}"));

    public void Dispose() => _site.Dispose();

    [Theory]
    [InlineData("time (UTC+1),pv,value|2025-03-04 22:00:00,T:SF:RB,68.125")]
    [InlineData("Time [GMT-05:00],pv,value|2025-03-04 16:00:00,T:SF:RB,68.125")]
    [InlineData("time (CET),pv,value|2025-03-04 22:00:00,T:SF:RB,68.125")]
    [InlineData("time_jst,pv,value|2025-03-05 06:00:00,T:SF:RB,68.125")]
    [InlineData("time (UTC+9),pv,value|2025-03-04T21:00Z,T:SF:RB,68.125")]
    [InlineData("Date (UTC+1),Time,pv,value|04.03.2025,22:00,T:SF:RB,68.125")]
    [InlineData("time,timezone,pv,value|2025-03-05 06:00:00,+09:00,T:SF:RB,68.125")]
    [InlineData("time (UTC+1),T:SF:RB|2025-03-04 22:00:00,68.125")]
    [InlineData("time,T:SF:RB|UTC+1,A|2025-03-04 22:00:00,68.125")]
    [InlineData("# Time zone: UTC+1|time,T:SF:RB|2025-03-04 22:00:00,68.125")]
    [InlineData("time,pv,value|2025-03-04 22:00:00 CET,T:SF:RB,68.125")]
    [InlineData("time,pv,value|1.741122000000000000e+09,T:SF:RB,68.125")]
    [InlineData("secs,nanos,pv,val|1741122000,0,ca://t:sf:rb.VAL,68.125")]
    [InlineData(",T:SF:RB|2025-03-04 21:00:00+00:00,68.125")]
    [InlineData(",pv,value|2025-03-04 21:00:00+00:00,T:SF:RB,68.125")]
    [InlineData(",time,pv,value|0,2025-03-04T21:00Z,T:SF:RB,68.125")]
    [InlineData("time,T:SF:RB[A]|2025-03-04T21:00Z,68.125")]
    [InlineData("time,T:SF:RB / Amps|2025-03-04T21:00Z,68.125")]
    [InlineData("time,mean(T:SF:RB)|2025-03-04T21:00Z,68.125")]
    [InlineData("time,T:SF:RB,T:SF:RB.SEVR|2025-03-04T21:00Z,68.125,MINOR")]
    public async Task A_header_that_is_understood_needs_no_note(string table)
    {
        var state = await LoadAsync(Write(table));

        Assert.Equal((Time, 68.125, ""), (state.Time, state[0].Value, Notes));
    }

    [Theory]
    [InlineData("time,T:SF:RB [mA]|2025-03-04 21:00,68125", "from mA to A")]
    [InlineData("time,T:SF:RB_mA|2025-03-04 21:00,68125", "from mA to A")]
    [InlineData("time,T:SF:RB|,mA|2025-03-04 21:00,68125", "from mA to A")]
    [InlineData("time,pv,value,unit|2025-03-04 21:00,T:SF:RB,68125,mA", "from mA to A")]
    [InlineData("time,pv,current (kA)|2025-03-04 21:00,T:SF:RB,0.068125", "from kA to A")]
    [InlineData("time,T:SF:RB mean,T:SF:RB std|2025-03-04 21:00,68.125,0.01", "ignored: T:SF:RB std")]
    [InlineData("time,T:SF:RB_max,T:SF:RB_avg|2025-03-04 21:00,69,68.125", "ignored: T:SF:RB_max")]
    [InlineData(",T:SF:RB,T:SF:RB|,min,mean|time,,|2025-03-04 21:00,60,68.125", "ignored: T:SF:RB min")]
    [InlineData("time,pv,min,mean|2025-03-04 21:00,T:SF:RB,60,68.125", "ignored: min")]
    [InlineData("time,T:SF:RB,T:SF:RB:TIME,T:SF:RB_RAW|2025-03-04 21:00,68.125,1,2", "T:SF:RB_RAW")]
    [InlineData("time,pv,value,operator|2025-03-04 21:00,T:SF:RB,68.125,x", "ignored: operator")]
    [InlineData("time (ring),T:SF:RB|2025-03-04 21:00,68.125", "'ring' in 'time (ring)'")]
    [InlineData("time,T:SF:RB filtered|2025-03-04 21:00,68.125", "'filtered'")]
    [InlineData("# all in mA|time,T:SF:RB|2025-03-04 21:00,68.125", "beside the header: '# all in mA'")]
    [InlineData("time,T:SF:RB|# ,mA|2025-03-04 21:00,68.125", "beside the header: '# mA'")]
    [InlineData("time_local,time_utc,T:SF:RB|2025-03-04 22:00,2025-03-04 21:00,68.125", "ignored: time_local")]
    [InlineData("time,variable,value,eng_units|2025-03-04 21:00,T:SF:RB,68125,mA", "from mA to A")]
    [InlineData("time,pv,value|202503042100,T:SF:RB,68.125", "no zone")]
    [InlineData("time,pv,value|45720.875,T:SF:RB,68.125", "spreadsheet's days")]
    [InlineData("time,T:SF:RB|2025-03-04 21:00,60|2025-03-04 21:00,68.125", "68.125 is used, not 60")]
    [InlineData("time,T:SF:RB|2025-03-04 21:00,68.125|2025-03-04 21:00,40|2025-03-04 20:00,50", "68.125 is used, not 40")]
    public async Task What_is_converted_assumed_or_ignored_is_named(string table, string note)
    {
        var state = await LoadAsync(Write(table));

        Assert.Equal(Time, state.Time);
        Assert.Equal(68.125, state[0].Value, 1e-12);
        Assert.Contains(note, Notes);
    }

    [Theory]
    [InlineData("time,T:SF:RB std|2025-03-04 21:00,0.01", "'T:SF:RB std' is not the value")]
    [InlineData("time,T:SF:RB,T:SF:RB|2025-03-04 21:00,1,2", "could be the value")]
    [InlineData("time,T:SF:RB [V]|2025-03-04 21:00,1", "is in 'V' here, but in 'A'")]
    [InlineData("time,T:SF:RB [10^-3 A]|2025-03-04 21:00,1", "is in '10^-3 A' here")]
    [InlineData("time,T:SF:RB x1000|2025-03-04 21:00,1", "may hold a factor")]
    [InlineData("time (CET),T:SF:RB|2025-07-04 21:00,1", "may be UTC+1 or UTC+2")]
    [InlineData("time,tz,T:SF:RB|2025-03-04 21:00,here,1", "'here' is not a time zone")]
    [InlineData("time,T:SF:RB|25/03/04 22:00,1", "could be 2025-03-04 or 2004-03-25")]
    [InlineData("time,T:SF:RB|1.74112E+09,1", "rounded")]
    [InlineData("time (s),T:SF:RB|45720.875,1", "is not a time")]
    public async Task What_could_be_misread_is_refused_by_name(string table, string hint) =>
        Assert.Contains(hint, (await Assert.ThrowsAsync<InputException>(() => LoadAsync(Write(table)))).Message);

    [Theory]
    [InlineData("time,pv,value,alarm_severity|2025-03-04 21:00,T:SF:RB,0,INVALID")]
    [InlineData("time,pv,value,Status|2025-03-04 21:00,T:SF:RB,0,INVALID_ALARM")]
    [InlineData("time,pv,value,severity_name|2025-03-04 21:00,T:SF:RB,0,INVALID")]
    [InlineData("time,T:SF:RB,T:SF:RB severity|2025-03-04 21:00,0,3")]
    public async Task An_invalid_value_is_not_used(string table) =>
        Assert.Equal(Quality.Invalid, (await LoadAsync(Write(table)))[0].Quality);

    [Theory]
    [InlineData("time,pv,value,stat|2025-03-04 21:00,T:SF:RB,1,DISABLE", nameof(Quality.Disabled))]
    [InlineData("T:SF:RB 2025-03-04 21:00:00.0 1 SIMM MINOR", nameof(Quality.Simulated))]
    [InlineData("# Time\tT:SF:RB Value\tSeverity\tStatus|2025-03-04 21:00:00\t1\tMAJOR\tCOMM_ALARM", nameof(Quality.CommError))]
    [InlineData("""{"T:SF:RB": {"secs": 1741122000, "val": 1, "severity": 2, "status": 10}}""", nameof(Quality.TimedOut))]
    public async Task A_recorded_status_casts_the_same_doubt_as_a_live_one(string record, string quality) =>
        Assert.Equal(quality, $"{(await LoadAsync(Write(record)))[0].Quality}");

    [Fact]
    public async Task The_year_may_come_first() =>
        Assert.Equal(
            Time, (await LoadAsync(Write("time,T:SF:RB|25/03/04 21:00,1"), request => request with { DateOrder = DateOrder.Ymd })).Time);

    [Fact]
    public async Task The_output_of_caget_is_a_snapshot() =>
        Assert.Equal(68.125, await LastAsync("OTHER  1|Channel connect timed out: 'T:SF:RB' not found.|T:SF:SP        68.125"));

    [Fact]
    public async Task Time_beyond_the_record_and_a_table_in_a_code_page_are_noted()
    {
        File.AppendAllText(_site.Folder.PathOf("channels.csv"), "# für\n", Encoding.Latin1);

        await LoadAsync(Write(Plain), request => request with { To = Time.AddDays(1) });

        Assert.Contains("last values are held: 2025-03-04 21:00:00", Notes);
        Assert.Contains("Windows-1252", Notes);
    }

    [Fact]
    public async Task Too_many_steps_are_refused_unless_shards_share_them()
    {
        var (path, hours) =
            (Write(Plain), new HistoryRequest([], TimeZoneInfo.Utc) { Every = TimeSpan.FromMilliseconds(1), To = Time.AddHours(5) });

        var refusal = await Assert.ThrowsAsync<InputException>(() => LoadAsync(path, _ => hours with { Inputs = [path] }));

        Assert.Contains("18,000,000 rows", refusal.Message);
        Assert.True((await LoadAsync(path, _ => hours with { Inputs = [path], Shards = 10 }))[0].IsUsable);
    }

    [Fact]
    public async Task A_packed_site_and_history_read_like_plain_ones()
    {
        var lattice = _site.Load().Options.Lattice.File!;
        File.WriteAllBytes($"{lattice}.gz", Packed(File.ReadAllBytes(lattice)));

        Assert.Equal(68.125, (await LoadAsync(Write("h.csv.gz", Packed(Encoding.UTF8.GetBytes(Plain)))))[0].Value);
        Assert.Equal(_site.Load().Lattice.CircumferenceM, _site.Load($"--lattice:file={lattice}.gz").Lattice.CircumferenceM);
    }

    [Fact]
    public async Task A_workbook_reads_like_text_with_its_dates_and_names_its_other_sheets()
    {
        object[][] channels = [["element", "quantity", "pv", "scale"], ["SF", "K2L", "T:SF:RB", 0.01]];
        var book = Write("book.xlsx", Xlsx.Of(channels, [["Time", "PV", "Value"], [Time.UtcDateTime, "T:SF:RB", 68.125]]));

        var state = await LoadAsync(book);

        Assert.Equal((Time, 68.125), (state.Time, state[0].Value));
        Assert.Contains("Sheets that were ignored: Sheet1", Notes);
        Assert.Equal("T:SF:RB", _site.Load($"--channels={book}").Inputs.Single().Pv);
    }

    [Theory]
    [InlineData("cut", "cut short")]
    [InlineData("bomb", "unpacks to more than its limit of 64 MB")]
    [InlineData("line", "a line longer than the limit of 4 MB")]
    [InlineData("array", "more than a million parts")]
    [InlineData("two sheets", "both hold such a table")]
    [InlineData("formula", "cell C2 holds an error, or a formula with no result")]
    [InlineData("error", "cell C2 holds an error")]
    [InlineData("zip", "cannot be read as an Excel workbook")]
    public async Task A_file_that_is_damaged_or_past_a_limit_is_refused(string kind, string hint)
    {
        var rows = string.Concat(Enumerable.Range(0, 20_000).Select(i => $"{1741122000 + i},T:SF:RB,{i}\n"));
        object[][] Sheet(object value) => [["time", "pv", "value"], ["2025-03-04", "T:SF:RB", value]];
        var comment = Packed(Encoding.UTF8.GetBytes($"#{new string('x', 500_000)}\n"));
        var path = Write("history", kind switch
        {
            "cut" => Packed(Encoding.UTF8.GetBytes(Plain + rows))[..^2000],
            "bomb" => [.. Packed(Encoding.UTF8.GetBytes(Plain)), .. Enumerable.Repeat(comment, 140).SelectMany(part => part)],
            "line" => Encoding.UTF8.GetBytes(Plain + new string(',', 5 << 20)),
            "array" => Encoding.UTF8.GetBytes($$"""{"T:SF:RB": {"val": [{{new StringBuilder().Insert(0, "1,", 1 << 20)}}"""),
            "two sheets" => Xlsx.Of(Sheet(1.0), Sheet(2.0)),
            "formula" => Xlsx.Of(Sheet("=1+1")),
            "error" => Xlsx.Of(Sheet("#REF!")),
            _ => Xlsx.Of(Sheet(1.0))[..^30],
        });

        Assert.Contains(hint, (await Assert.ThrowsAsync<InputException>(() => LoadAsync(path))).Message);
    }

    private static byte[] Packed(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Optimal))
        {
            packer.Write(bytes);
        }

        return packed.ToArray();
    }

    private string Write(string table) => _site.Folder.Write("history.csv", table.Replace('|', '\n'));

    private string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(_site.Folder.PathOf(name), bytes);
        return _site.Folder.PathOf(name);
    }

    private async Task<double> LastAsync(string table) => (await LoadAsync(Write(table)))[0].Value;

    private async Task<MachineState> LoadAsync(string path, Func<HistoryRequest, HistoryRequest>? change = null)
    {
        var request = new HistoryRequest([path], TimeZoneInfo.Utc);
        using var history = await HistoryLoader.LoadAsync(
            new Calculator(_site.Load()), change?.Invoke(request) ?? request, _notes, _ => { }, Eventually.Deadline);
        return history.States(every: null).Last();
    }
}
