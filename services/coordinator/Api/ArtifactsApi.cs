using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>Uploads of the files that scenarios name.</summary>
internal sealed class ArtifactsApi(ArtifactStore store)
{
    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<ArtifactsApi>("HEAD", "/api/v1/artifacts/{sha256}", (api, http) => Task.FromResult(api.Find(http)));
        app.Map<ArtifactsApi>("PUT", "/api/v1/artifacts/{sha256}", (api, http) => api.PutAsync(http));
    }

    private IResult Find(HttpContext http) =>
        store.Contains(http.Part("sha256")) ? TypedResults.Ok() : TypedResults.NotFound();

    private async Task<IResult> PutAsync(HttpContext http)
    {
        string hash = http.Part("sha256");
        return ArtifactStore.IsHash(hash) && await store.PutAsync(hash, http.Request.Body, http.RequestAborted)
            ? TypedResults.NoContent()
            : Problems.Result(400, "The path must end in the SHA-256 of the body, in lower-case hex.");
    }
}
