using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Hosting.Downloads;

/// <summary>Gets a route with its traffic from Google's Routes API, and its heights from the Elevation API.</summary>
/// <remarks>The answer is saved as a drive's path, so the key never comes near a scenario, a trace or a
/// result.</remarks>
internal sealed class GoogleRoutes(Settings settings) : IDisposable
{
    private const string KeySetting = "GOOGLE_MAPS_API_KEY";
    private const int PlacesPerRequest = 256;
    private const double HeightStepM = 100;
    private const string Fields =
        "routes.distanceMeters,routes.polyline.encodedPolyline,routes.legs.duration,routes.legs.staticDuration,"
        + "routes.legs.steps.distanceMeters,routes.legs.steps.staticDuration";

    private readonly PoliteClient _client = new(settings);
    private readonly string _key = settings[KeySetting]?.Trim()
        ?? throw new SetupException($"Set {KeySetting} to a key for the Routes and Elevation APIs.");

    public async Task<JsonObject> GetAsync(GeoPoint[] places, DateTimeOffset? departure, CancellationToken cancel)
    {
        object[] waypoints = [.. places.Select(place =>
            new { location = new { latLng = new { latitude = place.Lat, longitude = place.Lon } } })];
        var question = new
        {
            origin = waypoints[0],
            destination = waypoints[^1],
            intermediates = waypoints[1..^1],
            travelMode = "DRIVE",
            routingPreference = "TRAFFIC_AWARE",
            polylineQuality = "HIGH_QUALITY",
            departureTime = departure?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ssZ"),
        };
        Uri address = _client.Address("BATTERY_GOOGLE_ROUTES_URL",
            "https://routes.googleapis.com/directions/v2:computeRoutes");
        JsonObject reply = await AskAsync("Google Routes", () => new(HttpMethod.Post, address)
        {
            Content = JsonContent.Create(question,
                options: new() { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull }),
            Headers = { { "X-Goog-Api-Key", _key }, { "X-Goog-FieldMask", Fields } },
        }, cancel);
        Track track = reply["routes"] is null
            ? throw new DownloadException("Google knows no route between these places.")
            : RouterReplies.Read(reply);

        int steps = (int)Math.Ceiling(track.DistanceM[^1] / HeightStepM);
        (double[] lat, double[] lon) = ([.. track.Points.Select(point => point.Lat)],
            [.. track.Points.Select(point => point.Lon)]);
        JsonArray heights = [];
        foreach (double[] some in Enumerable.Range(0, steps + 1).Select(step => track.DistanceM[^1] * step / steps)
            .Chunk(PlacesPerRequest))
        {
            string line = Polyline.Encode(some.Select(at => (RunningIntegral.Interpolate(track.DistanceM, lat, at),
                RunningIntegral.Interpolate(track.DistanceM, lon, at))));
            (await HeightsAsync(line, cancel)).ToList().ForEach(height => heights.Add(height));
        }

        reply[RouterReplies.Heights] = heights;
        return reply;
    }

    public void Dispose() => _client.Dispose();

    /// <summary>This API tells of a refusal in a status of its own, and takes the key only in the address.</summary>
    private async Task<IEnumerable<double>> HeightsAsync(string line, CancellationToken cancel)
    {
        Uri address = _client.Address("BATTERY_GOOGLE_ELEVATION_URL",
            "https://maps.googleapis.com/maps/api/elevation/json");
        for (int tries = 1; ; await Task.Delay(1000 * tries++, cancel))
        {
            JsonObject reply = await AskAsync(
                "Google Elevation", () => new(HttpMethod.Get,
                    $"{address}?locations=enc:{Uri.EscapeDataString(line)}&key={Uri.EscapeDataString(_key)}"), cancel);
            if ($"{reply["status"]}" is not ("OVER_QUERY_LIMIT" or "UNKNOWN_ERROR") || tries == 3)
            {
                return $"{reply["status"]}" == "OK"
                    ? reply["results"]!.AsArray().Select(result => Math.Round((double)result!["elevation"]!, 2))
                    : throw new DownloadException(
                    Hide($"Google Elevation answered {reply["status"]}. {reply["error_message"]}"));
            }
        }
    }

    private static JsonObject? Parse(string body)
    {
        try
        {
            return JsonNode.Parse(body) as JsonObject;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private string Hide(string text) => text.Replace(_key, "(the key)");

    private async Task<JsonObject> AskAsync(
        string service, Func<HttpRequestMessage> request, CancellationToken cancel) =>
        Parse(Encoding.UTF8.GetString(await _client.SendAsync(
            service, request, body => Hide(
                $"{(Parse(body)?["error"] as JsonObject)?["message"] ?? Parse(body)?["error_message"]}"), cancel)))
        ?? throw new DownloadException($"{service} did not answer in JSON.");
}
