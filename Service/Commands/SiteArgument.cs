using System.CommandLine;
using Aia.Physics.Files;
using Aia.Service.Sites;

namespace Aia.Service.Commands;

/// <summary>A command's SITE, together with any <c>--section:key=value</c> flags that override its file.</summary>
internal sealed class SiteArgument
{
    private readonly Argument<string?> _site = new("SITE");
    private readonly bool _optional;

    /// <summary>Adds the argument to a command. An optional SITE defaults to the built-in ring.</summary>
    public SiteArgument(Command command, bool optional = false)
    {
        _optional = optional;
        _site.Arity = optional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne;
        _site.Description =
            $"The site file{(optional ? " (default: the built-in ring)" : "")}. Flags such as --orbit:mode=design override its keys.";
        command.Arguments.Add(_site);
        command.TreatUnmatchedTokensAsErrors = false;
    }

    public Site Load(ParseResult parsed, params string[] moreFlags)
    {
        var (path, flags) = Split(parsed);
        return Site.Load(path, [.. flags, .. moreFlags]);
    }

    public (string Path, string[] Flags) Split(ParseResult parsed) => Split(parsed.GetValue(_site), parsed) switch
    {
        ({ } path, var flags) => (path, flags),
        (null, var flags) when _optional => (Site.BuiltInPath, flags),
        _ => throw new InputException("name the site file, before any --section:key flags"),
    };

    /// <summary>The parser takes the first word that it does not know for the argument, though it may be a flag.</summary>
    public static (string? Path, string[] Flags) Split(string? argument, ParseResult parsed)
    {
        List<string> words = [.. argument is null ? Array.Empty<string>() : [argument], .. parsed.UnmatchedTokens];
        for (var i = 0; i < words.Count; i++)
        {
            if (!IsFlag(words[i]) && (i == 0 || !IsFlag(words[i - 1]) || words[i - 1].Contains('=', StringComparison.Ordinal)))
            {
                return (ExampleFiles.Resolve(words[i]), [.. words[..i], .. words[(i + 1)..]]);
            }
        }

        return (null, [.. words]);

        static bool IsFlag(string word) => word.StartsWith("--", StringComparison.Ordinal);
    }
}
