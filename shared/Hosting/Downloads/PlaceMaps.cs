using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Maps.Osm;

namespace BatteryPlatform.Hosting.Downloads;

/// <summary>Gets the roads of a named place: its box from Nominatim, and what lies in it from Overpass.</summary>
/// <remarks>
/// Nominatim's rules are one request a second, and no question asked twice. A folder of BATTERY_HOME keeps both for
/// all of a user's processes. Overpass is asked once, for a small area.
/// </remarks>
internal static class PlaceMaps
{
    private const double MaxKm2 = 2500;

    public static async Task<(string Name, byte[] Osm)> GetAsync(
        string place, double marginKm, Settings settings, CancellationToken cancel)
    {
        using var client = new PoliteClient(settings);
        (string name, Box box) = await FindAsync(client, place, settings, cancel);
        (double north, double shrink) = (marginKm / 111.2, double.CosPi(box.South / 180));
        box = new Box(Math.Max(box.South - north, -90), box.West - north / shrink, Math.Min(box.North + north, 90),
            box.East + north / shrink);
        if (111.2 * (box.North - box.South) * 111.2 * shrink * (box.East - box.West) is > MaxKm2 and var km2)
        {
            throw new InputException($"{name} spans {km2:N0} km², and a shared server should be asked for at most "
                + $"{MaxKm2:N0}. Download an extract instead.");
        }

        string within = $"({box.South:F6},{box.West:F6},{box.North:F6},{box.East:F6})";
        string query = $"""
            [out:xml][timeout:180];
            (way[highway~"^({string.Join('|', RoadTags.AssumedKmH.Keys)})$"]{within};
             nw[amenity=charging_station]{within};)->.found;
            (.found; .found >; rel[type=restriction]{within};);
            out body;
            """;
        Uri overpass = client.Address("BATTERY_OVERPASS_URL", "https://overpass-api.de/api/interpreter");
        byte[] osm = await client.SendAsync(
            "Overpass", () => new(HttpMethod.Post,
                overpass)
            { Content = new FormUrlEncodedContent([new("data", query)]) }, _ => null, cancel);
        try
        {
            OsmReader.Read(new MemoryStream(osm));
            return (name, osm);
        }
        catch (InputException unusable)
        {
            throw new DownloadException($"The map of {name} is of no use: {unusable.Message}");
        }
    }

    private static async Task<(string, Box)> FindAsync(
        PoliteClient client, string place, Settings settings, CancellationToken cancel)
    {
        string address =
            $"{client.Address("BATTERY_NOMINATIM_URL", "https://nominatim.openstreetmap.org").AbsoluteUri.TrimEnd('/')}"
            + $"/search?format=jsonv2&limit=1&q={Uri.EscapeDataString(place)}";
        string folder = Directory.CreateDirectory(Path.Combine(settings.Home, "places")).FullName;
        string kept = Path.Combine(folder, Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(address))));
        byte[] reply = File.Exists(kept)
            ? await File.ReadAllBytesAsync(kept, cancel)
            : await AskAsync(client, address, folder, cancel);
        try
        {
            JsonNode? found = JsonNode.Parse(reply)!.AsArray().FirstOrDefault();
            double[] edges = [.. (found?["boundingbox"]?.AsArray() ?? []).Select(edge => double.Parse($"{edge}"))];
            WholeFile.Write(kept, reply);
            return edges is [var south, var north, var west, var east]
                ? ((string?)found!["display_name"] ?? place, new Box(south, west, north, east))
                : throw new InputException(
                $"Nominatim knows no place called {place}. Try it with its town or country.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw new DownloadException("Nominatim's answer is not a list of places. Check BATTERY_NOMINATIM_URL.");
        }
    }

    /// <summary>Holds a file while it asks, and for a second after that.</summary>
    private static async Task<byte[]> AskAsync(
        PoliteClient client, string address, string folder, CancellationToken cancel)
    {
        FileStream? turn = null;
        for (int tries = 0; turn is null; tries++)
        {
            try
            {
                turn = File.Open(Path.Combine(folder, "turn"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (tries < 600)
            {
                await Task.Delay(200, cancel);
            }
        }

        await using (turn)
        {
            Task<byte[]> asking = client.SendAsync("Nominatim", () => new(HttpMethod.Get, address), _ => null, cancel);
            await ((Task)asking).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(1000, cancel);
            return await asking;
        }
    }
}
