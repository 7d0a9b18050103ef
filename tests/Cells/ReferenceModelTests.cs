using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.Tests.Cells;

public sealed class ReferenceModelTests : IDisposable
{
    private const string ScottsCell = """
        cell:
          capacity_ah: 2.5
          ocv_v: [3.00, 3.45, 3.55, 3.62, 3.67, 3.74, 3.83, 3.92, 4.00, 4.09, 4.20]
          r0_ohm: 0.05
          rc: [{r_ohm: 0.02, tau_s: 30}]
          nominal_voltage_v: 3.7

        """;

    private static readonly (double Watts, double Seconds)[] Pulses =
        [(10, 300), (18, 240), (5, 600), (15, 300), (0, 120), (12, 400), (20, 180), (8, 450)];

    private readonly Sandbox _box = new();

    public static TheoryData<string, string, double, double[]> PulseSocs()
    {
        double[] ohmic =
            [
                0.9172962855, 0.791415823, 0.7058295765, 0.5691699995, 0.5691699995, 0.4198326891, 0.3005038516,
                0.185036226,
            ];
        double[] rc =
            [
                0.9163157563, 0.7870493596, 0.700712232, 0.5606241335, 0.5606241335, 0.4080752305, 0.2837237936,
                0.1659311317,
            ];
        return new()
        {
            { "ohmic", "exact", 1e-6, ohmic },
            { "ohmic", "rk4", 1e-8, ohmic },
            { "thevenin", "exact", 1e-6, rc },
            { "thevenin", "rk4", 1e-8, rc },
            { "linear", "exact", 1e-8, [0.918005233, 0.7933265987, 0.7088582546, 0.5741138328, 0.5741138328,
                0.4276559681, 0.3107055972, 0.1960506548] },
            { "nominal", "exact", 1e-8, [0.9099099099, 0.7801801802, 0.6900900901, 0.554954955, 0.554954955,
                0.4108108108, 0.3027027027, 0.1945945946] },
        };
    }

    public void Dispose() => _box.Dispose();

    [Theory]
    [MemberData(nameof(PulseSocs))]
    public async Task Scotts_pulses_end_at_the_reference_socs(
        string model, string integrator, double tolerance, double[] socs)
    {
        _box.Write("pulses.csv", "time_s,power_w\n" + string.Concat(
            Pulses.Append((0, 0))
                .Select((pulse, n) => $"{Pulses[..n].Sum(before => before.Seconds)},{pulse.Item1}\n")));
        string steps = string.Join(", ", Pulses.Select(pulse => $"Discharge at {pulse.Watts} W for {pulse.Seconds} s"));
        string[] choices = ["--set", $"cell.model={model}", "--set", $"simulate.integrator={integrator}"];

        Outcome load = await _box.RunOkAsync(ScottsCell + "simulate: {load: pulses.csv}", choices);
        Outcome protocol = await _box.RunOkAsync(ScottsCell + $"simulate: {{protocol: [{steps}]}}", choices);

        Assert.Equal(socs, load.Table("simulate")["soc"][1..], (a, b) => Math.Abs(a - b) < tolerance);
        Assert.Equal(socs, protocol.Table("simulate-steps")["final_soc"], (a, b) => Math.Abs(a - b) < tolerance);
    }

    [Fact]
    public async Task A_hundred_held_steps_a_pulse_give_the_papers_discrete_answer()
    {
        _box.Write(
            "steps.csv", "time_s,power_w\n" + string.Concat(Pulses.SelectMany((pulse, n) => Enumerable.Range(0, 100)
            .Select(step =>
                $"{Pulses[..n].Sum(before => before.Seconds) + step * pulse.Seconds / 100},"
                + $"{pulse.Watts}\n"))) + "2590,0\n");

        Outcome outcome = await _box.RunOkAsync(ScottsCell + "simulate: {load: steps.csv, max_step_s: 10}");

        Assert.Equal(0.1661077734, outcome["simulate.final_soc"], 1e-8);
    }

    [Fact]
    public void The_linear_fit_has_the_reference_coefficients()
    {
        LinearCoefficients fit = new CellModel(new Cell
        {
            Model = CellModelKind.Linear,
            CapacityAh = 2.5,
            OcvV = new() { Values = [3.00, 3.45, 3.55, 3.62, 3.67, 3.74, 3.83, 3.92, 4.00, 4.09, 4.20] },
            R0Ohm = CellParameter.Constant(0.05),
        }).Linear;

        Assert.Equal(
            [1, 1, 1],
            [fit.A / -0.06212200288, fit.B / 0.001083646855, fit.C / 0.2972698353],
            (a, b) => Math.Abs(a - b) < 1e-8);
    }

    [Theory]
    [InlineData("linear", 0.344)]
    [InlineData("ohmic", 0.287)]
    public async Task One_long_leg_shows_how_optimistic_the_linear_model_is(string model, double soc) => Assert.Equal(
        soc,
        (await _box.RunOkAsync(
            ScottsCell + "simulate: {protocol: Discharge at 10 W for 2400 s}",
            "--set",
            $"cell.model={model}"))["simulate.final_soc"],
        5e-4);

    [Theory]
    [InlineData("exact", 100, 1e-8)]
    [InlineData("rk4", 0.5, 1e-8)]
    [InlineData("euler", 0.01, 1e-5)]
    public async Task The_thevenin_pulse_has_its_closed_form_at_uneven_steps(
        string integrator, double maxStepS, double tolerance)
    {
        _box.Write("pulse.csv", "time_s,current_a\n0,2.9\n10,2.9\n60,2.9\n60,0\n90,0\n");

        Csv rows = (await _box.RunOkAsync($$"""
            cell: {capacity_ah: 2.9, ocv_v: [3.2, 4.2], r0_ohm: 0.03, rc: [{r_ohm: 0.015, c_f: 2000}]}
            initial_soc: 0.9
            simulate: {load: pulse.csv, integrator: {{integrator}}, max_step_s: {{maxStepS}}}
            """)).Table("simulate");

        Assert.Equal([0, 10, 60, 60, 90], rows["time_s"]);
        Assert.Equal(
            [4.013, 3.997891334, 3.958720418, 4.045720418, 4.069496315],
            rows["voltage_v"],
            (a, b) => Math.Abs(a - b) < tolerance);
        Assert.Equal(0.8833333333, rows["soc"][^1], 1e-8);
    }

    [Fact]
    public async Task Forward_euler_is_the_papers_recurrence_and_is_refused_where_it_is_unstable()
    {
        const string Scenario = """
            cell: {capacity_ah: 1, ocv_v: 4, rc: [{r_ohm: 0.1, tau_s: 20}]}
            simulate: {protocol: Discharge at 1 A for 30 s, integrator: euler, max_step_s: 10}
            """;

        Assert.Equal(
            4 - 0.1 * (1 - Math.Pow(0.5, 3)), (await _box.RunOkAsync(Scenario))["simulate.final_voltage_v"], 1e-12);
        Assert.Contains("unstable", (await _box.RunAsync(Scenario, "--set", "simulate.max_step_s=40")).Refusal()[0]);
    }

    [Theory]
    [InlineData("r0_ohm: {soc: [0.2, 1], temperature_c: [0, 20], values: [[0.08, 0.04], [0.04, 0.02]]}", 0.0525)]
    [InlineData("r0_ohm: {temperature_c: [-20, 0], values: [0.3, 0.1]}", 0.1)]
    [InlineData("r0_ohm: {soc: [0.5], current_a: [0, 4], values: [0.1, 0.06]}", 0.08)]
    [InlineData(
        "r0_ohm: {polynomial: [{coefficient: 0.01}, {coefficient: 0.1, soc: 2, health: 1}, {coefficient: 0.001, soc: "
        + "1, temperature: 1}]}", 0.0418)]
    [InlineData("r0_ohm: 0.1, model: ideal", 0)]
    public async Task Each_form_of_parameter_is_read_at_the_cells_state(string keys, double ohm)
    {
        Outcome outcome = await _box.RunOkAsync($$"""
            cell: {capacity_ah: 1e9, ocv_v: 4, {{keys}}}
            initial_soc: 0.6
            initial_health: 0.8
            ambient_c: 5
            simulate: {protocol: Discharge at {{2 * (4 - 2 * ohm)}} W for 1 s}
            """);

        Assert.Equal(4 - 2 * ohm, outcome["simulate.final_voltage_v"], 1e-8);
    }

    [Fact]
    public async Task Hysteresis_follows_the_charge_that_has_passed_and_stays_at_rest()
    {
        Csv steps = (await _box.RunOkAsync("""
            cell: {capacity_ah: 1, ocv_v: 3.3, hysteresis: {voltage_v: 0.02, rate: 10, initial: 1}}
            simulate: {protocol: [Discharge at 1C for 6 minutes, Rest for 1 day]}
            """)).Table("simulate-steps");

        Assert.All(steps["final_voltage_v"], volts => Assert.Equal(3.3 + 0.02 * (2 / Math.E - 1), volts, 1e-12));
    }

    [Theory]
    [InlineData("Discharge", 2)]
    [InlineData("Charge", -2)]
    public async Task Heat_has_its_closed_form_with_entropy(string verb, double amps)
    {
        Outcome outcome = await _box.RunOkAsync($$"""
            cell: {capacity_ah: 9, ocv_v: 4, r0_ohm: 0.05, heat_capacity_j_k: 50, heat_transfer_w_k: 0.1,
                   entropic_v_k: -3e-4}
            initial_soc: 0.5
            ambient_c: 20
            simulate: {protocol: {{verb}} at 2 A for 600 s}
            """);

        // C·dT/dt = I²R − I·T·dU/dT + h·(Tₐ − T) is linear in T.
        double loss = 0.1 + amps * -3e-4;
        double settledK = (amps * amps * 0.05 + 0.1 * 293.15) / loss;
        Assert.Equal(
            double.Lerp(settledK, 293.15, Math.Exp(-loss * 600 / 50)) - 273.15,
            outcome["simulate.final_temperature_c"],
            1e-6);
    }

    [Fact]
    public async Task A_tremblay_battery_discharges_along_its_published_curve()
    {
        Outcome outcome =
            await _box.RunOkAsync("cell: li-ion-12v-100ah\nsimulate: {protocol: Discharge at 40 A for 1 hour}");

        const double K = 0.00089, TakenAh = 40;
        double volts = 13.0123 - 0.0012 * 40 - K * 100 / (100 - TakenAh) * (TakenAh + 40)
            + 1.0077 * Math.Exp(-0.61062 * TakenAh);
        Assert.Equal(volts, outcome["simulate.final_voltage_v"], 1e-9);
    }
}
