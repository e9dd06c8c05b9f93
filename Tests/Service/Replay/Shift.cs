using System.Globalization;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Tests.Service.Sites;
using CsvHelper;

namespace Aia.Tests.Service.Replay;

/// <summary>One recorded value, at so many seconds into the shift. With <paramref name="LostAt"/>, it ends an outage.</summary>
internal sealed record Recorded(string Pv, double Seconds, double Value, double? LostAt = null)
{
    /// <summary>In place of the value, for a waveform. Only JSON is written with them.</summary>
    public double[]? Elements { get; init; }

    public DateTimeOffset Time => Shift.Start.AddMilliseconds(Math.Round(1000 * Seconds));
}

/// <summary>A small ring with three supplies, a shift on it, and the means to replay that.</summary>
internal sealed class Shift : IDisposable
{
    public const string Qf = "SR:C01{QF}I", Qd = "SR^QD+1:I", Sf = "SR:SF:I";

    /// <summary>It runs over a new year, where the raw format starts a new chunk.</summary>
    public static readonly DateTimeOffset Start = new(2023, 12, 31, 23, 58, 30, TimeSpan.Zero);

    public static readonly Recorded[] Events =
    [
        new(Qf, 0, 55.2),
        new(Qd, 0, 53.8),
        new(Sf, 0, 60),
        new(Sf, 60, 90.125),
        new(Qf, 120, 55.45),
        new(Sf, 180, 60),
    ];

    private readonly SmallSite _site = new(
        $"element,quantity,setpoint_pv,readback_pv,scale,label\nQF,K1L,{Qf}-SP,{Qf},0.01,QF\nQD,K1L,{Qd}-SP,{Qd},-0.01,QD\nSF,K2L,{Sf}-SP,{Sf},0.01,=SF <b>\n",
        """ "momenta": [0, 0.002], "tracking": { "turns": 64 } """);

    public TempFolder Folder => _site.Folder;

    public string SitePath => _site.Path;

    public Site Load(params string[] flags) => _site.Load(flags);

    /// <summary>The value of each PV at each change.</summary>
    public static IEnumerable<Recorded[]> Snapshots() => Events.Select(each => each.Seconds).Distinct()
        .Select(seconds =>
            Events.Where(each => each.Seconds <= seconds)
                .GroupBy(each => each.Pv).Select(pv => pv.Last() with { Seconds = seconds }).ToArray());

    public static MachineState State(Site site, Recorded[] values) =>
        values.Aggregate(
            MachineState.Empty(site) with { Time = values[0].Time },
            (state, value) => state.With(site.Find(value.Pv)!.Index, Reading.Good(value.Value)));

    public static List<Dictionary<string, string>> ReadRows(string path)
    {
        using var csv = new CsvReader(new StreamReader(path), CultureInfo.InvariantCulture);
        return
        [
            .. csv.GetRecords<dynamic>().Cast<IDictionary<string,
            object>>().Select(row => row.ToDictionary(cell => cell.Key, cell => (string)cell.Value)),
        ];
    }

    /// <summary>The rows must be what the daemon's calculator gives for each snapshot.</summary>
    public void AssertIsTheShift(List<Dictionary<string, string>> rows)
    {
        var calculator = new Calculator(Load());
        Assert.Equal(
            Snapshots().Select(values => calculator.Calculate(State(calculator.Site, values)))
                .Select(result => (result.State.Time, result.Tune!.Value.X, 1e3 * result.Aperture!.Value.MinusM)),
            rows.Select(row =>
                (DateTimeOffset.Parse(row["time"], CultureInfo.InvariantCulture), Number(row["tune_x"]), Number(row["da_x_minus_mm"]))));

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
    }

    public Task<(int ExitCode, string Output, string Error)> RunAsync(string input, params string[] flags) =>
        Cli.RunAsync(
            ["replay", SitePath, "--input", input, .. Default("--out", Folder.PathOf("out.csv"), flags), .. Default("--timezone", "UTC", flags), .. flags]);

    public async Task<(List<Dictionary<string, string>> Rows, string Summary)> ReplayAsync(string input, params string[] flags)
    {
        var (exitCode, output, error) = await RunAsync(input, flags);
        Assert.True(exitCode == 0, error);
        return (ReadRows(Folder.PathOf("out.csv")), output);
    }

    public void Dispose() => _site.Dispose();

    private static string[] Default(string option, string value, string[] flags) => flags.Contains(option) ? [] : [option, value];
}
