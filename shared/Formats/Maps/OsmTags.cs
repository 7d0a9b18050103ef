using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats.Maps;

/// <summary>What OpenStreetMap's tags mean to a car.</summary>
internal static partial class OsmTags
{
    /// <summary>
    /// The roads that cars use, each with the speed in km/h that is assumed where no limit is tagged.
    /// </summary>
    private static readonly Dictionary<string, float> Roads = new()
    {
        ["motorway"] = 120,
        ["motorway_link"] = 60,
        ["trunk"] = 90,
        ["trunk_link"] = 50,
        ["primary"] = 70,
        ["primary_link"] = 50,
        ["secondary"] = 60,
        ["secondary_link"] = 40,
        ["tertiary"] = 50,
        ["tertiary_link"] = 40,
        ["unclassified"] = 40,
        ["road"] = 30,
        ["residential"] = 30,
        ["service"] = 20,
        ["living_street"] = 7,
    };

    /// <summary>The speed limit in each direction, with 0 where a car may not go; or null if it is no road.</summary>
    public static RoadPiece? Road(Func<string, string?> tag)
    {
        if (tag("highway") is not { } kind || !Roads.TryGetValue(kind, out float assumedKmH)
            || IsClosed(tag("motorcar") ?? tag("motor_vehicle") ?? tag("vehicle") ?? tag("access")))
        {
            return null;
        }

        bool impliedOneWay = kind == "motorway" || tag("junction") is "roundabout" or "circular";
        string oneWay = tag("oneway") ?? (impliedOneWay ? "yes" : "no");
        float Limit(string direction) => (SpeedKmH(tag(direction) ?? tag("maxspeed")) ?? assumedKmH) / 3.6f;
        return new RoadPiece(
            0,
            0,
            oneWay is "-1" or "reverse" ? 0 : Limit("maxspeed:forward"),
            oneWay is "yes" or "true" or "1" ? 0 : Limit("maxspeed:backward"),
            tag("tunnel") is not (null or "no") || tag("bridge") is not (null or "no"));
    }

    public static bool IsPublicCharger(Func<string, string?> tag) =>
        tag("amenity") == "charging_station" && !IsClosed(tag("access")) && tag("motorcar") != "no";

    /// <summary>The greatest power that any of a charger's output tags states.</summary>
    public static double? ChargerKw(IEnumerable<(string Key, string Value)> tags) => tags
        .Where(tag => tag.Key.EndsWith("output", StringComparison.Ordinal))
        .SelectMany(tag => Kilowatts().Matches(tag.Value))
        .Select(match => (double?)double.Parse(match.Groups[1].Value.Replace(',', '.')))
        .Where(kilowatts => kilowatts > 0)
        .Max();

    private static bool IsClosed(string? access) => access is "no" or "private" or "agricultural" or "forestry";

    private static float? SpeedKmH(string? text) => Speed().Match(text ?? "") is { Success: true } match
        ? float.Parse(match.Groups[1].Value) * (match.Groups[2].Success ? 1.609344f : 1)
        : null;

    [GeneratedRegex(@"^\s*([1-9][0-9]{0,2})\s*(mph)?")]
    private static partial Regex Speed();

    [GeneratedRegex(@"([0-9]{1,4}(?:[.,][0-9]+)?)\s*kW", RegexOptions.IgnoreCase)]
    private static partial Regex Kilowatts();
}
