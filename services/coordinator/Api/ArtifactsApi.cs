using System.Text.Json.Nodes;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>Uploads of the files that scenarios name, and how a table among them is understood.</summary>
internal sealed class ArtifactsApi(ArtifactCache cache, Settings settings)
{
    private const string Root = "/api/v1/artifacts";

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<ArtifactsApi>("HEAD", Root + "/{sha256}", (api, http) => Task.FromResult(api.Find(http)));
        app.Map<ArtifactsApi>("PUT", Root + "/{sha256}", (api, http) => api.PutAsync(http));
        app.Map<ArtifactsApi>("POST", Root, (api, http) => api.PostAsync(http));
        app.Map<ArtifactsApi>("POST", "/api/v1/inspect", (api, http) => api.InspectAsync(http));
    }

    private IResult Find(HttpContext http) =>
        cache.Store.Contains(http.Part("sha256")) ? TypedResults.Ok() : TypedResults.NotFound();

    private async Task<IResult> PutAsync(HttpContext http) =>
        ArtifactStore.IsHash(http.Part("sha256"))
        && await cache.Store.PutAsync(http.Part("sha256"), http.Request.Body, http.RequestAborted) is not null
            ? TypedResults.NoContent()
            : Problems.Result(400, "The path must end in the SHA-256 of the body, in lower-case hex.");

    private async Task<IResult> PostAsync(HttpContext http) => Routes.Json(
        new FileRef { Sha256 = await cache.Store.PutAsync(null, http.Request.Body, http.RequestAborted) }, 201);

    private async Task<IResult> InspectAsync(HttpContext http)
    {
        TableFile file = await http.JsonAsync<TableFile>();
        FileRef found = new UploadedFiles(new Submission { Text = "" }, cache, settings.Home).Find(file);
        (string text, JsonNode summary) = await Task.Factory.StartNew(
            () => cache.Parse(found, stream => Inspection.Of(stream, file)), TaskCreationOptions.LongRunning);
        summary["text"] = text;
        return Routes.Json(summary);
    }
}
