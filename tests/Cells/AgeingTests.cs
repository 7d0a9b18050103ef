using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Tests.Cells;

public sealed class AgeingTests : IDisposable
{
    private const string Cycling = "a1: 5e-4, a2: 1e-5, a3: 0.003, a5: 1.1, a6: 0.1, a7: 0.15";
    private const string Calendar = "a9: 1.8e-9, a10: 2, a11: 0.8";
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(500, 0, 0.9006519517)]
    [InlineData(0, 500, 0.8715399989)]
    [InlineData(250, 250, 0.8867277538)]
    [InlineData(1000, 0, 0.744396276)]
    public async Task Cycling_has_the_reference_health(int slowCycles, int fastCycles, double health)
    {
        // A cycle is 2.9 Ah, taken here in halves since a worn cell no longer holds that much.
        static string Group(int cycles, double amps) => cycles == 0 ? "" : $"{{repeat: {2 * cycles}, steps: "
            + $"[Discharge at {amps} A for {1800 * 2.9 / amps} s, Charge at 2.9 A until full]}},";

        Outcome outcome =
            await RunAsync(Cycling, $"max_step_s: 600, protocol: [{Group(fastCycles, 8.7)}{Group(slowCycles, 2.9)}]");

        Assert.Equal(slowCycles + fastCycles, outcome.Ok()["simulate.cycles"], 1e-6);
        Assert.Equal(health, outcome["simulate.final_health"], 1e-6);
    }

    [Theory]
    [InlineData(0.4, 0.980425931)]
    [InlineData(1, 0.9645581031)]
    public async Task A_year_of_storage_has_the_reference_health(double soc, double health) => Assert.Equal(
        health, (await RunAsync(Calendar, "protocol: Rest for 365 days", $"initial_soc: {soc}"))
            .Ok()["simulate.final_health"], 1e-6);

    [Fact]
    public async Task Heat_speeds_calendar_loss_by_arrhenius_law()
    {
        Outcome outcome = await RunAsync(
            Calendar + ", calendar_activation_j_mol: 50000", "protocol: Rest for 10 days", "ambient_c: 45");

        double factor = Math.Exp(50_000 / 8.314462618 * (1 / 298.15 - 1 / 318.15));
        Assert.Equal(
            factor * 1.8e-9 * Math.Cosh(1.2) * 864_000 / 2.9, 1 - outcome.Ok()["simulate.final_health"], 1e-10);
    }

    [Fact]
    public async Task A_worn_cell_holds_less_and_resists_more()
    {
        Outcome outcome =
            await RunAsync("resistance_growth: 2", "protocol: Discharge at 2.9 A until empty", "initial_health: 0.75");

        Assert.Equal(0.75 * 3600, outcome.Ok()["simulate.duration_s"], 1e-6);
        Assert.Equal(3.2 - 2.9 * 0.03 * 1.5, outcome["simulate.final_voltage_v"], 1e-9);
    }

    [Fact]
    public async Task A_current_beyond_the_model_is_rejected() =>
        Assert.Contains(
            "holds only below 15.99 A", (await RunAsync(Cycling, "protocol: Discharge at 16 A for 1 s")).Text("error"));

    [Fact]
    public async Task A_lifetime_ends_at_the_health_limit_with_its_years_cycles_and_trips()
    {
        _box.Write("commute.csv", "time_s,current_a\n0,2.9\n900,0\n");

        Outcome outcome = await RunAsync("a1: 1e-3, a9: 4e-9", """
            cycles: {commute: commute.csv}, lifetime: {until_health: 0.9},
              protocol: [Run commute, Rest for 8 hours, Run commute, Charge at C/2 until full]
            """);

        // Each day takes half a cycle and a day of storage.
        double days = 0.29 / (0.5e-3 + 4e-9 * 86_400);
        Assert.Equal(days, 365.25 * outcome.Ok()["simulate.years"], 1.0);
        Assert.Equal(2 * days, outcome["simulate.trips"], 2.0);
        Assert.Equal(days / 2, outcome["simulate.cycles"], 0.5);
        Assert.Equal(0.9, outcome["simulate.final_health"], 1e-9);
        Assert.Equal("worn", outcome.Text("simulate.stop_reason"));
        Assert.Equal(days, outcome.Table("simulate").Rows.Count, 3.0);
    }

    [Fact]
    public async Task A_planned_trip_is_repeated_with_a_recharge_each_day()
    {
        Outcome outcome = await _box.RunOkAsync(Examples.SyntheticRoute + """
            cell: {base: vehicle, ageing: {a1: 5e-4}}
            initial_soc: 0.9
            drive: {}
            simulate: {lifetime: {max_years: 0.0273785}}
            """);

        Assert.Equal((10, "time"), (outcome["simulate.trips"], outcome.Text("simulate.stop_reason")));
        Assert.Equal(0.9, outcome["simulate.final_soc"], 1e-6);
        Assert.Equal(5e-4 * outcome["simulate.cycles"] / 2.9973, 1 - outcome["simulate.final_health"], 1e-9);
    }

    [Fact]
    public void A_long_series_is_thinned_evenly_and_keeps_both_ends()
    {
        var recorder = new SeriesRecorder(maxRows: 100);

        for (int second = 0; second <= 10_000; second++)
        {
            recorder.Add(new Sample { TimeS = second });
        }

        Assert.Equal(
            [.. Enumerable.Range(0, 79).Select(row => 128.0 * row), 10_000],
            recorder.Column((in row) => row.TimeS));
    }

    private Task<Outcome> RunAsync(string ageing, string simulate, string more = "") => _box.RunAsync(
        $"cell: {{capacity_ah: 2.9, ocv_v: [3.2, 4.2], r0_ohm: 0.03, ageing: {{{ageing}}}}}\nsimulate: "
        + $"{{{simulate}}}\n{more}");
}
