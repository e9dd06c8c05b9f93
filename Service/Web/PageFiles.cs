using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Aia.Service.Web;

/// <summary>The page's files and plotly.js, which the program carries so that the page needs no internet.</summary>
internal static class PageFiles
{
    private const string Folder = "page/";

    /// <summary>Differs between builds, so that browsers fetch a new page after an upgrade.</summary>
    public static string Build { get; } = typeof(PageFiles).Module.ModuleVersionId.ToString("N");

    public static void Map(IEndpointRouteBuilder routes)
    {
        var assembly = typeof(PageFiles).Assembly;
        foreach (var resource in assembly.GetManifestResourceNames().Where(name => name.StartsWith(Folder, StringComparison.Ordinal)))
        {
            var type = Path.GetExtension(resource) switch { ".html" => "text/html", ".css" => "text/css", _ => "text/javascript" };
            routes.MapGet(type == "text/html" ? "/" : resource[Folder.Length..], context =>
                Results.Stream(assembly.GetManifestResourceStream(resource)!, $"{type}; charset=utf-8", entityTag: new($"\"{Build}\""))
                    .ExecuteAsync(context));
        }
    }
}
