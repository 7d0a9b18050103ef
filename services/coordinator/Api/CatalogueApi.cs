using System.Security.Cryptography;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Views;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Downloads;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>Built-ins, examples and maps.</summary>
internal sealed class CatalogueApi(RunDatabase database, ArtifactCache cache, Settings settings)
{
    private const int RecentRuns = 200;

    private bool Downloads => settings["BATTERY_MAP_DOWNLOADS"] is "true" or "1";

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<CatalogueApi>("GET", "/api/v1/catalogue", (api, _) => api.ListAsync());
        app.Map<CatalogueApi>("POST", "/api/v1/maps", (api, http) => api.DownloadAsync(http));
        app.Map<CatalogueApi>("GET", "/api/v1/maps/{sha256}", (api, http) =>
            Task.Factory.StartNew(() => api.Roads(http), TaskCreationOptions.LongRunning));
    }

    private FileRef Stored(string example)
    {
        byte[] contents = Example.Read(example);
        string hash = Convert.ToHexStringLower(SHA256.HashData(contents));
        return new FileRef { Path = example, Sha256 = cache.Store.Shelf.Has(hash) ? hash : cache.Store.Put(contents) };
    }

    private async Task<IResult> ListAsync()
    {
        IEnumerable<MapFiles> used =
            from run in await database.ReadAsync(records => records.NewestRunsAsync(RecentRuns, 0))
            where cache.Store.Shelf.Has(run.Plan)
            let route = cache.Get(run.Plan, RunPlan.Read).Base.Route
            where route?.Map is not null
            select new MapFiles(route.Map!, route.Elevation);
        var sample =
            new MapFiles(Stored($"maps/{SyntheticMap.RoadsFile}"), [Stored($"maps/{SyntheticMap.HeightsFile}")]);
        return Routes.Json(new Catalogue(
            BuiltIns.Names("cell"),
            BuiltIns.Names("vehicle"),
            [.. Example.All.Select(example => new Submission
            {
                FileName = example.Name,
                Text = example.Text,
                Files = example.Files.ToDictionary(path => path, Stored),
            })],
            [.. used.Append(sample).DistinctBy(files => files.Map.Sha256)],
            Downloads));
    }

    private async Task<IResult> DownloadAsync(HttpContext http)
    {
        if (!Downloads)
        {
            return Problems.Result(
                403, "This server downloads no maps. Its operator can set BATTERY_MAP_DOWNLOADS=true.");
        }

        string place = http.Request.Query["place"] is [{ Length: > 0 and <= 200 } named]
            ? named
            : throw new BadHttpRequestException("place must be a name of at most 200 letters.");
        try
        {
            (string name, byte[] osm) = await PlaceMaps.GetAsync(place, marginKm: 1, settings, http.RequestAborted);
            return Routes.Json(new FileRef { Path = $"{name.Split(',')[0]}.osm", Sha256 = cache.Store.Put(osm) }, 201);
        }
        catch (DownloadException failure)
        {
            return Problems.Result(502, failure.Message);
        }
    }

    private IResult Roads(HttpContext http)
    {
        FileRef Named(string? both) => both?.Split('/', 2) is [var hash, .. var name]
            && ArtifactStore.IsHash(hash) && cache.Store.Shelf.Has(hash)
                ? new FileRef { Sha256 = hash, Path = name.FirstOrDefault() ?? "the map" }
                : throw new BadHttpRequestException("That file is not on the server. Upload it again.", 404);

        Box? area = http.Request.Query["box"].ToString().Split(',', StringSplitOptions.RemoveEmptyEntries)
            .Select(text => double.TryParse(text, out double degrees) ? degrees : double.NaN).ToArray() switch
        {
            [] => null,
            [var south, var west, var north, var east] when south <= north && west <= east =>
                new(south, west, north, east),
            _ => throw new BadHttpRequestException("box must be SOUTH,WEST,NORTH,EAST in degrees."),
        };
        return Routes.Json(RoadViews.Of(
            OsmReader.Read(cache, Named(http.Part("sha256"))),
            area,
            [.. http.Request.Query["elevation"].Select(tile => HeightTile.Read(cache, Named(tile)))]));
    }
}
