using System.Text.Json;
using System.Text.Json.Nodes;

namespace BatteryPlatform.Tests.Page;

/// <summary>The routes that compute what the page draws.</summary>
public sealed class ViewApiTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_live_charge_follows_the_chargers_power_and_coasting_follows_the_rolling_resistance()
    {
        await using Served server = await Served.StartAsync(_box);
        var order = new LiveStep
        {
            Scenario = """
                initial_soc: 0.5
                ambient_c: 20
                cell: {model: nominal, capacity_ah: 100, nominal_voltage_v: 400}
                vehicle: {mass_kg: 1500, drag_coefficient: 1e-9, frontal_area_m2: 1, rolling_resistance: 0.01,
                          max_power_kw: 100, battery_kwh: 40}
                """,
        };
        Task<LiveReading> StepAsync(LiveStep step) => server.SendAsync<LiveReading>(
            "POST", "/api/v1/live/step", JsonSerializer.Serialize(step, ContractJson.Options));

        LiveReading charged = await StepAsync(order with { Seconds = 60, ChargerKw = 20 });
        LiveReading moving = await StepAsync(order with { Seconds = 5, Pedal = 1, State = charged.State });
        LiveReading coasted = await StepAsync(order with { Seconds = 10, State = moving.State });

        // The auxiliaries take 300 W of the charger's power.
        Assert.Equal(-19_700 / 400.0, charged.CurrentA, 1e-9);
        Assert.Equal(0.5 + 19.7 / 60 / 40, charged.Soc, 1e-9);
        Assert.Equal(10 * 0.01 * 9.81, moving.SpeedMS - coasted.SpeedMS, 0.005);
        Assert.Equal(10 * (moving.SpeedMS + coasted.SpeedMS) / 2, coasted.DistanceM, 1e-6);
    }

    [Fact]
    public async Task A_grid_and_a_sorted_page_agree_with_the_exported_table()
    {
        await using Served server = await Served.StartAsync(_box);
        Csv all = (await _box.RunOkAsync("""
            cell: example-18650
            simulate: {protocol: [Discharge at 2 A for 5 minutes]}
            sweep:
              initial_soc: {from: 0.5, to: 1, count: 40}
              ambient_c: [30, 0, 10]
            """, "--server", server.Url)).Results;
        string run = $"/api/v1/runs/{(await server.GetAsync<RunStatus[]>("/api/v1/runs"))[0].Id}";
        const string Volts = "simulate.final_voltage_v";

        SweepGrid grid =
            await server.GetAsync<SweepGrid>($"{run}/grid?value={Volts}&x=initial_soc&x_levels=4&y=ambient_c");
        JsonArray sorted =
            await server.GetAsync<JsonArray>($"{run}/results?sort={Volts}&descending=true&offset=7&limit=5");

        Assert.Equal(12, grid.Cells.Count);
        Assert.All(grid.Cells, cell =>
        {
            double[] inside = [.. all[Volts].Where((_, row) => all["ambient_c"][row] == grid.Y[cell.Y].From
                && all["initial_soc"][row] >= grid.X[cell.X].From && all["initial_soc"][row] <= grid.X[cell.X].To)];
            Assert.Equal((10, inside.Min(), inside.Max()), (cell.Count, cell.Min, cell.Max));
            Assert.Equal(inside.Average(), cell.Mean, 1e-12);
        });
        Assert.Equal(all[Volts].OrderDescending().Skip(7).Take(5), sorted.Select(row => (double)row![Volts]!));
    }

    [Fact]
    public async Task A_thinned_series_keeps_a_peak_of_one_row()
    {
        await using Served server = await Served.StartAsync(_box);
        _box.Write("load.csv", "time_s,current_a\n"
            + string.Concat(
                Enumerable.Range(0, 50_000).Select(second => $"{second},{(second == 31_337 ? 9 : 0.01)}\n")));
        await _box.RunOkAsync("cell: example-18650\nsimulate: {load: load.csv}", "--server", server.Url);
        string id = (await server.GetAsync<RunStatus[]>("/api/v1/runs"))[0].Id;

        JsonNode series = (await server.GetAsync<PointView>($"/api/v1/runs/{id}/view")).Tables["simulate"]!;

        double[] amperes = series["current_a"].Deserialize<double[]>()!;
        Assert.InRange(amperes.Length, 100, 10_000);
        Assert.Equal(31_337, (double)series["time_s"]![Array.IndexOf(amperes, 9)]!);
    }
}
