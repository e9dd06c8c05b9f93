using System.Text.RegularExpressions;

namespace Aia.Tests.Architecture;

/// <summary>
/// The libraries' folders form layers. A use is a type's name in code that can see its namespace, since a released type may
/// keep a namespace that is not its folder's.
/// </summary>
public partial class PhysicsLayerTests
{
    [Theory]
    [InlineData("Physics")]
    [InlineData("Epics")]
    public void No_folders_use_each_other_in_a_circle(string project)
    {
        var root = Path.Combine(Repository.Root, project);
        var sources = Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(file => new Source(Path.GetRelativePath(root, file).Replace('\\', '/'), File.ReadAllText(file)))
            .Where(source => source.Folders is not ["bin" or "obj", ..]);

        var uses = Uses([.. sources]);

        Assert.NotEmpty(uses);
        Assert.Equal("", string.Join('\n', OnCycles(uses)));
    }

    [Fact]
    public void A_circle_is_found_through_a_shared_namespace_but_not_through_a_comment()
    {
        Source[] sources =
        [
            new("A/One.cs", "using N.B;\nnamespace N.A;\nclass One { Two two; }"),
            new("B/Two.cs", "namespace N.B;\nclass Two { Three three; } // A.One"),
            new("C/Three.cs", "namespace N.B;\nclass Three { }"),
        ];

        Assert.Empty(OnCycles(Uses(sources)));
        Assert.Equal(3, OnCycles(Uses([.. sources, new("C/Four.cs", "namespace N.C;\nclass Four { A.One one; }")])).Count);
    }

    private static List<Use> OnCycles(List<Use> uses)
    {
        var next = uses.ToLookup(use => use.From, use => use.To);
        return uses.FindAll(use => Reaches(use.To, use.From, []));

        bool Reaches(string from, string goal, HashSet<string> seen) =>
            from == goal || (seen.Add(from) && next[from].Any(folder => Reaches(folder, goal, seen)));
    }

    /// <summary>Between sibling folders at any depth. The files at a project's root count as one more folder.</summary>
    private static List<Use> Uses(Source[] sources) => [.. (
        from user in sources
        from used in sources
        let depth = user.Folders.Zip(used.Folders).TakeWhile(pair => pair.First == pair.Second).Count()
        where depth == 0 ? user.Folder(0) != used.Folder(0) : depth < Math.Min(user.Folders.Length, used.Folders.Length)
        from type in used.Types
        where user.Names(used.Namespace, type)
        select new Use(user.Folder(depth), used.Folder(depth), $"{user.Path} uses {type}")).DistinctBy(use => (use.From, use.To))];

    [GeneratedRegex("""//.*|'(\\.|[^'\\])'|(?<!\$)"(\\.|[^"\\\n])*"|\$(?=")""")]
    private static partial Regex CommentsAndText { get; }

    [GeneratedRegex(@"^(?:(?!file )[a-z]+ )*(?:class|struct|record|interface|enum|delegate \S+) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex Declaration { get; }

    [GeneratedRegex(@"^(namespace|using) ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Directive { get; }

    [GeneratedRegex(@"(?<![\w.])[A-Z]\w*(\.[A-Z]\w*)*")]
    private static partial Regex DottedName { get; }

    private sealed record Use(string From, string To, string Example);

    private sealed class Source
    {
        private readonly HashSet<string> _imports, _firstNames, _dottedNames;

        public Source(string path, string text)
        {
            var code = CommentsAndText.Replace(text, "");
            var directives = Directive.Matches(code).ToLookup(match => match.Groups[1].Value, match => match.Groups[2].Value);
            Path = path;
            Folders = path.Split('/')[..^1];
            Namespace = directives["namespace"].FirstOrDefault("");
            Types = [.. Declaration.Matches(code).Select(match => match.Groups[1].Value)];
            _imports = [.. directives["using"]];
            var names = DottedName.Matches(Directive.Replace(code, "")).Select(match => match.Value.Split('.')).ToArray();
            _firstNames = [.. names.Select(parts => parts[0])];
            _dottedNames = [.. names.SelectMany(parts => parts.Zip(parts.Skip(1), (outer, inner) => $"{outer}.{inner}"))];
        }

        public string Path { get; }

        public string[] Folders { get; }

        public string Namespace { get; }

        public string[] Types { get; }

        public string Folder(int depth) => string.Join('/', Folders.Take(depth + 1));

        public bool Names(string space, string type)
        {
            var visible = _imports.Contains(space) || $"{Namespace}.".StartsWith($"{space}.", StringComparison.Ordinal);
            return (visible && _firstNames.Contains(type) && !Types.Contains(type))
                || _dottedNames.Contains($"{space.Split('.')[^1]}.{type}");
        }
    }
}
