using Aia.Epics.History;
using Aia.Epics.SavedSettings;

namespace Aia.Tests.Epics.SavedSettings;

public class SavedSettingsTests
{
    private readonly TimeReader _times = new(TimeZoneInfo.Utc);
    private readonly List<string> _warnings = [];

    [Fact]
    public void Real_burt_files_give_arrays_labels_and_empty_slots()
    {
        var (simple, labels, classic) = (
            Burt(Real("burt/simple.snap")), Burt(Real("burt/enum_with_spaces.snap")), Burt(Real("burt/templated_basic.burt.snap")));

        Assert.Null(simple.Time);
        Assert.Equal([1.0, 2.0], simple.Values.Single().Elements);
        Assert.Equal(["NIL", "lower voltage", "no voltage", "lower voltage no voltage"], labels.Values.Select(sample => sample.Text));
        Assert.Equal(0, classic.Values[0].Value);
        Assert.Equal(Enumerable.Repeat(double.NaN, 8), classic.Values[1].Elements);
    }

    [Fact]
    public void Burt_has_prefixes_comments_and_flag_columns()
    {
        var snapshot = Burt(
            "--- Start BURT header\nTime: Fri Mar  1 08:00:00 2024\nComments: 50 % done\n--- End BURT header\n% note\nRO A 1 1.5 % why\nB 1 2.5 0 1\nC 1\n");

        Assert.Equal(new DateTimeOffset(2024, 3, 1, 8, 0, 0, TimeSpan.Zero), snapshot.Time);
        Assert.Equal([("A", 1.5), ("B", 2.5), ("C", double.NaN)], snapshot.Values.Select(sample => (sample.Pv, sample.Value)));
    }

    [Fact]
    public void No_break_spaces_and_full_width_digits_read_as_plain_ones() =>
        Assert.Equal(1.5, Burt("--- Start BURT header\n--- End\u00A0BURT header\nA\u00A01 １．５\n").Values.Single().Value);

    [Fact]
    public void A_relative_burt_snapshot_is_refused() =>
        Assert.Equal(
            2, Assert.Throws<HistoryException>(() => Burt("--- Start BURT header\nType: Relative\n--- End BURT header\nA 1 1\n")).Line);

    [Fact]
    public void A_real_autosave_file_gives_its_time_arrays_and_scalars()
    {
        var snapshot = AutosaveFile.Read(new StringReader(Real("autosave/interp.sav")), _times);

        Assert.Equal(new DateTimeOffset(2004, 7, 30, 10, 44, 20, TimeSpan.Zero), snapshot.Time);
        Assert.Equal(("xxx:interp.A", 0.12693303652525), (snapshot.Values[0].Pv, snapshot.Values[0].Elements![1]));
        Assert.Contains(snapshot.Values, sample => double.IsFinite(sample.Value));
    }

    [Fact]
    public void Autosave_marks_what_it_could_not_read_and_needs_its_end()
    {
        const string Text = "# autosave R5.3\tDO NOT MODIFY - 240301-080000\n! 1 channel(s) not connected\n#A.VAL Search Issued\nB.VAL 2\nC.DESC two words\n";

        var values = AutosaveFile.Read(new StringReader(Text + "<END>\n"), _times).Values;

        Assert.Equal(
            [Sample.Lost("A.VAL", default), new("B.VAL", default, 2), Sample.Of("C.DESC", default, "two words")], values.AsEnumerable());
        Assert.Contains(".savB", Assert.Throws<HistoryException>(() => AutosaveFile.Read(new StringReader(Text), _times)).Message);
    }

    [Fact]
    public void Save_and_restore_has_unpadded_nanoseconds_and_unescaped_quotes()
    {
        var snapshot = SaveAndRestoreFile.Read(new StringReader(""""
            PV,SELECTED,TIMESTAMP,STATUS,SEVERITY,VALUE_TYPE,VALUE,READBACK,READBACK_VALUE,DELTA,READ_ONLY
            A,1,1700000000.500,NONE,NONE,double,"1.5",A:RB,"1.4","max(1,2)",false
            B,1,1600000000.5,NONE,INVALID,enum,"On~[Off;On]",B:RB,"---",,0
            C,1,1600000000.5,NONE,NONE,string,"a "b" c",,"---",,0
            D,1,1600000000.5,NONE,NONE,double_array,"[1.0;2.0]",,"---",,0
            """"), _times);

        Assert.Equal(DateTimeOffset.FromUnixTimeSeconds(1700000000).AddTicks(5), snapshot.Time);
        Assert.Equal(
            ["A 1.5", "A:RB 1.4", "B On", "C a \"b\" c", "D 2"],
            snapshot.Values.Select(sample => $"{sample.Pv} {sample.Text ?? (object?)sample.Elements?.Count ?? sample.Value}"));
        Assert.Equal(SampleState.Invalid, snapshot.Values[2].State);
    }

    [Fact]
    public void Save_and_restore_columns_go_by_name()
    {
        const string Header = "READ_ONLY;VALUE;VALUE_TYPE;PV";

        Assert.Equal(
            new("A", default, 1.5), SaveAndRestoreFile.Read(new StringReader($"{Header}\n;1,5;double;A\n"), _times).Values.Single());
        Assert.True(SaveAndRestoreFile.Recognises(Header));
        Assert.True(SaveAndRestoreFile.Recognises("Pv,Value Type,Value"));
        Assert.False(SaveAndRestoreFile.Recognises("pv,time,value,readback"));
    }

    [Fact]
    public void A_save_and_restore_configuration_is_refused() =>
        Assert.Contains(
            "no values",
            Assert.Throws<HistoryException>(() => SaveAndRestoreFile.Read(new StringReader("PV,READBACK,READ_ONLY\nA,,0\n"), _times))
                .Message);

    [Fact]
    public void The_data_browser_names_only_the_first_column_of_each_group()
    {
        var samples = DataBrowserExport.Read(
            new StringReader("# Source     : Optimized Archived Data\n# Time\tA Value\tNegative Error\tPositive Error\tSeverity\tStatus\tB Value\tSeverity\tStatus\n"
                + "1700000000000\t#N/A\t#N/A\t#N/A\t#N/A\t#N/A\t2,5\tINVALID\tUDF\n1700000001000\t1\t0\t0\tNONE\tOK\t#N/A\tUNDEFINED\tDisconnected\n"),
            _times,
            _warnings.Add);

        Assert.Equal(
            [("A", double.NaN, SampleState.Good), ("B", 2.5, SampleState.Invalid), ("A", 1, SampleState.Good), ("B", double.NaN, SampleState.Disconnected)],
            samples.Select(sample => (sample.Pv, sample.Value, sample.State)));
        Assert.Contains("Optimized", _warnings.Single());
    }

    [Fact]
    public void Camonitor_lines_keep_their_order_of_arrival()
    {
        var samples = CamonitorLog.Read(new StringReader("""
            C                              *** Not connected (PV not found)
            A                              2024-03-01 08:00:00.000000 55.1234 HIGH MINOR
            A                              2024-03-01 08:00:10.000000 *** disconnected
            CA.Client.Exception...............................................
            W 2024-03-01 08:00:20.000000 2 1 2
            A                              2024-03-01 08:00:00.000000 55.1234
            U                              <undefined> 0 UDF INVALID
            """), _times, _warnings.Add).ToList();

        Assert.Equal(
            [("C", 0, SampleState.Disconnected), ("A", 0, SampleState.Good), ("A", 10, SampleState.Disconnected),
                ("W", 20, SampleState.Good), ("A", 20, SampleState.Good), ("U", 20, SampleState.Invalid)],
            samples.Select(sample => (sample.Pv, sample.Time.Second, sample.State)));
        Assert.Equal([1.0, 2.0], samples[3].Elements);
        Assert.Collection(_warnings, skipped => Assert.Contains("line 4", skipped), coarse => Assert.Contains("-g 17", coarse));
    }

    private static string Real(string name) => File.ReadAllText(Repository.Shared($"samples/{name}"));

    private Snapshot Burt(string text) => BurtFile.Read(new StringReader(text), _times);
}
