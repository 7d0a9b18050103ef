namespace BatteryPlatform.Tests.Drives;

public sealed class MeasuredEnergyTests : IDisposable
{
    private static readonly string[] Trips = ["A01", "A07", "A26", "A32", "B11"];

    private readonly Sandbox _box = new();

    private static string Logs =>
        string.Join(", ", Trips.Select(trip => Repository.Data($"vehicles/bmw-i3/Trip{trip}.csv")));

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Each_BMW_trip_is_predicted_from_the_others()
    {
        // The start is the maker's figures alone, so that no trip has a part in its own prediction.
        Outcome outcome = await _box.RunOkAsync($$"""
            vehicle: {base: bmw-i3-60ah, drag_coefficient: 0.29, rolling_resistance: 0.009, cold_rolling_per_k: 0.0001,
                      mass_kg: 1300, motor_losses: {}, drive_efficiency: 0.95, regen_efficiency: 0.92, auxiliary_w: 400}
            drive: {calibrate: [{{Logs}}]}
            """);
        Csv trips = outcome.Table("drive-calibration");

        Assert.All(trips["measured_wh"].Zip([1289, 6550, 1727, 6146, 1754]), pair =>
            Assert.Equal(pair.Second, pair.First, 2.0));
        Assert.InRange(outcome["drive.left_out_error_pct"], 0, 5);
        Assert.All(trips["left_out_error_pct"], error => Assert.InRange(error, -10, 10));

        Csv again = (await _box.RunOkAsync($$"""
            drive: {}
            sweep:
              vehicle: [{{outcome.Folder}}/vehicle.json, bmw-i3-60ah]
              zip: {drive.trace: [{{Logs}}], ambient_c: [30.8, 29.2, 22.4, 29.1, 5.9]}
            """)).Results;
        Assert.All(again["drive.energy_wh"].Index(), row =>
            Assert.Equal(1, row.Item / trips["fitted_wh"][row.Index % 5], 0.002));
    }

    [Fact]
    public async Task Each_Argonne_phase_is_predicted_from_the_others()
    {
        Outcome outcome = await _box.RunOkAsync($$"""
            vehicle: {base: compact-40kwh, mass_kg: 1446, max_charge_c: 2}
            drive: {calibrate: [{{Repository.Data("vehicles/argonne/61508025.txt")}},
              {{Repository.Data("vehicles/argonne/room-temperature.txt")}}]}
            """);
        Csv phases = outcome.Table("drive-calibration");

        Assert.Equal(2664 + 2391 + 877 + 1299, phases["measured_wh"].Sum(), 10.0);
        Assert.All(phases["left_out_error_pct"], error => Assert.InRange(error, -10, 10));
    }

    [Fact]
    public async Task The_EPA_cars_take_what_was_measured_at_the_wall_less_a_charging_loss()
    {
        const double ChargingEfficiency = 0.88;
        double[] milesPerGallon = [175.5, 141.2, 185.3, 170.1, 178.2, 149.0, 169.6, 143.5];
        Csv rows = (await _box.RunOkAsync($$"""
            ambient_c: 20
            drive: {}
            sweep:
              vehicle: [nissan-leaf-40kwh, tesla-model-3-rwd, chevrolet-bolt-euv, mini-cooper-se]
              drive.trace: [{{Repository.Data("cycles/udds.csv")}}, {{Repository.Data("cycles/hwfet.csv")}}]
            """)).Results;
        double[] whPerKm =
            [.. rows["drive.energy_wh"].Zip(rows["drive.distance_m"], (wh, metres) => 1000 * wh / metres)];

        Assert.All(whPerKm.Zip(milesPerGallon), pair =>
            Assert.Equal(1, pair.First / ChargingEfficiency / (33_705 / 1.609344 / pair.Second), 0.1));
    }

    [Fact]
    public async Task An_imported_charging_curve_sets_the_time_of_a_charge()
    {
        string file = Repository.Data("vehicles/open-ev-data.json");
        Assert.Contains("cars match", (await _box.CommandAsync("vehicle", "import", file, "nissan leaf")).Error);
        _box.Write("car.yaml", (await _box.CommandAsync("vehicle", "import", file, "tesla model 3 sr+")).Ok().Out);
        Outcome outcome = await _box.RunOkAsync("""
            vehicle: {base: car.yaml, auxiliary_w: 0}
            cell: {capacity_ah: 3, ocv_v: 4}
            initial_soc: 0
            charge: {strategy: cc-cv, target_soc: 0.52, occupied: false}
            """);

        // Its 50 kWh take a power that rises from 130 kW when empty to 149 kW at 52 %.
        Assert.Equal(3600 * 50 * 0.52 / 19 * Math.Log(149 / 130.0), outcome["charge.duration_s"], 0.01);
    }
}
