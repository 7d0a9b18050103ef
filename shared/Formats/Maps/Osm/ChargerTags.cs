using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats.Maps.Osm;

/// <summary>What OpenStreetMap's tags say of a charging station.</summary>
internal static partial class ChargerTags
{
    public static bool IsPublicForCars(Tags tags) =>
        tags["amenity"] == "charging_station" && !RoadTags.IsClosed(tags["access"])
            && (tags["motorcar"] ?? tags["motor_vehicle"]) switch
            {
                null => !tags.Exists(tag =>
                    tag is ("bicycle" or "scooter" or "boat" or "bus" or "hgv", "yes" or "designated"))
                    || (tags["hgv"] ?? tags["bus"]) is not "designated"
                    && tags.Exists(tag => CarSocket().IsMatch(tag.Key)),
                var access => !RoadTags.IsClosed(access),
            };

    /// <summary>The greatest power that any output tag states, or NaN.</summary>
    public static double PowerKw(Tags tags) => tags
        .Where(tag => tag.Key.EndsWith("output", StringComparison.Ordinal))
        .SelectMany(tag => Kilowatts(tag.Value))
        .Where(kilowatts => kilowatts is >= 1 and <= 5000)
        .DefaultIfEmpty(double.NaN)
        .Max();

    /// <summary>In 22+11+3,7 kW each number has the unit that follows it. In 2x 11kW the 2 is a count.</summary>
    private static IEnumerable<double> Kilowatts(string text)
    {
        string unit = "";
        foreach (Match match in Amount().Matches(text).Reverse())
        {
            unit = match.Groups[2].Success ? match.Groups[2].Value.ToLowerInvariant() : unit;
            double number = double.Parse(match.Groups[1].Value.Replace(',', '.'));
            yield return unit switch
            {
                "kw" or "kva" => number,
                "mw" => 1000 * number,
                "w" => number / 1000,
                "" => number > 1000 ? number / 1000 : number,
                _ => 0,
            };
            unit = unit is "x" or "×" ? "" : unit;
        }
    }

    [GeneratedRegex(@"([0-9]{1,7}(?:[.,][0-9]{1,3})?)\s*(kw|kva|mw|w|v|a|x|×)?", RegexOptions.IgnoreCase)]
    private static partial Regex Amount();

    [GeneratedRegex("^socket:(type[123]|chademo|tesla|nacs|gb_)")]
    private static partial Regex CarSocket();
}
