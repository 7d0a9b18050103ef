namespace BatteryPlatform.Formats.Maps.Osm;

/// <summary>What OpenStreetMap's tags on roads mean to a car.</summary>
internal static class RoadTags
{
    /// <summary>The roads that cars use, each with the speed in km/h that is assumed where no limit is known.</summary>
    public static IReadOnlyDictionary<string, float> AssumedKmH { get; } = new Dictionary<string, float>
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

    /// <summary>
    /// An edge with the speed in each direction, and 0 where a car may not go; or null if it is no road.
    /// </summary>
    public static RoadEdge? Road(Tags tags)
    {
        if (tags["highway"] is not { } kind || !AssumedKmH.TryGetValue(kind, out float assumedKmH)
            || IsClosed(Access(tags)))
        {
            return null;
        }

        bool implied = kind == "motorway" || tags["junction"] is "roundabout" or "circular";
        string oneWay = tags["oneway:motorcar"] ?? tags["oneway:motor_vehicle"] ?? tags["oneway"]
            ?? (implied ? "yes" : "no");
        float? bothWays = SpeedLimits.KmH(
            tags["maxspeed"] ?? tags["zone:maxspeed"] ?? tags["maxspeed:type"] ?? tags["source:maxspeed"], assumedKmH);
        float Speed(string limit, string access) => IsClosed(tags[access])
            ? 0
            : (SpeedLimits.KmH(tags[limit], assumedKmH) ?? bothWays ?? assumedKmH) / 3.6f;

        // A reversible road changes its direction by the hour, so neither can be relied on.
        return oneWay == "reversible" ? null : new RoadEdge
        {
            ForwardMS = oneWay is "-1" or "reverse" ? 0 : Speed("maxspeed:forward", "motor_vehicle:forward"),
            BackwardMS = oneWay is "yes" or "true" or "1" ? 0 : Speed("maxspeed:backward", "motor_vehicle:backward"),
            OffGround = tags["tunnel"] is not (null or "no") || tags["bridge"] is not (null or "no"),
        };
    }

    public static PointKind KindOf(Tags node) =>
        node["barrier"] is { } barrier && (Access(node) is { } access
            ? IsClosed(access)
            : barrier is "bollard" or "block" or "cycle_barrier" or "bus_trap" or "jersey_barrier" or "stile")
            ? PointKind.Barrier
            : node["highway"] == "traffic_signals" ? PointKind.Signal : PointKind.Plain;

    /// <returns>True if the turn is the only one allowed, false if it is banned, and null if a car is not
    /// bound.</returns>
    public static bool? Restriction(Tags relation)
    {
        string? rule = relation["restriction:motorcar"] ?? relation["restriction:motor_vehicle"]
            ?? relation["restriction"];
        return rule is null || relation["except"]?.Contains("motorcar") == true
            || relation["except"]?.Contains("motor_vehicle") == true ? null
            : rule.StartsWith("only_", StringComparison.Ordinal) ? true
            : rule.StartsWith("no_", StringComparison.Ordinal) && !rule.EndsWith("_on_red", StringComparison.Ordinal)
            ? false
            : null;
    }

    public static bool IsClosed(string? access) => access is not null && Array.TrueForAll(
        access.Split(';', StringSplitOptions.TrimEntries),
        who => who is "no" or "private" or "agricultural" or "forestry" or "military" or "emergency" or "restricted");

    private static string? Access(Tags tags) =>
        tags["motorcar"] ?? tags["motor_vehicle"] ?? tags["vehicle"] ?? tags["access"];
}
