using System.Text.RegularExpressions;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Pipeline;
using Aia.Service.Publishing;
using Aia.Service.Sites;
using Aia.Service.Stages;
using Aia.Tests.Service.Live;
using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Publishing;

public class PvTableTests
{
    private static readonly Catalogue Demo = AllStages.CatalogueOf(Site.Load(Site.BuiltInPath));

    [Fact]
    public void Every_definition_fits_the_fields_of_a_record() => Assert.All(Demo.Pvs, pv =>
    {
        Assert.InRange(pv.Description.Length, 1, 40);
        Assert.InRange(pv.Units.Length, 0, 7);
        Assert.InRange(pv.States.Length, 0, 16);
    });

    [Fact]
    public void No_name_or_key_is_declared_twice()
    {
        Assert.Distinct(Demo.Pvs.Select(pv => pv.Name));
        Assert.Distinct(Demo.Numbers.Select(number => number.Key));
        Assert.Distinct(Demo.Groups.Select(group => group.Name));
    }

    /// <summary>With AIA_WRITE_MANUAL set, it first writes each group's table into the manual, under the group's heading.</summary>
    [Fact]
    public void The_manual_lists_every_PV_as_it_is_declared()
    {
        var path = Path.Combine(Repository.Root, "docs", "pvs.md");
        var written = File.ReadAllText(path).ReplaceLineEndings("\n");
        var declared = Demo.Groups.Aggregate(written, WithTable);
        if (Environment.GetEnvironmentVariable("AIA_WRITE_MANUAL") is not null)
        {
            File.WriteAllText(path, declared);
            written = declared;
        }

        Assert.Equal(declared, written);
    }

    [Fact]
    public async Task On_a_sound_machine_every_PV_gets_a_whole_value_and_no_alarm()
    {
        await using var machine = await SmallMachine.StartAsync();
        await machine.Watch.WriteAsync("WHATIF:REQUEST", PvValue.LongText("SF:SP=601", 100));
        var catalogue = machine.Daemon.Board.View.Catalogue;
        var table = catalogue.Pvs.Where(
            pv => pv.Group is not Stage stage || (catalogue.Stages.Contains(stage) && stage.Kind != StageKind.OnRequest))
            .Where(pv => pv.Group.Mirror is null || pv.Topics.All(topic => !IsOfLackingStage(topic)));

        await Task.WhenAll(table.Select(pv => machine.Watch.UntilAsync(pv.Name, sample => sample.Alarm == default)));

        Assert.All(table, pv => Assert.InRange(pv.Read(machine.Daemon.Board.View)!.Value.Numbers.Length, 0, pv.Capacity));

        bool IsOfLackingStage(Topic topic) => catalogue.Groups.OfType<Stage>().Except(catalogue.Stages).Any(stage => stage.Topic == topic);
    }

    [Fact]
    public void A_name_that_is_read_is_never_served()
    {
        using var files = new SmallSite("element,quantity,setpoint_pv,readback_pv,scale\nQF,K1L,,AIA:TUNE:X,1");

        var refusal = Assert.Throws<InputException>(
            () => new PvPublisher(AllStages.CatalogueOf(files.Load()), "AIA:", null, TimeProvider.System));

        Assert.Contains("AIA:TUNE:X is both an input and a published PV", refusal.Message);
    }

    internal static string Kind(Quantity pv) => pv switch
    {
        { IsText: true } => "text",
        { Capacity: > 1 } => "waveform",
        { Type: PvType.Choice } => "enum",
        { Type: PvType.Integer32 } => "integer",
        _ => "number",
    };

    private static string WithTable(string manual, QuantityGroup group)
    {
        const string Header = "| PV | Type | Units | Key | Meaning |\n|---|---|---|---|---|\n";
        var rows = Demo.Pvs.Where(pv => pv.Group == group)
            .Select(pv =>
                $"| `{pv.Name}` | {Kind(pv)} | {pv.Units} | {(Demo.Numbers.Contains(pv) ? $"`{pv.Key}`" : "")} | {pv.Description} |\n");
        var table = Regex.Match(
            manual,
            $@"^## {Regex.Escape(group.Title)}\n(?:(?!## |\| PV \|).*\n)*(?<table>(?:\|.*\n)+)",
            RegexOptions.Multiline).Groups["table"];
        return table.Success
            ? manual[..table.Index] + Header + string.Concat(rows) + manual[(table.Index + table.Length)..]
            : $"{manual}\n## {group.Title}\n\n{Header}{string.Concat(rows)}";
    }
}
