using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.SocEstimator.Live.Api;

/// <summary>Stores, lists and removes mappings.</summary>
internal sealed class MappingsApi(Mappings mappings, BodyReader bodies)
{
    private const string Root = "/api/v1/mappings";

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<Mappings>("GET", Root, async (mappings, _) => Routes.Json(await mappings.ListAsync()));
        app.Map<MappingsApi>("PUT", Root + "/{name}", (api, http) => api.PutAsync(http));
        app.Map<MappingsApi>("GET", Root + "/{name}", (api, http) => api.GetAsync(http));
        app.Map<MappingsApi>("DELETE", Root + "/{name}", (api, http) => api.RemoveAsync(http));
    }

    private static IEnumerable<Breach> Check(FieldMapping mapping) =>
        from key in Key.Of(typeof(FieldMapping)).Values
        where key.Get(mapping) is MappedField { Names.Count: 0 or > 16 }
        select new Breach(key.Name, $"{key.Name} needs from 1 to 16 names.");

    private async Task<IResult> GetAsync(HttpContext http) => await mappings.FindAsync(http.Part("name")) is { } mapping
        ? Routes.Json(mapping)
        : Problems.Result(404, Mappings.Unknown(http.Part("name")));

    private async Task<IResult> PutAsync(HttpContext http)
    {
        string name = VehiclesApi.Id(http.Part("name"), "name");
        if (Presets.IsReserved(name))
        {
            return Problems.Result(409, $"{name} is a preset. Store your own under another name.");
        }

        using MemoryStream body = await http.BodyAsync();
        FieldMapping mapping = bodies.Read<FieldMapping>(body, "mapping", Check);
        await mappings.PutAsync(name, mapping);
        return Routes.Json(mapping);
    }

    private async Task<IResult> RemoveAsync(HttpContext http)
    {
        string name = VehiclesApi.Id(http.Part("name"), "name");
        if (await mappings.RemoveAsync(name))
        {
            return TypedResults.NoContent();
        }

        return Presets.All.ContainsKey(name)
            ? Problems.Result(409, $"{name} is a preset, and stays.")
            : Problems.Result(404, Mappings.Unknown(name));
    }
}
