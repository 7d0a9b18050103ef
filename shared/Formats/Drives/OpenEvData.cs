using System.Text.Json;
using System.Text.Json.Nodes;

namespace BatteryPlatform.Formats.Drives;

/// <summary>Takes a car's battery and DC charging curve from an open-ev-data file.</summary>
internal static class OpenEvData
{
    /// <param name="stream">The file.</param>
    /// <param name="wanted">The car's id, or words of its brand, model, variant and year.</param>
    /// <param name="body">The vehicle that has all other keys.</param>
    public static Vehicle Import(Stream stream, string wanted, Vehicle body)
    {
        try
        {
            static string Name(JsonNode car) => string.Join(' ', $"{car["brand"]} {car["model"]} {car["variant"]} "
                + $"{car["release_year"]}".Split(' ', StringSplitOptions.RemoveEmptyEntries));
            using StreamReader reader = TextEncodings.Open(stream);
            JsonNode[] cars = [.. (JsonNode.Parse(reader.ReadToEnd())?["data"]?.AsArray() ?? []).OfType<JsonNode>()
                .Where(car => $"{car["id"]}" == wanted
                || !wanted.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Except(Name(car).Split(' '), StringComparer.OrdinalIgnoreCase).Any())];
            JsonNode car = cars is [var only] ? only : throw new InputException(cars.Length == 0
                ? $"it has no car called {wanted}."
                : $"{cars.Length} cars match. Give more words, or an "
                + $"id:{string.Concat(cars.Take(20).Select(each => $"\n  {each["id"]}  {Name(each)}"))}");
            (double Soc, double Kw)[] curve = [.. (car["dc_charger"]?["charging_curve"]?.AsArray() ?? [])
                .Select(point => ((double)point!["percentage"]! / 100, (double)point["power"]!)).DistinctBy(point =>
                point.Item1).Order()];
            double kwh = (double)car["usable_battery_size"]!;
            return curve.Length == 0 ? throw new InputException($"{Name(car)} has no DC charging curve.") : body with
            {
                Name = Name(car),
                Source = $"The battery and the charging curve are from open-ev-data. All else is that of {body.Name}.",
                BatteryKwh = kwh,
                MaxChargeC = Math.Round(1.2 * curve.Max(point => point.Kw) / kwh, 2),
                ChargingCurveKw = new()
                {
                    Soc = [.. curve.Select(point => point.Soc)],
                    Values = [.. curve.Select(point => point.Kw)]
                },
            };
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException
            or ArgumentException or NullReferenceException)
        {
            throw new InputException("it is cut off, or is not an open-ev-data file.");
        }
    }
}
