using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Tests.Cells;

/// <summary>Seeded random cells and duties.</summary>
public class SimulationPropertyTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 24)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Lanes_of_every_width_give_the_bits_of_a_run_alone(int seed)
    {
        List<Experiment> alone = Experiments(seed);
        alone.ForEach(run => Simulator.Run([run], default));

        foreach (int bits in new[] { 128, 256, 512, 1024 })
        {
            List<Experiment> together = Experiments(seed);
            Simulator.Run(together, default, bits);
            Assert.Equal(alone.Select(Outcome), together.Select(Outcome));
        }

        Assert.Contains(alone, run => run.Failure is null && run.Now.TimeS > 0);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Charge_and_energy_are_conserved(int seed)
    {
        var random = new SeededRandom(seed, "conservation");
        Cell cell = RandomCell(random, kind: 0) with { OcvV = new() { Values = [3, 4.2] }, HeatTransferWK = 0 };
        Battery battery = RandomBattery(random, new CellModel(cell), spread: seed % 3 == 0);
        Segment[] duty = [.. Enumerable.Range(0, 5).Select(_ => RandomSegment(random, battery))];

        Experiment run = Simulator.Run(
            new Experiment(battery, _ => duty) { Integrator = Integrator.Rk4, MaxStepS = 0.25, Recorder = new() });

        double cells = battery.Series * battery.Parallel;
        (double Ah, double Soc, double C)[] ends = battery.Spread is null
            ? [(cell.CapacityAh * cells, run.Now.Soc, run.Now.TemperatureC)]
            : [.. battery.SeparateCells()
                .Zip(run.Cells!, (start, end) => (cell.CapacityAh * start.CapacityScale, end.Soc, end.TemperatureC))];
        double start = battery.Start.Soc;
        Assert.Equal(
            ends.Sum(end => end.Ah * (start - end.Soc)) / battery.Series,
            run.Now.DischargedAh - run.Now.ChargedAh,
            1e-9);
        double storedWh = ends.Sum(end => end.Ah * (start - end.Soc) * (3 + 0.6 * (start + end.Soc)));
        double heatWh =
            cells * cell.HeatCapacityJK!.Value * (ends.Average(end => end.C) - battery.Start.Celsius) / 3600;
        Assert.Equal(storedWh, run.Now.EnergyWh + heatWh, 1e-7 * cells);
    }

    [Fact]
    public void A_step_allocates_nothing()
    {
        var random = new SeededRandom(1, "allocation");
        Battery battery =
            RandomBattery(random, new CellModel(RandomCell(random, kind: 1) with { CapacityAh = 1e6 }), spread: false);
        long Allocated(int seconds)
        {
            var load = new Load(
                Control.Power, [.. Enumerable.Range(0, seconds).Select(second => (double)second)], new double[seconds]);
            Segment[] duty =
                [new() { Load = load }, new() { Load = load, EndsWhenEmpty = true },
                    new() { Value = 1e-3, DurationS = seconds }];
            Experiment[] runs = [.. Enumerable.Range(0, 8).Select(_ => new Experiment(battery, _ => duty))];
            long before = GC.GetAllocatedBytesForCurrentThread();
            Simulator.Run(runs, default);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated(5000);

        Assert.InRange(Allocated(5000) - Allocated(50), -1000, 1000);
    }

    private static object Outcome(Experiment run) =>
        (run.Now, run.Ending, run.Extremes, run.LimitCrossedS, run.Failure?.Message);

    /// <summary>A block of different cells of one shape. For every fourth seed they all play one load.</summary>
    private static List<Experiment> Experiments(int seed)
    {
        var random = new SeededRandom(seed, "lanes");
        Segment[] shared = [new() { Load = RandomLoad(random, 30) }];
        return [.. Enumerable.Range(0, 11).Select(lane =>
        {
            Battery battery = RandomBattery(random, new CellModel(RandomCell(random, seed % 5)), spread: seed % 7 == 0);
            Segment[] duty = seed % 4 == 0
                ? shared
                : [.. Enumerable.Range(0, 4).Select(_ => RandomSegment(random, battery))];
            return new Experiment(battery, _ => duty)
            {
                Integrator = (Integrator)(seed % 3),
                Recorder = lane % 2 == 0 ? new() : null,
            };
        })];
    }

    private static double Between(SeededRandom random, double low, double high) =>
        double.Lerp(low, high, random.Uniform());

    private static Cell RandomCell(SeededRandom random, int kind)
    {
        CellParameter Table(int count, double low, double high) =>
            new() { Values = [.. Enumerable.Range(0, count).Select(_ => Between(random, low, high)).Order()] };
        var cell = new Cell
        {
            CapacityAh = Between(random, 2, 3),
            MinVoltageV = 3.2,
            MaxVoltageV = 4.1,
            OcvV = Table(40, 3, 4.2),
            R0Ohm = Table(5, 0.02, 0.1),
            Rc = [new() { ROhm = Table(1, 0.01, 0.03), TauS = Table(1, 3, 10) }, new() { ROhm = Table(
                3, 0.01, 0.03), CF = Table(2, 1e3, 5e3) }],
            ActivationEnergyJMol = Between(random, 1e4, 3e4),
            HeatCapacityJK = Between(random, 20, 50),
            HeatTransferWK = Between(random, 0, 0.2),
        };
        return kind switch
        {
            1 => cell with
            {
                R0Ohm = Table(12, 0.02, 0.1) with { TemperatureC = [0, 15, 30] },
                Hysteresis = new() { VoltageV = Table(3, 0, 0.02), Rate = 30 },
                EntropicVK = Table(4, -4e-4, 4e-4),
                Ageing = new()
                {
                    A1 = 1e-2,
                    A2 = 1e-3,
                    A3 = 0.1,
                    A6 = 0.01,
                    A7 = 0.1,
                    A9 = 1e-6,
                    A10 = 2,
                    ResistanceGrowth = 2,
                },
            },
            2 => cell with { Model = CellModelKind.Linear },
            3 => cell with
            {
                Model = CellModelKind.Tremblay,
                Tremblay = new() { E0V = 3.7, KOhm = 0.01, AV = 0.3, BPerAh = 5, Hysteresis = random.Uniform() < 0.5 },
            },
            4 => cell with { R0Ohm = Table(8, 0.04, 0.05) with { TemperatureC = [0, 30], CurrentA = [-3, 3] } },
            _ => cell,
        };
    }

    private static Battery RandomBattery(SeededRandom random, CellModel cell, bool spread) =>
        new(cell, new CellStart(Between(random, 0.4, 0.6), Between(random, 0, 40), 20, 1))
        {
            Series = spread ? 2 : 1,
            Parallel = spread ? 3 : 1,
            Spread = spread ? new Pack { CapacitySpread = 0.05, ResistanceSpread = 0.1 } : null,
            Seed = (long)Between(random, 0, 1000),
        };

    private static Load RandomLoad(SeededRandom random, double mostW)
    {
        double timeS = 0;
        return new Load(
            Control.Power,
            [.. Enumerable.Range(0, 40).Select(_ => timeS += Math.Round(Between(random, 0, 3), 1))],
            [.. Enumerable.Range(0, 40).Select(_ => Between(random, -mostW / 2, mostW))]);
    }

    private static Segment RandomSegment(SeededRandom random, Battery battery)
    {
        var segment = new Segment
        {
            DurationS = Between(random, 20, 150),
            AtVoltageLimit = (LimitAction)(int)Between(random, 0, 3),
        };
        return (int)Between(random, 0, 6) switch
        {
            0 => segment with
            {
                Value = Between(random, -3, 3),
                Until = [new(Quantity.Soc, battery.Start.Soc + Between(random, -0.01, 0.01), null)],
            },
            1 => segment with { Control = Control.Power, Value = Between(random, -8, 8) },
            2 => segment with
            {
                Control = Control.Voltage,
                Value = battery.Series * Between(random, 3.5, 3.7),
                Until = [new(Quantity.Current, 0.5, false)],
            },
            3 => segment with { Control = Control.Resistance, Value = Between(random, 1, 5) },
            4 => segment with { Load = RandomLoad(random, 8) },
            _ => segment,
        };
    }
}
