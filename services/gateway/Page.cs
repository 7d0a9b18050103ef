using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Net.Http.Headers;

namespace BatteryPlatform.Gateway;

/// <summary>Serves the web page's own files.</summary>
internal static class Page
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        + "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly FileExtensionContentTypeProvider Types = new();

    private static readonly EntityTagHeaderValue Build =
        new($"\"{typeof(PageFiles).Assembly.ManifestModule.ModuleVersionId:N}\"");

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<Settings>("GET", "/", (_, http) => Task.FromResult(Serve(http, "index.html")));
        app.Map<Settings>("GET", "/page/{name}", (_, http) => Task.FromResult(Serve(http, http.Part("name"))));
    }

    private static IResult Serve(HttpContext http, string name)
    {
        (http.Response.Headers.ContentSecurityPolicy, http.Response.Headers.CacheControl) = (Policy, "no-cache");
        return Types.TryGetContentType(name, out string? type) && PageFiles.Open(name) is { } file
            ? TypedResults.Stream(file, $"{type}; charset=utf-8", entityTag: Build)
            : TypedResults.NotFound();
    }
}
