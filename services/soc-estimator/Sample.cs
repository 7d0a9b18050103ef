namespace BatteryPlatform.SocEstimator;

/// <summary>
/// Readings of one moment, of which any may be NaN. Positive current discharges, and holds until the next.
/// </summary>
/// <param name="TimeMs">Whole milliseconds, so that steps are the same from whatever moment they are counted.</param>
/// <param name="VoltageV">The voltage.</param>
/// <param name="CurrentA">The current.</param>
/// <param name="Celsius">The temperature.</param>
internal readonly record struct Sample(double TimeMs, double VoltageV, double CurrentA, double Celsius)
{
    /// <summary>The readings that it has.</summary>
    public Fields Fields => (double.IsNaN(VoltageV) ? 0 : Fields.Voltage)
        | (double.IsNaN(CurrentA) ? 0 : Fields.Current)
        | (double.IsNaN(Celsius) ? 0 : Fields.Temperature);

    public static double Milliseconds(double seconds) => Math.Round(1000 * seconds);

    /// <summary>Joins readings of different fields. A round lasts until a field comes again.</summary>
    public static List<Sample> Rounds(IEnumerable<Sample> readings)
    {
        List<Sample> rounds = [];
        foreach (Sample reading in readings)
        {
            if (rounds.Count > 0 && (rounds[^1].Fields & reading.Fields) == 0)
            {
                rounds[^1] = rounds[^1].Or(reading);
            }
            else
            {
                rounds.Add(reading);
            }
        }

        return rounds;
    }

    /// <summary>The readings of a pack's mean cell.</summary>
    public Sample PerCell(int series, double parallel) => new(TimeMs, VoltageV / series, CurrentA / parallel, Celsius);

    /// <summary>With what it lacks taken from another.</summary>
    public Sample Or(in Sample other) => new(
        TimeMs,
        double.IsNaN(VoltageV) ? other.VoltageV : VoltageV,
        double.IsNaN(CurrentA) ? other.CurrentA : CurrentA,
        double.IsNaN(Celsius) ? other.Celsius : Celsius);
}

[Flags]
internal enum Fields
{
    None = 0,
    Voltage = 1,
    Current = 2,
    Temperature = 4,
    All = Voltage | Current | Temperature,
}
