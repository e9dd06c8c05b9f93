using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Aia.Service.Sites;
using Aia.Service.Sites.Options;
using Aia.Service.Stages;
using Aia.Tests.Service.Publishing;
using Aia.Tests.Service.Web;

namespace Aia.Tests.Compatibility;

/// <summary>
/// Every name of release 1.0.0 still works. <c>names.txt</c> was taken from that program and its manual, on the site beside it.
/// </summary>
public sealed class ReleasedNamesTests : IDisposable
{
    private readonly TempFolder _folder = new();

    internal static string Released { get; } = Path.Combine(Repository.Root, "Tests", "Compatibility", "1.0.0");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Commands_and_flags()
    {
        foreach (var command in Names("flag").GroupBy(line => line[..line.LastIndexOf(' ')], line => line.Split(' ')[^1]))
        {
            var help = await Cli.RunAsync([.. command.Key.Split(' '), "--help"]);
            Assert.All(command, flag => Assert.Matches($@"\s{flag}[\s,]", help.Output));
        }
    }

    [Fact]
    public void PVs_with_their_types_and_units() => Assert.Empty(
        Names("pv").Except(
            AllStages.CatalogueOf(Site.Load(Released)).Pvs.Select(pv => $"{pv.Name} {PvTableTests.Kind(pv)} {pv.Units}".TrimEnd())));

    [Fact]
    public void Site_keys() => Assert.Empty(Names("key").Except(SettingBinder.AllKeysOf(typeof(SiteFile))));

    [Fact]
    public async Task The_JSON_of_the_commands()
    {
        var (before, after) = (Path.Combine(Released, "currents.csv"), _folder.PathOf("after.csv"));
        File.WriteAllText(after, File.ReadAllText(before).Replace("68.125", "60", StringComparison.Ordinal));

        AssertHasKeys("analyze", await JsonOfAsync("analyze", Path.Combine(Released, "ring.lte"), "--full", "--turns", "64"));
        AssertHasKeys("whatif", await JsonOfAsync("whatif", Released, "--design", "--set", "T:SF:SP=60"));
        AssertHasKeys("diff", await JsonOfAsync("diff", Released, before, after, "--track"));

        static async Task<JsonNode?> JsonOfAsync(params string[] command) =>
            JsonNode.Parse((await Cli.RunAsync([.. command, "--json"])).Output);
    }

    [Fact]
    public async Task Replay_columns_in_their_order()
    {
        foreach (var name in new[] { "rows.csv", "rows.jsonl" })
        {
            await Cli.RunAsync("replay", Released, "--input", Path.Combine(Released, "currents.csv"), "--out", _folder.PathOf(name));
        }

        Assert.StartsWith(Names("csv").Single() + ",", File.ReadLines(_folder.PathOf("rows.csv")).First());
        AssertHasKeys("replay", JsonNode.Parse(File.ReadLines(_folder.PathOf("rows.jsonl")).First()));
    }

    [Fact]
    public async Task Routes_with_their_JSON_and_the_metrics()
    {
        await using var demo = new RunningDemo(Released, "--quiet-machine");
        await demo.StartAsync();
        AssertHasKeys(
            "POST/api/whatif", (await demo.PostAsync("api/whatif", """{"settings": {"T:SF:SP": 60}}""")).Body, except: "now.tracked");
        AssertHasKeys("POST/api/reference", (await demo.PostAsync("api/reference")).Body);
        AssertHasKeys("POST/api/recompute", (await demo.PostAsync("api/recompute")).Body);
        AssertHasKeys("POST/api/scenario", (await demo.PostAsync("api/scenario", """{"name": "supplyTrip"}""")).Body);

        var result = await demo.WaitForAsync(
            each => each["changes"]!.AsArray().Count > 0 && (long?)each["surveySeq"] == (long?)each["seq"]);

        AssertHasKeys("GET/api/result", result);
        foreach (var route in new[] { "api/inputs", "api/trends", "healthz" })
        {
            AssertHasKeys($"GET/{route}", await demo.GetAsync(route));
        }

        var metrics = await demo.Http.GetStringAsync("metrics", TestContext.Current.CancellationToken);
        Assert.All(Names("metric"), name => Assert.Matches(new Regex($@"^{name}\b", RegexOptions.Multiline), metrics));
    }

    private static string[] Names(string kind)
    {
        string[] names = [.. File.ReadLines(Path.Combine(Released, "names.txt"))
            .Where(line => line.StartsWith($"{kind} ", StringComparison.Ordinal))
            .Select(line => line[(kind.Length + 1)..])];
        Assert.NotEmpty(names);
        return names;
    }

    /// <param name="source">As the list of names calls it.</param>
    /// <param name="json">What it gives now.</param>
    /// <param name="except">The start of keys below a value that may not have come yet.</param>
    private static void AssertHasKeys(string source, JsonNode? json, string? except = null) => Assert.DoesNotContain(
        Names($"json {source}").Except(KeysOf(json, "")), key => except is null || !key.StartsWith(except, StringComparison.Ordinal));

    private static IEnumerable<string> KeysOf(JsonNode? node, string above) => node switch
    {
        JsonObject keys => keys.SelectMany(key => KeysOf(key.Value, $"{above}{key.Key}.").Prepend(above + key.Key)),
        JsonArray items => items.SelectMany(item => KeysOf(item, above)),
        _ => [],
    };
}
