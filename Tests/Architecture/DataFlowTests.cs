using System.Text.RegularExpressions;

namespace Aia.Tests.Architecture;

/// <summary>Data flows one way through the service's folders, so that live, replay and what-if can share the middle.</summary>
public class DataFlowTests
{
    /// <summary>A folder may use those of its own stage and of earlier ones.</summary>
    private static readonly string[][] Stages =
    [
        ["Sites", "Machine"],
        ["Pipeline"],
        ["Live", "Simulation"],
        ["Reports", "Journal", "Publishing", "Displays", "Web"],
        ["Hosting", "Replay"],
        ["Commands"],
    ];

    [Fact]
    public void No_folder_uses_a_later_stage() => Assert.Empty(
        from file in Sources()
        where file.Name != "SiteFile.cs" // It gathers every folder's section of the site file.
        from use in Regex.Matches(file.Text, @"\bAia\.Service\.(\w+)")
        where Stage(use.Groups[1].Value) > Stage(file.Folder)
        select $"{file.Folder}/{file.Name} uses {use.Value}");

    private static int Stage(string folder) => Array.FindIndex(Stages, stage => stage.Contains(folder)) is >= 0 and var index
        ? index
        : throw new InvalidOperationException($"Service/{folder} has no place in {nameof(Stages)}.");

    private static IEnumerable<(string Folder, string Name, string Text)> Sources() =>
        from folder in new DirectoryInfo(Path.Combine(Repository.Root, "Service")).EnumerateDirectories()
        where folder.Name is not ("bin" or "obj")
        from file in folder.EnumerateFiles("*.cs", SearchOption.AllDirectories)
        select (folder.Name, file.Name, File.ReadAllText(file.FullName));
}
