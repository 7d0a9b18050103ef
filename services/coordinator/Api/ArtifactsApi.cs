using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>Uploads of the files that scenarios name.</summary>
internal sealed class ArtifactsApi(ArtifactStore store)
{
    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<ArtifactsApi>("HEAD", "/api/v1/artifacts/{hash}", (api, http) => Task.FromResult(api.Find(http)));
        app.Map<ArtifactsApi>("PUT", "/api/v1/artifacts/{hash}", (api, http) => api.PutAsync(http));
    }

    private IResult Find(HttpContext http) =>
        store.Contains(http.Part("hash")) ? TypedResults.Ok() : TypedResults.NotFound();

    private async Task<IResult> PutAsync(HttpContext http)
    {
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize =
            ArtifactStore.MaxUploadBytes;
        string hash = http.Part("hash");
        return ArtifactStore.IsHash(hash) && await store.PutAsync(hash, http.Request.Body, http.RequestAborted)
            ? TypedResults.NoContent()
            : Problems.Result(400, "The path must end in the SHA-256 of the body, in lower-case hex.");
    }
}
