namespace BatteryPlatform.SocEstimator.Live.Lines;

/// <summary>The built-in mappings.</summary>
internal static class Presets
{
    /// <summary>
    /// For producers that send only changes. A longer silence is taken as a gap, since the link may be down.
    /// </summary>
    private const double ChangesHoldS = 7200;

    private const string Traction = "TractionBattery";

    public static IReadOnlyDictionary<string, FieldMapping> All { get; } = new Dictionary<string, FieldMapping>
    {
        ["tesla"] = new()
        {
            Vehicle = Named("vin"),
            Time = Named("createdAt", "created_at"),
            VoltageV = Named("PackVoltage"),
            CurrentA = Charging("PackCurrent"),
            TemperatureC = Named("ModuleTempMax"),
            HoldS = ChangesHoldS,
        },
        ["vss"] = new()
        {
            Vehicle = Named("vehicle", "vin"),
            Time = Named("ts", "time", "timestamp"),
            VoltageV = Named($"{Traction}.CurrentVoltage"),
            CurrentA = Charging($"{Traction}.CurrentCurrent"),
            TemperatureC = Named($"{Traction}.Temperature.Average"),
        },
        ["telegraf"] = new()
        {
            Vehicle = Named("tags.vehicle", "tags.vin"),
            Time = Named("timestamp"),
            VoltageV = Named("fields.voltage_v"),
            CurrentA = Named("fields.current_a"),
            TemperatureC = Named("fields.temperature_c"),
        },
        ["ovms"] = new()
        {
            VoltageV = Named("v.b.voltage"),
            CurrentA = Named("v.b.current"),
            TemperatureC = Named("v.b.temp"),
            HoldS = ChangesHoldS,
        },

        // Chargers and inverters have a Dc/0 too, which is not the battery's.
        ["victron"] = new()
        {
            VoltageV = Named("Dc.Battery.Voltage", "battery.*.Dc.0.Voltage"),
            CurrentA = Charging("Dc.Battery.Current", "battery.*.Dc.0.Current"),
            TemperatureC = Named("Dc.Battery.Temperature", "battery.*.Dc.0.Temperature"),
            HoldS = ChangesHoldS,
        },
    };

    /// <summary>Users of release 0.1.0 may have stored mappings under the other names, which then go first.</summary>
    public static bool IsReserved(string name) => name is "tesla" or "vss";

    private static MappedField Named(params string[] names) => new() { Names = names };

    /// <summary>A current that is positive into the battery.</summary>
    private static MappedField Charging(params string[] names) => Named(names) with { Scale = -1 };
}
