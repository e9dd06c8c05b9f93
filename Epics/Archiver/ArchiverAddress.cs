using System.Net.Http.Headers;
using System.Text;

namespace Aia.Epics.Archiver;

/// <summary>Where an appliance is. Its password is kept apart, so that nothing which prints the address shows it.</summary>
internal sealed class ArchiverAddress
{
    private static readonly string[] Schemes = ["http://", "https://", "pbraw://"];

    private readonly AuthenticationHeaderValue? _credentials;

    private ArchiverAddress(Uri url, string? userInfo)
    {
        Retrieval = new(url, $"{url.AbsolutePath.Split("/retrieval")[0].TrimEnd('/')}/retrieval/");
        if (userInfo is not null)
        {
            var pair = Uri.UnescapeDataString(userInfo.Contains(':', StringComparison.Ordinal) ? userInfo : $"{userInfo}:");
            _credentials = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(pair)));
        }
    }

    /// <summary>It ends in <c>/retrieval/</c>.</summary>
    public Uri Retrieval { get; }

    public static bool IsUrl(string text) => Array.Exists(Schemes, scheme => text.StartsWith(scheme, StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// Its /retrieval may be left off, and anything after that is ignored. Phoebus's pbraw:// is http://. Null if it is no URL.
    /// </summary>
    public static ArchiverAddress? Parse(string text)
    {
        var (scheme, userInfo, rest) = Parts(text);
        var spoken = scheme.Equals("pbraw://", StringComparison.OrdinalIgnoreCase) ? "http://" : scheme;
        return IsUrl(text) && Uri.TryCreate(spoken + rest, UriKind.Absolute, out var url) ? new(url, userInfo) : null;
    }

    /// <summary>Any input, as it may be printed.</summary>
    public static string WithoutCredentials(string text) => Parts(text) is (var scheme, not null, var rest) ? scheme + rest : text;

    /// <summary>Only for the host and port that the user named, or that host's move to HTTPS.</summary>
    public AuthenticationHeaderValue? CredentialsFor(Uri target) =>
        target.IdnHost == Retrieval.IdnHost
        && ((target.Port == Retrieval.Port && target.Scheme == Retrieval.Scheme) || (target is { Scheme: "https", IsDefaultPort: true }))
            ? _credentials
            : null;

    public override string ToString() => Retrieval.AbsoluteUri.TrimEnd('/');

    /// <summary>People leave / # and @ in a password unescaped, so it runs to the last @ before the path.</summary>
    private static (string Scheme, string? UserInfo, string Tail) Parts(string text)
    {
        var start = text.IndexOf("://", StringComparison.Ordinal) is >= 0 and var colon ? colon + "://".Length : text.Length;
        var at = text[start..].Split("/retrieval")[0].LastIndexOf('@');
        return (text[..start], at < 0 ? null : text.Substring(start, at), text[(start + at + 1)..]);
    }
}
