using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.Hosting.Web;

/// <summary>Maps routes to plain handlers. Minimal APIs would compile a binder for each at every start.</summary>
internal static class Routes
{
    public static readonly JsonSerializerOptions Strict =
        new(ContractJson.Options) { RespectNullableAnnotations = true };

    public static void Map<TApi>(
        this IEndpointRouteBuilder app, string method, string route, Func<TApi, HttpContext, Task<IResult>> handle)
        where TApi : notnull =>
        app.MapMethods(route, [method], async http =>
            await (await handle(http.RequestServices.GetRequiredService<TApi>(), http)).ExecuteAsync(http))
            .WithMetadata(Operations.Find(method, route));

    public static bool Flag(this HttpContext http, string name) => http.Request.Query[name] switch
    {
        [] or ["false" or "0"] => false,
        ["true" or "1" or ""] => true,
        _ => throw new BadHttpRequestException($"{name} must be true or false."),
    };

    /// <summary>Who calls. The guard has found out before any route that needs a scope.</summary>
    public static Caller Caller(this HttpContext http) => http.Features.Get<Caller>()!;

    public static string Part(this HttpContext http, string name) => (string)http.GetRouteValue(name)!;

    /// <summary>A whole number of the query string, from 0 to <paramref name="most"/>.</summary>
    public static long Count(this HttpContext http, string name, long absent, long most) =>
        http.Request.Query[name] is not [{ } text] ? absent
        : long.TryParse(text, out long count) && count >= 0 && count <= most ? count
        : throw new BadHttpRequestException($"{name} must be a whole number from 0 to {most}.");

    /// <summary>A body that is small enough to hold whole.</summary>
    public static async Task<MemoryStream> BodyAsync(this HttpContext http)
    {
        var body = new MemoryStream();
        await http.Request.Body.CopyToAsync(body, http.RequestAborted);
        body.Position = 0;
        return body;
    }

    /// <summary>A body of JSON with no key that its contract lacks.</summary>
    public static async Task<T> JsonAsync<T>(this HttpContext http)
    {
        try
        {
            return await JsonSerializer.DeserializeAsync<T>(http.Request.Body, Strict, http.RequestAborted)
                ?? throw new JsonException("It is null.");
        }
        catch (JsonException error)
        {
            throw new BadHttpRequestException($"The body has the wrong form. {error.Message}");
        }
    }

    public static IResult Json<T>(T reply, int status = 200) =>
        TypedResults.Json(reply, ContractJson.Options, statusCode: status);
}
