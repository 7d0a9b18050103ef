using System.Security.Cryptography;
using System.Text;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.SocEstimator.Live.Api;

/// <summary>Adds, shows and removes live vehicles, and stores mappings.</summary>
internal sealed class VehiclesApi(Fleet fleet, Mappings mappings, ArtifactCache cache, Settings settings)
{
    private const string Root = "/api/v1/vehicles";

    private readonly double _mostVehicles = settings.Number("BATTERY_MAX_VEHICLES", 100_000);

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<VehiclesApi>("GET", Root, (api, http) => api.ListAsync(http));
        app.Map<VehiclesApi>("PUT", Root + "/{id}", (api, http) => api.PutAsync(http));
        app.Map<VehiclesApi>("GET", Root + "/{id}", (api, http) => api.GetAsync(http));
        app.Map<VehiclesApi>("DELETE", Root + "/{id}", (api, http) => api.RemoveAsync(http));
        app.Map<VehiclesApi>("PUT", "/api/v1/mappings/{name}", (api, http) => api.PutMappingAsync(http));
        app.Map<VehiclesApi>("GET", "/api/v1/mappings/{name}", (api, http) => api.GetMappingAsync(http));
    }

    private static string Id(HttpContext http, string part = "id") =>
        SampleBatch.IsId(Encoding.UTF8.GetBytes(http.Part(part)))
        ? http.Part(part)
        : throw new BadHttpRequestException($"The {part} must be {SampleBatch.IdRule}.");

    private static IResult Show(HttpContext http, VehicleStatus? vehicle) =>
        vehicle is null ? Problems.Result(404, $"There is no vehicle {Id(http)}.") : Routes.Json(vehicle);

    private async Task<IResult> ListAsync(HttpContext http)
    {
        (int offset, int limit) = ((int)http.Count("offset", 0, int.MaxValue), (int)http.Count("limit", 100, 1000));
        bool alerts = http.Flag("alerts");
        return Routes.Json(await fleet.ReadAsync(tracks =>
        {
            Track[] shown = alerts ? Array.FindAll(tracks.Sorted, track => track.HasAlerts) : tracks.Sorted;
            return new VehiclePage(shown.Length, [.. shown.Skip(offset).Take(limit).Select(tracks.Status)]);
        }));
    }

    private async Task<IResult> GetAsync(HttpContext http) => Show(http, await fleet.StatusAsync(Id(http)));

    private async Task<IResult> RemoveAsync(HttpContext http)
    {
        await fleet.RemoveAsync(Id(http));
        return TypedResults.NoContent();
    }

    private async Task<IResult> PutAsync(HttpContext http)
    {
        string id = Id(http);
        using MemoryStream body = await http.BodyAsync();

        // A fleet's vehicles are mostly alike, and reading a fitted cell takes milliseconds.
        FleetModel model = cache.Cached(Convert.ToHexString(SHA256.HashData(body.ToArray())), () =>
        {
            LiveVehicle vehicle = Read<LiveVehicle>(body, "vehicle", FleetModel.Check);
            return new FleetModel(vehicle, vehicle.Estimator is { } file ? TrainedEstimator.Read(cache, file) : null);
        });
        return await fleet.ReadAsync(tracks => tracks.Count >= _mostVehicles && tracks[id] is null)
            ? Problems.Result(409,
            $"There are {_mostVehicles:N0} vehicles already. Remove some, or raise BATTERY_MAX_VEHICLES.")
            : Show(http, await fleet.PutAsync(id, model));
    }

    private async Task<IResult> GetMappingAsync(HttpContext http) =>
        await mappings.FindAsync(http.Part("name")) is { } mapping
        ? Routes.Json(mapping)
        : Problems.Result(404, Mappings.Unknown(http.Part("name")));

    private async Task<IResult> PutMappingAsync(HttpContext http)
    {
        if (Id(http, "name") is var name && MappedLine.Presets.ContainsKey(name))
        {
            return Problems.Result(409, $"{name} is a preset. Store your own under another name.");
        }

        using MemoryStream body = await http.BodyAsync();
        FieldMapping mapping = Read<FieldMapping>(body, "mapping", read =>
            from key in Key.Of(typeof(FieldMapping)).Values
            where key.Get(read) is MappedField { Names.Count: 0 or > 16 }
            select new Breach(key.Name, $"{key.Name} needs from 1 to 16 names."));
        await mappings.PutAsync(name, mapping);
        return Routes.Json(mapping);
    }

    private T Read<T>(Stream body, string name, Func<T, IEnumerable<Breach>> check) where T : class
    {
        var files = new UploadedFiles(new Submission { Text = "" }, cache, settings.Home);
        (T? read, IReadOnlyList<Problem> problems) = SettingsReader.Read(YamlText.Decode(body), name, files, check);
        return read ?? throw new RefusalException(problems);
    }
}
