using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.SocEstimator;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace BatteryPlatform.Tests.Estimation;

public sealed class HealthTests(ITestOutputHelper output) : IDisposable
{
    private static readonly Cell Ohmic = new()
    {
        CapacityAh = 1000,
        OcvV = new() { Values = [3, 4] },
        R0Ohm = CellParameter.Constant(0.05),
        MinVoltageV = 2.5,
        MaxVoltageV = 4.2,
    };

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void An_ohmic_cell_gives_its_limit_times_the_current_that_reaches_it()
    {
        HealthEstimate health = AtRest(Ohmic, 3.5);

        Assert.Equal(2.5 * (3.5 - 2.5) / 0.05, health.DischargeW, 0.1);
        Assert.Equal(4.2 * (4.2 - 3.5) / 0.05, health.ChargeW, 0.1);
    }

    [Fact]
    public void Without_limits_it_gives_the_power_of_a_matched_load_and_what_it_takes_is_unknown()
    {
        HealthEstimate health = AtRest(Ohmic with { MinVoltageV = null, MaxVoltageV = null }, 3.5);

        Assert.Equal(3.5 * 3.5 / (4 * 0.05), health.DischargeW, 0.1);
        Assert.Equal(double.NaN, health.ChargeW);
    }

    [Fact]
    public void A_pack_from_telemetry_keeps_to_the_currents_of_its_logs()
    {
        HealthEstimate health = AtRest(
            Ohmic with { Telemetry = new(), FittedRange = new() { MaxDischargeA = 4, MaxChargeA = 2 } }, 3.5);

        Assert.Equal(4 * (3.5 - 4 * 0.05), health.DischargeW, 0.02);
        Assert.Equal(2 * (3.5 + 2 * 0.05), health.ChargeW, 0.02);
    }

    [Fact]
    public void The_resistance_is_against_a_new_cell_whatever_health_the_filter_is_given()
    {
        Cell ageing = Ohmic with { Ageing = new() { ResistanceGrowth = 2 } };

        Assert.Equal(1 + 2 * 0.2, AtRest(ageing, 3.5, health: 0.8).ResistanceRatio, 1e-3);
        Assert.Equal(800, AtRest(ageing, 3.5, health: 0.8).CapacityAh, 1e-3);
    }

    [Fact]
    public void Nothing_is_known_by_counting_or_before_a_voltage()
    {
        using var estimator = new Estimator(new(new(), Ohmic, null, 1));

        Assert.Equal(HealthEstimate.Unknown, estimator.Health(estimator.NewState(0.5, 25)));
        Assert.Equal(HealthEstimate.Unknown, AtRest(Ohmic, 3.5, method: EstimateMethod.Coulomb));
    }

    [Theory]
    [InlineData("panasonic-18650pf", 0.6, 25)]
    [InlineData("panasonic-18650pf", 1, 0)]
    [InlineData("example-18650", 0.4, 25)]
    public async Task The_simulator_reaches_a_limit_in_10_s_at_that_power(string name, double soc, int celsius)
    {
        Cell cell = UserFile.Definition("cell", name).Cell!;
        string Scenario(string last) => $$"""
            cell: {{name}}
            initial_soc: {{soc}}
            ambient_c: {{celsius}}
            simulate: {protocol: [Rest for 1 minute, Discharge at 1C for 2 minutes{{last}}], at_voltage_limit: report}

            """;
        Outcome found = await _box.RunOkAsync(Scenario("") + "estimate: {model_error: 0, track_bias: false}");
        async Task<double[]> HoldAsync(string verb, double share) => (await _box.RunOkAsync(Scenario(
            $", {verb} at {share * found[$"estimate.{verb.ToLowerInvariant()}_power_w"]} W for 10 s")))
            .Table("simulate")["voltage_v"];

        Assert.True((await HoldAsync("Discharge", 0.98)).Min() > cell.MinVoltageV);
        Assert.True((await HoldAsync("Discharge", 1.02)).Min() < cell.MinVoltageV);
        Assert.True((await HoldAsync("Charge", 0.98)).Max() < cell.MaxVoltageV);
        Assert.True((await HoldAsync("Charge", 1.02)).Max() > cell.MaxVoltageV);
    }

    /// <summary>Of normal errors, 95 % lie within two deviations. The filter is told nothing of the wear.</summary>
    [Theory]
    [InlineData("panasonic-18650pf", EstimateMethod.Ekf, false, 1)]
    [InlineData("panasonic-18650pf", EstimateMethod.Ekf, false, 10)]
    [InlineData("panasonic-18650pf", EstimateMethod.Ukf, true, 1)]
    [InlineData("example-18650", EstimateMethod.Ekf, false, 1)]
    [InlineData("example-18650", EstimateMethod.Ekf, false, 10)]
    public void Worn_cells_lie_within_their_deviations(string name, EstimateMethod method, bool tracks, int rowS)
    {
        const int Cells = 12, LookS = 3000, Looks = 8;
        Cell cell = UserFile.Definition("cell", name).Cell! with { Ageing = null };
        using var estimator = new Estimator(new(new() { Method = method, TrackCapacity = tracks }, cell, null, 1));
        var random = new Random(1);
        List<(string Name, int Look, double Error, double Deviation)> errors = [];
        for (int index = 0; index < Cells; index++)
        {
            double celsius = 10 + 25 * random.NextDouble();
            var start = new CellStart(
                0.9, celsius, celsius, 1, 0.75 + 0.28 * random.NextDouble(), 0.9 + 0.8 * random.NextDouble());
            using var truth = new WornCell(estimator.Cell, start, random);
            double[] state = estimator.NewState(null, celsius);
            for (int second = 0; second <= LookS * Looks; second++)
            {
                Sample sample = truth.Read(second);
                if (second % rowS == 0)
                {
                    estimator.Step(state, sample);
                }

                if (second > 0 && second % LookS == 0)
                {
                    void Note(string what, double found, double deviation, double actual) =>
                        errors.Add((what, second / LookS, found / actual - 1, deviation / actual));
                    HealthEstimate health = estimator.Health(state);
                    double capacityAh = cell.CapacityAh * start.CapacityScale;
                    Note("capacity", health.CapacityAh, health.CapacityDeviationAh, capacityAh);
                    Note("resistance", health.ResistanceRatio, health.ResistanceDeviation, start.ResistanceScale);
                    Note("discharge", health.DischargeW, health.DischargeDeviationW, truth.MostW(1));
                    Note("charge", health.ChargeW, health.ChargeDeviationW, truth.MostW(-1));
                }

                truth.Advance();
            }
        }

        Assert.All(errors.GroupBy(each => each.Name), all =>
        {
            double within = all.Average(each => Math.Abs(each.Error) <= 2 * each.Deviation ? 1.0 : 0);
            double lastError = all.Where(each => each.Look == Looks).Select(each => each.Error).RootMeanSquare();
            double lastDeviation = all.Where(each => each.Look == Looks).Average(each => each.Deviation);
            output.WriteLine($"{all.Key}: {within:P0} within; at the end {lastError:P1} off, ± {lastDeviation:P1}");
            Assert.InRange(within, 0.9, 1);
            Assert.InRange(lastDeviation, 0, all.Key == "capacity" ? 0.05 : 0.15);
        });
    }

    [Theory]
    [InlineData(false, 5)]
    [InlineData(true, 6)]
    public void A_state_of_release_0_1_0_goes_on_as_it_would_have(bool tracks, int states)
    {
        using var estimator = new Estimator(new(new() { TrackCapacity = tracks }, Ohmic, null, 1));
        double[] state = estimator.NewState(null, 25);
        static Sample At(int second) => new(1000 * second, 3.5 - 0.06 * (second % 7), second % 7, 25);
        Enumerable.Range(0, 50).ToList().ForEach(second => estimator.Step(state, At(second)));

        // That release stored a head of 21 numbers, then the mean and the covariance in rows of 8.
        double[] upgraded = estimator.Upgrade(state[..(21 + 8 * (states + 1))]);
        foreach (int second in Enumerable.Range(50, 500))
        {
            estimator.Step(state, At(second));
            estimator.Step(upgraded, At(second));
        }

        HealthEstimate health = estimator.Health(upgraded);
        Assert.Equal(Estimator.Head(state).Soc, Estimator.Head(upgraded).Soc);
        Assert.Equal(0.06 / 0.05, health.ResistanceRatio, 2 * health.ResistanceDeviation);
        Assert.Same(state, estimator.Upgrade(state));
        Assert.Throws<ArgumentException>(() => estimator.Upgrade(state[1..]));
    }

    private static HealthEstimate AtRest(
        Cell cell, double voltageV, double health = 1, EstimateMethod method = EstimateMethod.Ekf)
    {
        using var estimator = new Estimator(new(new() { Method = method, TrackBias = false }, cell, null, health));
        double[] state = estimator.NewState(null, 25);
        estimator.Step(state, new Sample(0, voltageV, 0, 25));
        return estimator.Health(state);
    }

    /// <summary>A cell that is driven down to 20 % and charged to 85 %, over and over, with noisy sensors.</summary>
    private sealed class WornCell : IDisposable
    {
        private const double OffsetC = 0.005;

        private readonly CellModel _model;
        private readonly Random _random;
        private readonly CellBank<Scalar> _bank;
        private readonly CellState<Scalar> _state, _trial;
        private readonly TimeStep<Scalar> _step;
        private readonly LaneArray<Scalar> _seconds;
        private bool _charges;
        private double _currentA;

        public WornCell(CellModel model, CellStart start, Random random)
        {
            _model = model;
            _random = random;
            _bank = new CellBank<Scalar>(model, lanes: 1);
            _state = _bank.NewState();
            _trial = _bank.NewRows();
            _step = _bank.NewStep(exact: true);
            _seconds = _bank.NewArray();
            _bank.Load(0, model, start);
        }

        public Sample Read(int second)
        {
            double capacityAh = _model.Spec.CapacityAh;
            _charges = _state.Soc.Lane(0) < (_charges ? 0.85 : 0.2);
            if (second > 0 && _random.Next(15) == 0)
            {
                _currentA = capacityAh * (_charges ? -0.5 : 1.6 * _random.NextDouble() - 0.3);
            }

            _bank.Hold(_state, _currentA);
            return new Sample(
                1000.0 * second,
                Normal.Sample(_random, _bank.Voltage.Lane(0), 0.005),
                Normal.Sample(_random, _currentA + OffsetC * capacityAh, 0.02),
                _state.Celsius.Lane(0));
        }

        public void Advance()
        {
            _bank.Hold(_state, _currentA);
            Advance(_state, 1);
        }

        /// <summary>By bisection, in steps of a quarter of a second.</summary>
        public double MostW(int sign)
        {
            (double low, double high) = (0, 1000);
            while (high - low > 0.01)
            {
                double middle = (low + high) / 2;
                (low, high) = Holds(sign * middle) ? (middle, high) : (low, middle);
            }

            return low;
        }

        public void Dispose() => _bank.Dispose();

        private bool Holds(double powerW)
        {
            _bank.Copy(_state, _trial);
            for (int step = 0; step <= 40; step++)
            {
                _bank.Evaluate(_trial);
                (double emfV, double ohm) = (_bank.Emf.Lane(0), _bank.Ohm.Lane(0));
                double volts = (emfV + Math.Sqrt(emfV * emfV - 4 * ohm * powerW)) / 2;
                if (!(powerW > 0 ? volts >= _model.MinVoltageV : volts <= _model.MaxVoltageV))
                {
                    return false;
                }

                _bank.Hold(_trial, powerW / volts);
                Advance(_trial, 0.25);
            }

            return true;
        }

        private void Advance(CellState<Scalar> state, double seconds)
        {
            _seconds[0] = seconds;
            _step.Set(_seconds, vectors: 1);
            _bank.Advance(state, state, _step);
        }
    }
}
