namespace BatteryPlatform.Tests.Telemetry;

/// <summary>Simulated telemetry of a 96s2p pack under a wavering load.</summary>
internal static class Lines
{
    public const string Pack = """{"cell": "panasonic-18650pf", "series": 96, "parallel": 2}""";
    public const long Epoch = 1_780_000_000;

    public static (double Volts, double Amps) At(int second) =>
        (Math.Round(370 - second / 200.0 - 4 * Math.Sin(second / 7.0), 2),
            Math.Round(3 + 2.5 * Math.Sin(second / 7.0), 2));

    public static string Line(string vehicle, int second) =>
        $$"""{"vehicle":"{{vehicle}}","time":{{Epoch + second}},"voltage_v":{{At(second).Volts}},"""
        + $$""" "current_a":{{At(second).Amps}},"temperature_c":21}""";

    public static string Of(string vehicle, IEnumerable<int> seconds) =>
        string.Join('\n', seconds.Select(second => Line(vehicle, second)));

    public static string Of(string vehicle, int first, int count) => Of(vehicle, Enumerable.Range(first, count));

    public static Task<VehicleStatus> PutAsync(this Served server, string vehicle, string settings = Pack) =>
        server.SendAsync<VehicleStatus>("PUT", $"/api/v1/vehicles/{vehicle}", settings);

    public static Task<TelemetryReceipt> PostAsync(this Served server, string lines, string query = "") =>
        server.SendAsync<TelemetryReceipt>("POST", $"/api/v1/telemetry{query}", lines);

    public static Task<VehicleStatus> VehicleAsync(this Served server, string vehicle) =>
        server.GetAsync<VehicleStatus>($"/api/v1/vehicles/{vehicle}");

    public static Task<VehicleHistory> HistoryAsync(this Served server, string vehicle, string query = "") =>
        server.GetAsync<VehicleHistory>($"/api/v1/vehicles/{vehicle}/history{query}");

    /// <summary>Checks that a vehicle's estimate is, to the bit, that of so many clean samples.</summary>
    public static async Task AssertCleanAsync(this Served server, string vehicle, int samples)
    {
        string twin = $"clean-{Guid.NewGuid():N}";
        await server.PutAsync(twin);
        await server.PostAsync(Of(twin, 0, samples));
        (VehicleStatus clean, VehicleStatus actual) = (await server.VehicleAsync(twin),
            await server.VehicleAsync(vehicle));

        Assert.NotNull(clean.Soc);
        Assert.Equal((clean.Time, clean.Soc, clean.SocDeviation), (actual.Time, actual.Soc, actual.SocDeviation));
    }
}
