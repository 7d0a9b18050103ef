namespace BatteryPlatform.Formats.Maps.Osm;

/// <summary>Speed limits as mappers spell them.</summary>
internal static class SpeedLimits
{
    private const float Mph = 1.609344f, Walk = 7, AdvisedOnMotorways = 130;

    /// <param name="text">Such as 50, 30 mph, none, walk, DE:urban or 50; 40, of which the lowest counts.</param>
    /// <param name="assumedKmH">The speed of such a road without a limit. It bounds a limit that no sign
    /// states.</param>
    /// <returns>Null if it states no speed.</returns>
    public static float? KmH(string? text, float assumedKmH)
    {
        float? lowest = null;
        foreach (string part in text?.Split([';', '|'], StringSplitOptions.TrimEntries) ?? [])
        {
            lowest = One(part.ToLowerInvariant(), assumedKmH) is { } kmH ? Math.Min(kmH, lowest ?? kmH) : lowest;
        }

        return lowest;
    }

    private static float? One(string text, float assumedKmH)
    {
        string country = text is [_, _, ':' or '-', ..] ? text[..2] : "";
        string rule = text[(text.LastIndexOf(':') + 1)..].Replace("zone", "");
        bool miles = rule.Contains("mph") || country is "gb" or "uk" or "us";
        int digits = rule.TakeWhile(letter => char.IsAsciiDigit(letter) || letter == '.').Count();
        if (float.TryParse(rule.AsSpan(0, digits), out float number))
        {
            return number is >= 1 and <= 300 ? number * (miles ? Mph : rule.Contains("knots") ? 1.852f : 1) : null;
        }

        // Where the law allows 100 km/h on any country lane, nobody drives that on one.
        float Lawful(float kmH) => assumedKmH < 60 ? Math.Min(kmH, assumedKmH + 10) : kmH;
        return rule switch
        {
            "none" => assumedKmH > 100 ? AdvisedOnMotorways : assumedKmH,
            "walk" or "living_street" => Walk,
            "bicycle_road" => 30,
            "urban" or "nsl_restricted" => country is "ru" or "by" ? 60 : miles ? 30 * Mph : 50,
            "rural" => Lawful(country is "de" or "at" ? 100 : country is "fr" or "ch" or "nl" or "dk" or "no" or "fi"
                ? 80
                : 90),
            "nsl_single" or "national" => Lawful(60 * Mph),
            "nsl_dual" => 70 * Mph,
            "motorway" => miles ? 70 * Mph : country is "ch" or "es" or "pt" or "be" ? 120 : country == "ru"
                ? 110
                : AdvisedOnMotorways,
            _ => null,
        };
    }
}
