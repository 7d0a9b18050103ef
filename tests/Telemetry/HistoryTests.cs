using BatteryPlatform.SocEstimator.Live.Vehicles;
using Parquet;

namespace BatteryPlatform.Tests.Telemetry;

public sealed class HistoryTests : IDisposable
{
    /// <summary>Enough for the vehicle's share to be saved twice.</summary>
    private const int Seconds = 16_000;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Every_estimate_is_kept_through_saves_restarts_and_new_settings()
    {
        List<VehicleEstimate> estimates = [];
        for (int first = 0; first < Seconds; first += Seconds / 4)
        {
            await using Served brief = await Served.StartAsync(_box);
            await brief.PutAsync("car", first < Seconds / 2 ? Lines.Pack : Lines.Pack.Replace("2}", "3}"));
            estimates.AddRange(
                (await brief.PostAsync(Lines.Of("car", first, Seconds / 4), "?estimates=true")).Estimates!);
        }

        await using Served server = await Served.StartAsync(_box);
        IReadOnlyList<HistoryEntry> rows = (await server.HistoryAsync("car")).Rows;
        string iso = $"{DateTimeOffset.FromUnixTimeSeconds(Lines.Epoch + 9000).ToOffset(TimeSpan.FromHours(2)):o}";
        VehicleHistory part = await server.HistoryAsync("car", $"?from={Lines.Epoch + 5000}&to={iso}&limit=4000");

        Assert.Equal(estimates.Select(each => each.Time!.Value), rows.Select(row => row.Time));
        Assert.All(estimates.Zip(rows), pair => Assert.Equal(pair.First.Soc!.Value, pair.Second.Soc!.Value, 1e-6));
        Assert.Equal(Lines.At(77), (rows[77].VoltageV!.Value, rows[77].CurrentA!.Value));
        Assert.Equal(rows.Skip(5000).Take(4000), part.Rows);
        Assert.Equal(Lines.Epoch + 9000, part.Next);

        await server.Http.DeleteAsync("/api/v1/vehicles/car");
        await server.PutAsync("car");
        Assert.Empty((await server.HistoryAsync("car")).Rows);
    }

    [Fact]
    public void Thinning_keeps_the_charge_and_the_gaps()
    {
        var random = new Random(1);
        double timeMs = 0;
        HistoryRow[] rows = [.. Enumerable.Range(0, 2000).Select(row => new HistoryRow
        {
            FollowsGap = row % 333 == 0,
            TimeMs = timeMs += row % 333 == 0 ? 1e6 : 1000 * random.Next(1, 4),
            CurrentA = random.Next(-50, 200),
        })];
        static double Coulombs(HistoryRow[] some) => some.Zip(some.Skip(1)).Where(pair => !pair.Second.FollowsGap)
            .Sum(pair => pair.First.CurrentA * (pair.Second.TimeMs - pair.First.TimeMs) / 1000);

        HistoryRow[] thin = [.. HistoryRow.Thin(rows, 20_000)];

        Assert.InRange(thin.Length, 170, 220);
        Assert.Equal(1, Coulombs(thin) / Coulombs(rows), 1e-6);
        Assert.Equal(7, thin.Count(row => row.FollowsGap));
    }

    [Theory]
    [InlineData("BATTERY_HISTORY_WHOLE_DAYS", "1e-6", 1600, 3500)]
    [InlineData("BATTERY_HISTORY_DAYS", "1e-6", 1, 200)]
    [InlineData("BATTERY_HISTORY_MB", "0.4", 7000, 9000)]
    public async Task History_is_thinned_and_dropped(string setting, string value, int least, int most)
    {
        _box.Environment[setting] = value;
        await using Served server = await Served.StartAsync(_box);
        await server.PutAsync("car");
        await server.PostAsync(Lines.Of("car", 0, Seconds / 2));
        await server.PostAsync(Lines.Of("car", Seconds / 2, Seconds / 2));

        IReadOnlyList<HistoryEntry> rows = [];
        await Wait.UntilAsync(
            async () => (rows = (await server.HistoryAsync("car")).Rows).Count <= most, () => $"{rows.Count} rows");

        Assert.InRange(rows.Count, least, most);
        Assert.Equal(Lines.Epoch + Seconds - 1, rows[^1].Time);
    }

    [Fact]
    public async Task Logged_use_is_exported_and_can_be_simulated_with_no_charge_counted_in_its_gap()
    {
        int[] seconds = [.. Enumerable.Range(0, 600), .. Enumerable.Range(4000, 600)];
        await using (Served server = await Served.StartAsync(_box))
        {
            await server.PutAsync("car");
            await server.PostAsync(Lines.Of("car", seconds));
        }

        Outcome use = (await _box.ExportAsync("fleet", "export", "car")).Ok();
        string scenario = $$"""
            cell: example-18650
            pack: {series: 96, parallel: 2}
            initial_soc: 0.9
            simulate: {load: {{use.Folder}}/load.csv}
            """;
        Outcome simulated = await _box.RunOkAsync(scenario);
        Outcome inspected = await _box.CommandAsync("inspect", $"{use.Folder}/history.parquet");

        await using ParquetReader parquet = await ParquetReader.CreateAsync($"{use.Folder}/history.parquet");
        Assert.Equal(seconds.Length, parquet.RowGroups.Sum(group => group.RowCount));
        Assert.Equal(seconds.Select(second => Lines.At(second).Volts), use.Table("history")["voltage_v"]);
        Assert.Equal(
            seconds[..^1].Sum(second => Lines.At(second).Amps) / 3600, simulated["simulate.discharged_ah"], 1e-6);
        Assert.Contains("74 % of the time lies in gaps (1)", use.Out);
        Assert.Contains("voltage_v", inspected.Ok().Out);
        Assert.Contains(
            "exists already", (await _box.CommandAsync("fleet", "export", "car", "--out", use.Folder)).Error);
    }

    [Fact]
    public async Task A_vehicle_that_sends_nothing_is_listed_as_silent()
    {
        _box.Environment["BATTERY_SILENT_VEHICLE_S"] = "2";
        await using Served server = await Served.StartAsync(_box);
        await Task.WhenAll(server.PutAsync("quiet"), server.PutAsync("busy"));
        int second = 0;

        await Wait.UntilAsync(async () =>
        {
            await server.PostAsync(Lines.Line("busy", second++));
            return (await _box.CommandAsync("status", "--server", server.Url)).Out.Contains("2, of which 1 are silent");
        });

        await server.PostAsync(Lines.Line("busy", second));
        VehiclePage silent = await server.GetAsync<VehiclePage>("/api/v1/vehicles?silent=true");
        Assert.Equal([("quiet", true)], silent.Vehicles.Select(car => (car.Vehicle, car.Silent)));
    }
}
