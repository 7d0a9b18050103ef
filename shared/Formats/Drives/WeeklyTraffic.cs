namespace BatteryPlatform.Formats.Drives;

/// <summary>Travel time over free-flow time through a week. It is an assumption, and no measurement.</summary>
internal static class WeeklyTraffic
{
    /// <returns>Hours since Sunday began, or null if the text is no such time.</returns>
    public static double? HourOfWeek(string departure)
    {
        string[] words = departure.Split(' ', 2, StringSplitOptions.TrimEntries);
        int day = Array.FindIndex(Enum.GetNames<DayOfWeek>(), name =>
            words[0].Length >= 3 && name.StartsWith(words[0], StringComparison.OrdinalIgnoreCase));
        return day >= 0 && TimeOnly.TryParse(words[^1], out TimeOnly time) ? 24 * day + time.ToTimeSpan().TotalHours
            : departure is [_, _, _, _, '-', ..] && DateTimeOffset.TryParse(departure, out DateTimeOffset date)
            ? 24 * (int)date.DayOfWeek + date.TimeOfDay.TotalHours
            : null;
    }

    public static double At(double hourOfWeek)
    {
        (double hour, int day) = (hourOfWeek % 24, (int)(hourOfWeek / 24) % 7);
        double Peak(double height, double at, double width) =>
            height * Math.Exp(-0.5 * Math.Pow((hour - at) / width, 2));
        return 1 + (day is 0 or 6 ? Peak(0.15, 14, 3) : Peak(0.45, 8, 1) + Peak(0.15, 13, 3) + Peak(0.5, 17, 1.3));
    }
}
