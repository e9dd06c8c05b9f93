using Aia.Physics.Files;
using Aia.Service.Pipeline;
using Aia.Service.Replay.Sources;

namespace Aia.Tests.Service.Replay;

public sealed class FormatTests : IDisposable
{
    private readonly Shift _shift = new();

    public static TheoryData<string> Names => [.. Formats.All.Keys];

    public void Dispose() => _shift.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public async Task The_same_shift_gives_the_same_rows_in_every_format(string format)
    {
        var folder = Directory.CreateDirectory(_shift.Folder.PathOf("history")).FullName;
        foreach (var (name, content) in Formats.All[format]())
        {
            File.WriteAllBytes(Path.Combine(folder, name), content);
        }

        _shift.AssertIsTheShift((await _shift.ReplayAsync(folder, "--timezone", "+01:00")).Rows);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_damaged_file_gives_a_history_or_an_error_that_names_it(string format)
    {
        var (calculator, random) = (new Calculator(_shift.Load()), new Random(7));
        var (name, content) = Formats.All[format]().Last();
        var path = _shift.Folder.PathOf(name);
        for (var trial = 0; trial < 150; trial++)
        {
            var (at, piece) = (random.Next(content.Length), content.Skip(random.Next(content.Length)).Take(random.Next(12)));
            File.WriteAllBytes(path, (trial % 3) switch
            {
                0 => content[..at],
                1 => [.. content[..at], (byte)random.Next(256), .. content[(at + 1)..]],
                _ => [.. content[..at], .. piece, .. content[at..]],
            });
            try
            {
                using var history = await HistoryLoader.LoadAsync(
                    calculator, new([path], TimeZoneInfo.Utc), new(), _ => { }, TestContext.Current.CancellationToken);
                Assert.NotEmpty(history.States(every: null).ToList());
            }
            catch (InputException fault)
            {
                Assert.Contains(path, fault.Message);
            }
        }
    }

    [Fact]
    public void Samples_come_back_in_order_from_many_runs_on_disk()
    {
        var random = new Random(1);
        var samples = Enumerable.Range(0, 2500).Select(i => (Time: Shift.Start.AddSeconds(random.Next(200)), Value: (double)i)).ToList();
        using var spool = new SampleSpool(runLength: 300);
        samples.ForEach(sample => spool.Add(sample.Time, 0, isSetpoint: false, new(sample.Value, default)));

        Assert.Equal(samples.OrderBy(sample => sample.Time).Select(sample => sample.Value), spool.InOrder().Select(sample => sample.Value));
    }
}
