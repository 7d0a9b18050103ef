using System.Text;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Storage;
using BatteryPlatform.SocEstimator.Live.Vehicles;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.SocEstimator.Live.Api;

/// <summary>Adds, shows and removes live vehicles, and the defaults for those that nobody has added.</summary>
internal sealed class VehiclesApi(Fleet fleet, FleetStorage storage, BodyReader bodies)
{
    private const string Root = "/api/v1/vehicles";
    private const string Defaults = "/api/v1/fleet/defaults";

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<VehiclesApi>("GET", Root, (api, http) => api.ListAsync(http));
        app.Map<VehiclesApi>("PUT", Root + "/{id}", (api, http) => api.PutAsync(http));
        app.Map<VehiclesApi>("GET", Root + "/{id}", (api, http) => api.GetAsync(http));
        app.Map<VehiclesApi>("DELETE", Root + "/{id}", (api, http) => api.RemoveAsync(http));
        app.Map<VehiclesApi>("PUT", Defaults, (api, http) => api.PutDefaultsAsync(http));
        app.Map<VehiclesApi>("GET", Defaults, (api, _) => api.GetDefaultsAsync());
        app.Map<VehiclesApi>("DELETE", Defaults, (api, _) => api.RemoveDefaultsAsync());
    }

    public static string Id(HttpContext http) => Id(http.Part("id"), "id");

    public static string Id(string text, string name) => SampleBatch.IsId(Encoding.UTF8.GetBytes(text))
        ? text
        : throw new BadHttpRequestException($"The {name} must be {SampleBatch.IdRule}.");

    private static IResult Show(FleetModel model) => Routes.Json(model.Settings with { Cell = model.Type.Cell });

    private async Task<IResult> ListAsync(HttpContext http)
    {
        RequestKind list = (http.Flag("alerts"), http.Flag("silent")) switch
        {
            (true, true) => throw new BadHttpRequestException("Ask for alerts or for silent, and not for both."),
            (true, _) => RequestKind.ListAlerted,
            (_, true) => RequestKind.ListSilent,
            _ => RequestKind.ListAll,
        };
        int offset = (int)http.Count("offset", 0, int.MaxValue);
        return Routes.Json(await fleet.ListAsync(list, offset, (int)http.Count("limit", 100, 1000)));
    }

    private async Task<IResult> GetAsync(HttpContext http) => await fleet.StatusAsync(Id(http)) is { } vehicle
        ? Routes.Json(vehicle)
        : Problems.Result(404, $"There is no vehicle {Id(http)}.");

    private async Task<IResult> RemoveAsync(HttpContext http)
    {
        await fleet.RemoveAsync(Id(http));
        return TypedResults.NoContent();
    }

    private async Task<IResult> PutAsync(HttpContext http) =>
        await fleet.PutAsync(Id(http), await bodies.ModelAsync(http)) is { } vehicle
            ? Routes.Json(vehicle)
            : Problems.Result(
                409,
                $"There are {storage.MostVehicles:N0} vehicles already. Remove some, or raise BATTERY_MAX_VEHICLES.");

    private async Task<IResult> PutDefaultsAsync(HttpContext http)
    {
        FleetModel model = await bodies.ModelAsync(http);
        await storage.Types.StoreAsync(model.Type);
        await storage.Notes.WriteAsync(FleetNotes.Defaults, model.Stored);
        return Show(model);
    }

    private async Task<IResult> GetDefaultsAsync() =>
        await storage.Notes.ReadAsync<StoredModel>(FleetNotes.Defaults) is { } stored
            ? Show(await storage.Types.ModelOfAsync(stored))
            : Problems.Result(404, $"The fleet has no defaults. PUT a vehicle's settings to {Defaults}.");

    private async Task<IResult> RemoveDefaultsAsync()
    {
        await storage.Notes.WriteAsync<StoredModel>(FleetNotes.Defaults, null);
        return TypedResults.NoContent();
    }
}
