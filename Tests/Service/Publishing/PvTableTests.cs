using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Publishing;
using Aia.Service.Sites;
using Aia.Tests.Service.Live;
using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Publishing;

public class PvTableTests
{
    private static readonly ImmutableArray<PvDefinition> Table = PvTable.For(Site.Load(Site.BuiltInPath));

    [Fact]
    public void Every_definition_fits_the_fields_of_a_record() => Assert.All(Table, pv =>
    {
        Assert.InRange(pv.Description.Length, 1, 40);
        Assert.InRange(pv.Units.Length, 0, 7);
        Assert.InRange(pv.Labels.Length, 0, 16);
    });

    [Fact]
    public void The_manual_lists_every_PV_as_the_table_defines_it()
    {
        var rows = File.ReadLines(Path.Combine(Repository.Root, "docs", "pvs.md")).Where(line => line.StartsWith("| `", StringComparison.Ordinal) && line.Count(c => c == '|') == 5);

        Assert.Equal(Table.Select(pv => $"| `{pv.Name}` | {Kind(pv)} | {pv.Units} | {pv.Description} |"), rows);

        static string Kind(PvDefinition pv) => pv switch
        {
            { IsText: true } => "text",
            { Capacity: > 1 } => "waveform",
            { Type: PvType.Choice } => "enum",
            { Type: PvType.Integer32 } => "integer",
            _ => "number",
        };
    }

    [Fact]
    public async Task On_a_sound_machine_every_PV_gets_a_whole_value_and_no_alarm()
    {
        await using var machine = await SmallMachine.StartAsync();
        await machine.Watch.WriteAsync("WHATIF:REQUEST", PvValue.LongText("SF:SP=610", 100));
        var table = PvTable.For(machine.Daemon.Board.View.Site);

        await Task.WhenAll(table.Select(pv => machine.Watch.UntilAsync(pv.Name, sample => sample.Alarm == default)));

        Assert.All(table, pv => Assert.InRange(pv.Read(machine.Daemon.Board.View)!.Value.Numbers.Length, 0, pv.Capacity));
    }

    [Fact]
    public void A_name_that_is_read_is_never_served()
    {
        using var files = new SmallSite("element,quantity,setpoint_pv,readback_pv,scale\nQF,K1L,,AIA:TUNE:X,1");

        var refusal = Assert.Throws<InputException>(() => new PvPublisher(files.Load(), "AIA:", null, TimeProvider.System));

        Assert.Contains("AIA:TUNE:X is both an input and a published PV", refusal.Message);
    }
}
