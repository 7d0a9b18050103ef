namespace BatteryPlatform.Formats;

/// <summary>Numbers for people to read.</summary>
internal static class Units
{
    /// <summary>Four significant digits, but every digit before the point.</summary>
    public static string Number(double value) =>
        Math.Abs(value) >= 1000 ? value.ToString("N0") : (value + 0.0).ToString("G4");

    public static string Bytes(long bytes) =>
        bytes >= 1e9 ? $"{bytes / 1e9:0.0} GB" : bytes >= 1e6 ? $"{bytes / 1e6:0.0} MB" : $"{bytes / 1e3:0} kB";

    public static string Duration(double seconds) => Math.Round(seconds) switch
    {
        < 120 => $"{seconds:0.#} s",
        < 3600 and var s => $"{(int)s / 60} min {s % 60} s",
        < 3 * 86400 and var s => $"{(int)Math.Round(s / 60) / 60} h {Math.Round(s / 60) % 60} min",
        < 3 * 365.25 * 86400 => $"{seconds / 86400:0.#} days",
        _ => $"{seconds / (365.25 * 86400):0.##} years",
    };

    /// <summary>A result as a label and a value, going by the unit at the end of its column's name.</summary>
    public static string Describe(string column, double value)
    {
        int cut = column.LastIndexOf('_');
        string? amount = column[(cut + 1)..] switch
        {
            "s" => Duration(value),
            "m" => Math.Abs(value) >= 5000 ? $"{Number(value / 1000)} km" : $"{Number(value)} m",
            "wh" => Math.Abs(value) >= 1000 ? $"{Number(value / 1000)} kWh" : $"{Number(value)} Wh",
            "w" => Math.Abs(value) >= 1000 ? $"{Number(value / 1000)} kW" : $"{Number(value)} W",
            "ah" => $"{Number(value)} Ah",
            "a" => $"{Number(value)} A",
            "v" => $"{Number(value)} V",
            "mv" => $"{Number(value)} mV",
            "c" => $"{value:0.0} °C",
            "pct" => $"{value:0.00} %",
            _ => null,
        };
        string label =
            (amount is null ? column : column[..cut]).Replace('_', ' ').Replace("soc", "SOC").Replace("rmse", "RMSE");
        amount ??= column.EndsWith("soc", StringComparison.Ordinal) ? $"{value * 100:0.0} %" : Number(value);
        return $"{label} {amount}";
    }
}
