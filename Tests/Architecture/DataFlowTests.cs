using System.Text.RegularExpressions;

namespace Aia.Tests.Architecture;

/// <summary>Data flows one way through the service's folders, so that live, replay and what-if can share the middle.</summary>
public class DataFlowTests
{
    /// <summary>A folder may use only those before it, so there is no cycle.</summary>
    private static readonly string[] Layers =
    [
        "Sites", "Machine", "Simulation", "Pipeline", "Trials", "Advice", "Stages", "Reports", "Journal", "Live", "Publishing",
        "Displays", "Web", "Hosting", "Replay", "Commands",
    ];

    [Fact]
    public void No_folder_uses_a_later_one() => Assert.Empty(
        from file in Sources()
        from use in Regex.Matches(
            file.Text, $@"\bAia\.Service\.(?<folder>\w+)|(?<![\w.""])(?<folder>{string.Join('|', Layers)})\.[A-Z]\w+\.")
        let folder = use.Groups["folder"].Value
        where use.Value.StartsWith("Aia.", StringComparison.Ordinal) || IsTypeOf(folder, use.Value.Split('.')[1])
        where Layer(folder) > Layer(file.Folder)
        select $"{file.Folder}/{file.Name} uses {use.Value}");

    private static bool IsTypeOf(string folder, string name) =>
        typeof(Aia.Service.Sites.Site).Assembly.GetType($"Aia.Service.{folder}.{name}") is not null;

    private static int Layer(string folder) => Array.IndexOf(Layers, folder) is >= 0 and var index
        ? index
        : throw new InvalidOperationException($"Service/{folder} has no place in {nameof(Layers)}.");

    private static IEnumerable<(string Folder, string Name, string Text)> Sources() =>
        from folder in new DirectoryInfo(Path.Combine(Repository.Root, "Service")).EnumerateDirectories()
        where folder.Name is not ("bin" or "obj")
        from file in folder.EnumerateFiles("*.cs", SearchOption.AllDirectories)
        select (folder.Name, file.Name, File.ReadAllText(file.FullName));
}
