using Aia.Physics.Files;
using Microsoft.Extensions.Configuration;

namespace Aia.Service.Sites.Options;

/// <summary>Reads a site file, and lays environment variables and then flags over it.</summary>
internal static class SiteFileReader
{
    private const string EnvironmentPrefix = "AIA_";

    public static SiteFile Read(string path, string[] flags, Findings findings) =>
        Read(path, new ConfigurationBuilder().AddEnvironmentVariables(EnvironmentPrefix).Build(), flags, findings);

    public static SiteFile Read(string path, IConfiguration environment, string[] flags, Findings findings)
    {
        var root = Setting.ReadJson(path);
        var sections = SettingBinder.KeysOf(typeof(SiteFile)).Keys;
        foreach (var (key, value) in Values(environment))
        {
            // Other variables may share the prefix, so only one that looks like a key of ours is taken for one.
            var keys = key.Split(':');
            if (keys.Length > 1 || NearestName.Of(key, sections, maxEdits: 1) is not null)
            {
                root.Override(keys, value, new($"environment variable {EnvironmentPrefix}{string.Join("__", keys)}"));
            }
        }

        foreach (var (key, value) in Values(new ConfigurationBuilder().AddCommandLine([.. Paired(flags)]).Build()))
        {
            root.Override(key.Split(key.Contains(':', StringComparison.Ordinal) ? ':' : '.'), value, new($"flag --{key}"));
        }

        return new SettingBinder(findings).Bind<SiteFile>(root);
    }

    private static IEnumerable<KeyValuePair<string, string?>> Values(IConfiguration source) =>
        source.AsEnumerable().Where(entry => entry.Value is not null).OrderBy(entry => entry.Key, StringComparer.OrdinalIgnoreCase);

    /// <summary>Each flag as --key=value. The stock provider would skip what it does not understand in silence.</summary>
    private static IEnumerable<string> Paired(string[] flags)
    {
        for (var i = 0; i < flags.Length; i++)
        {
            if (!flags[i].StartsWith("--", StringComparison.Ordinal))
            {
                throw new InputException($"unexpected argument '{flags[i]}'; a site key is set with --section:key=value");
            }

            var hasValue = flags[i].Contains('=', StringComparison.Ordinal);
            var valueFollows = i + 1 < flags.Length && !flags[i + 1].StartsWith("--", StringComparison.Ordinal);
            yield return hasValue ? flags[i] : valueFollows ? $"{flags[i]}={flags[++i]}" : $"{flags[i]}=true";
        }
    }
}
