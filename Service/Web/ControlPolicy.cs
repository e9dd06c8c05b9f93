using System.Net;
using Aia.Service.Sites.Options;
using Microsoft.AspNetCore.Http;

namespace Aia.Service.Web;

/// <summary>Decides whether a request may change anything. A browser on an allowed computer may have any other site open.</summary>
internal static class ControlPolicy
{
    /// <summary>The reason to refuse, or null.</summary>
    public static string? Refusal(HttpContext context, WebSources sources)
    {
        var (request, client) = (context.Request, context.Connection.RemoteIpAddress!);
        var (origin, site) = (request.Headers.Origin.ToString(), request.Headers["Sec-Fetch-Site"].ToString());
        var isProxied = request.Headers.ContainsKey("Forwarded") || request.Headers.ContainsKey("X-Forwarded-For");
        var isForeign = site is not ("" or "same-origin" or "none")
            || (origin.Length > 0 && !origin.Equals($"http://{request.Host}", StringComparison.OrdinalIgnoreCase));
        return sources.Controls is null ? "a replay cannot be controlled"
            : !sources.Controls.Allows(client) ? $"{client} is not in control.allow"
            : isProxied ? "the request came through a proxy, which hides its address from control.allow"
            : isForeign ? "the request comes from another site"
            : !IsOwnName(request.Host.Host, sources.Site.Options.Web) ? $"the name {request.Host.Host} is not in web.hostNames"
            : null;
    }

    /// <summary>Another site can point its own name at this address, and would then be of the same origin.</summary>
    private static bool IsOwnName(string host, WebOptions options) =>
        IPAddress.TryParse(host, out _) || options.HostNames.AddRange("localhost", Environment.MachineName, Dns.GetHostName())
            .Contains(host, StringComparer.OrdinalIgnoreCase);
}
