using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Protocols;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Tests.Cells;

public sealed class ProtocolTests : IDisposable
{
    // V = 3 + 1.2·SOC − 0.06·I, and a held voltage has τ = 0.06 Ω · 7,200 C / 1.2 V = 360 s.
    private const string Linear =
        "cell: {capacity_ah: 2, ocv_v: [3, 4.2], r0_ohm: 0.06, min_voltage_v: 3, max_voltage_v: 4.2}\n";
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("Discharge at C/3 for 2 hours or until 2.8 V", "Current", 1 / 3.0, 7200.0, null, 2.8)]
    [InlineData("Charge at 1.45 A until 4.15 V", "Current", -1.45, null, null, 4.15)]
    [InlineData("Hold at 4.15 V until 80 mA", "Voltage", 4.15, null, null, 0.08)]
    [InlineData("Rest for 20 minutes (5 second period)", "Current", 0, 1200.0, 5.0, null)]
    [InlineData("  DISCHARGE   at200mW for 1hr 30 min ", "Power", 0.2, 5400.0, null, null)]
    [InlineData("discharge at 500 mOhm for 1 m or until < 3300 mV", "Resistance", 0.5, 60.0, null, 3.3)]
    [InlineData("Charge at 500 mC until 80% SOC", "Current", -0.5, null, null, 0.8)]
    [InlineData("Charge at 1.5 kW until 45 °C or 4.1V, clipped", "Power", -1500, null, null, 45.0)]
    [InlineData("Hold at 4.2V until C/50 (0.5 s period)", "Voltage", 4.2, null, 0.5, 0.02)]
    public void Sentences_are_read(
        string text, string control, double value, double? seconds, double? period, double? limit)
    {
        Step step = StepParser.Parse(text);

        Assert.Equal(
            (Enum.Parse<Control>(control), value, seconds, period, limit),
            (step.Control, step.Setting.Value, step.DurationS, step.PeriodS, step.Conditions.Select(
                c => (double?)c.Amount.Value).FirstOrDefault()));
    }

    [Fact]
    public void A_mangled_sentence_is_read_or_refused_and_nothing_else()
    {
        const string Words = "Charge Hold Rest Run at for or until ( ) period 1 0 1e99 -2 .5 C C/0 / A mV kW Ohm % SOC "
            + "°C h min < > , clipped full";
        string[] words = Words.Split(' ');
        var random = new SeededRandom(3, "sentences");
        string Word() => words[(int)(random.Uniform() * words.Length)];
        int read = 0;
        for (int trial = 0; trial < 20_000; trial++)
        {
            string text = string.Join(' ', "Charge at 1 C for 1 h or until 1 mV".Split(' ')
                .Select(word => random.Uniform() < 0.2 ? Word() : word));
            Exception? error =
                Record.Exception(() => Assert.True(double.IsFinite(StepParser.Parse(text).Setting.Value)));
            Assert.True(error is null or InputException, $"{text}: {error}");
            read += error is null ? 1 : 0;
        }

        Assert.InRange(read, 1000, 10_000);
    }

    [Theory]
    [InlineData("Dischrge at 1C for 1 hour", "cannot be read")]
    [InlineData("Discharge at 1C for 1 fortnight", "cannot be read from")]
    [InlineData("Charge at 1 A until 4,1 V", "decimal point")]
    [InlineData("Discharge at 1C", "can never end")]
    [InlineData("Charge at 1 A until 5 V", "above the battery's limit of 4.2 V")]
    [InlineData("Charge at 1 A until 50 mA", "current is constant")]
    [InlineData("Hold at 4.1 V until 4 V", "voltage is held")]
    [InlineData("Hold at 4.1 V until 0 A", "only tends to 0")]
    [InlineData("Hold at 4.5 V for 1 hour", "above the battery's limit")]
    [InlineData("Rest until 50% SOC", "does not change")]
    [InlineData("Charge at 1C until 45 degC", "keeps its temperature")]
    [InlineData("Charge at 1C until 180% SOC", "beyond 0 to 100")]
    [InlineData("Run us06", "names no load")]
    public async Task A_bad_step_is_named_with_its_line(string step, string cause)
    {
        string line = Assert.Single(
            (await _box.RunAsync($"{Linear}simulate:\n  protocol:\n  - Rest for 1 s\n  - {step}")).Refusal());

        Assert.Contains($"test.yaml:5: the step \"{step}\"", line);
        Assert.Contains(cause, line);
    }

    [Fact]
    public async Task A_step_that_turns_out_never_to_end_fails_by_name()
    {
        Outcome outcome = await RunAsync("Rest until 3.5 V");

        Assert.Equal("failed", outcome.Text("status"));
        Assert.Contains("\"Rest until 3.5 V\"", outcome.Text("error"));
    }

    [Fact]
    public async Task Each_step_stops_at_the_exact_crossing()
    {
        Outcome outcome = await RunAsync(
            "Discharge at C/3 for 9 hours or until 3.3001 V, Charge at 1.45 A until 4.15 V, Hold at 4.15 V until 80 mA,"
            + "Discharge at 2 Ohm until 50% SOC");

        (double low, double high, double held) = ((0.3001 + 0.04) / 1.2, (1.15 - 0.087) / 1.2, (1.15 - 0.0048) / 1.2);
        double[] seconds = outcome.Ok().Table("simulate-steps")["duration_s"];
        Assert.Equal(3 * 3600 * (1 - low), seconds[0], 1e-6);
        Assert.Equal((high - low) * 7200 / 1.45, seconds[1], 1e-6);
        Assert.Equal(360 * Math.Log(1.45 / 0.08), seconds[2], 0.005);
        Assert.Equal(2.06 * 7200 / 1.2 * Math.Log((3 + 1.2 * held) / 3.6), seconds[3], 1e-4);
        Assert.Equal(["voltage", "voltage", "current", "soc"], outcome.Table("simulate-steps").Texts("stop_reason"));
    }

    [Fact]
    public async Task A_voltage_limit_stops_a_step_or_clips_it()
    {
        Outcome stopped = await RunAsync("Discharge at 1C for 1 hour");
        Outcome clipped = await RunAsync("Discharge at 1C for 1 hour clipped");

        Assert.Equal(0.9 * 3600, stopped.Ok()["simulate.duration_s"], 1e-6);
        Assert.Equal("min-voltage", stopped.Text("simulate.stop_reason"));
        Assert.Contains("ended early", stopped.Out);
        Assert.Equal(0.1 / Math.E, clipped.Ok()["simulate.final_soc"], 1e-6);
        Assert.Equal(3, clipped["simulate.min_voltage_v"], 1e-12);
    }

    [Fact]
    public async Task A_temperature_limit_ends_a_step()
    {
        Outcome outcome =
            await RunAsync("Discharge at 2 A until 30 °C", "cell.heat_capacity_j_k=48", "cell.heat_transfer_w_k=0");

        Assert.Equal(5 * 48 / (4 * 0.06), outcome.Ok()["simulate.duration_s"], 1e-6);
    }

    [Fact]
    public async Task Groups_repeat_and_a_period_sets_the_rows()
    {
        Outcome outcome =
            await RunAsync(
                "{repeat: 3, steps: [{repeat: 2, step: Discharge at 1C for 60 s (20 s period)}, Rest for "
                + "90 s (1 min period)]}");

        Assert.Equal(0.9, outcome.Ok()["simulate.final_soc"], 1e-12);
        Assert.Equal([0, 20, 40, 60, 60, 80, 100, 120, 120, 180, 210, 210], outcome.Table("simulate")["time_s"][..12]);
        Assert.Equal(9, outcome.Table("simulate")["step"][^1]);
    }

    [Fact]
    public async Task A_drive_cycle_plays_once_or_repeats_until_a_condition()
    {
        _box.Write("cycle.csv", "# time [s], current [A]\n0,4\n10,-2\n20,0\n");

        Outcome outcome = await RunAsync(
            "Run city, Run city for 45 s, Run city until 50% SOC",
            "simulate.cycles={city: cycle.csv}",
            "initial_soc=0.75");

        // Each round takes 20 C net. 80 C are gone, 84 rounds take 1,680 C, and the last 40 C take 10 s.
        Assert.Equal(
            [20, 45, 84 * 20 + 10],
            outcome.Ok().Table("simulate-steps")["duration_s"],
            (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public async Task It_starts_from_a_voltage()
    {
        Assert.Equal(
            0.75,
            (await RunAsync("Rest for 1 s", "initial_voltage_v=7.8", "pack.series=2")).Ok()["simulate.final_soc"],
            1e-12);
        Assert.Contains(
            "rests between 3 and 4.2 V", (await RunAsync("Rest for 1 s", "initial_voltage_v=5")).Refusal()[0]);
    }

    [Fact]
    public async Task A_held_voltage_is_stable_at_a_long_step()
    {
        string[] stiff = ["cell.rc=[{r_ohm: 0.3, tau_s: 0.5}]", "simulate.max_step_s=100"];

        Csv rows = (await RunAsync("Hold at 3.9 V for 1000 s", stiff)).Ok().Table("simulate");

        Assert.Equal(0.3 / 0.36 * Math.Exp(-1000 / (0.36 * 6000)), rows["current_a"][^1], 1e-3);
    }

    [Fact]
    public async Task More_power_than_the_cell_can_give_is_infeasible_at_that_time()
    {
        _box.Write("load.csv", "time_s,power_w\n0,0\n17,80\n30,0\n");

        Outcome outcome = await _box.RunAsync(Linear + "simulate: {load: load.csv}");

        Assert.Equal("infeasible", outcome.Text("status"));
        Assert.Contains(
            $"At 17 s the load asks for 80 W, but the battery can give at most {4.2 * 4.2 / 0.24} W",
            outcome.Text("error"));
        Assert.DoesNotContain("NaN", outcome.File("results.csv"));
    }

    [Fact]
    public async Task A_load_is_followed_to_its_end_with_its_temperature_unless_asked_to_stop()
    {
        _box.Write("load.csv", "time_s,current_a,temperature_c\n100,2,10\n3400,2,-5\n3500.5,0,0\n");
        const string Scenario = Linear + "simulate: {load: load.csv}";

        Outcome followed =
            await _box.RunOkAsync(Scenario, "--set", "cell.heat_capacity_j_k=1", "--set", "cell.heat_transfer_w_k=0");
        Outcome stopped = await _box.RunOkAsync(Scenario, "--set", "simulate.at_voltage_limit=stop");

        Assert.Equal([100, 3400, 3500.5], followed.Table("simulate")["time_s"]);
        Assert.Equal([10, -5, 0], followed.Table("simulate")["temperature_c"]);
        Assert.Equal((3400.5, 10), (followed["simulate.duration_s"], followed["simulate.max_temperature_c"]));
        Assert.Equal(3340, followed["simulate.limit_crossed_s"], 1.0);
        Assert.Equal(3240, stopped["simulate.duration_s"], 1e-4);
    }

    [Theory]
    [InlineData("voltage_v", 3.6, 10)]
    [InlineData("resistance_ohm", 2.04, 2)]
    public async Task A_load_may_hold_voltage_or_resistance(string column, double value, double amps)
    {
        _box.Write("load.csv", $"time_s,{column}\n0,{value}\n1,{value}\n");

        Assert.Equal(
            amps,
            (await _box.RunOkAsync(Linear + "simulate: {load: load.csv}")).Table("simulate")["current_a"][0],
            1e-12);
    }

    private Task<Outcome> RunAsync(string steps, params string[] changes) =>
        _box.RunAsync(
            $"{Linear}simulate: {{protocol: [{steps}]}}", [.. changes.SelectMany(change => new[] { "--set", change })]);
}
