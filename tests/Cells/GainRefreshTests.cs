using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Tests.Cells;

/// <summary>On the rows of a load, a cell whose time constants vary keeps its gains for a few steps.</summary>
public class GainRefreshTests
{
    /// <summary>The bound of docs/simulation.md, on pulses from full to empty, above the least voltage.</summary>
    [Theory]
    [InlineData("panasonic-18650pf", 1, -20)]
    [InlineData("panasonic-18650pf", 1, 0)]
    [InlineData("panasonic-18650pf", 1, 25)]
    [InlineData("panasonic-18650pf", 3, -20)]
    [InlineData("panasonic-18650pf", 3, 0)]
    [InlineData("panasonic-18650pf", 3, 25)]
    [InlineData("nissan-leaf-2013", 1, 10)]
    [InlineData("nissan-leaf-2013", 3, 25)]
    public void Voltages_stay_within_2_mV_of_those_with_exact_gains(string name, double mostC, double celsius)
    {
        CellModel cell = BuiltIn(name);
        var start = new CellStart(1, celsius, celsius, 1);
        double worstV = 0;
        for (int seed = 0; seed < 5; seed++)
        {
            Load load = Pulses(seed, mostC * cell.Spec.CapacityAh, rows: (int)(11_000 / mostC), rowS: 1);
            Experiment run = Simulator.Run(
                new Experiment(new Battery(cell, start), _ => [new Segment { Load = load }]) { Recorder = new() });

            worstV = Math.Max(worstV, ExactVoltages(cell, start, load).Zip(run.Recorder!.Rows)
                .Where(pair => pair.First > cell.MinVoltageV)
                .Max(pair => Math.Abs(pair.First - pair.Second.VoltageV)));
        }

        // Without any difference, no gain would have been kept.
        Assert.InRange(worstV, 1e-9, 2e-3);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_fitted_cell_gets_the_bits_of_a_run_alone_whatever_its_neighbours_do(bool allPlayOneLoad)
    {
        CellModel cell = BuiltIn("panasonic-18650pf");
        Segment shared = new() { Load = Pulses(0, 6, rows: 300, rowS: 1) };
        Segment[] Duty(int point) => (allPlayOneLoad ? 0 : point % 5) switch
        {
            0 => [shared],
            1 => [new() { Load = Pulses(point, 9, rows: 500, rowS: 0.1) }, shared],
            2 => [new() { Load = Pulses(point, 3, rows: 90, rowS: 2.5) }, shared],
            3 => [shared with { Until = [new(Quantity.Voltage, 3.5, false)] }, new() { Value = 1, DurationS = 20 }],
            _ => [new() { Value = 2, DurationS = point }, shared with { AtVoltageLimit = LimitAction.Clip }],
        };
        Experiment[] Runs() => [.. Enumerable.Range(0, 70).Select(point => new Experiment(
            new Battery(cell, new CellStart(0.3 + point / 100.0, point % 9 * 5, 20, 1)), _ => Duty(point)))];
        Experiment[] alone = Runs(), together = Runs();

        Array.ForEach(alone, run => Simulator.Run(run));
        Simulator.Run(together, default);

        Assert.Equal(alone.Select(run => (run.Now, run.Extremes)), together.Select(run => (run.Now, run.Extremes)));
    }

    private static CellModel BuiltIn(string name) => new(UserFile.Definition("cell", name).Cell!);

    /// <summary>Currents of ten rows each, from a third of the most on charge to the most on discharge.</summary>
    private static Load Pulses(int seed, double mostA, int rows, double rowS)
    {
        var random = new SeededRandom(seed, "pulses");
        double[] levels = [.. Enumerable.Range(0, rows).Select(_ => double.Lerp(-mostA / 3, mostA, random.Uniform()))];
        return new Load(
            Control.Current,
            [.. Enumerable.Range(0, rows).Select(row => row * rowS)],
            [.. Enumerable.Range(0, rows).Select(row => levels[row / 10])]);
    }

    /// <summary>The bare kernel, as the fit and the filters step it.</summary>
    private static IEnumerable<double> ExactVoltages(CellModel cell, CellStart start, Load load)
    {
        using var bank = new CellBank<Scalar>(cell, lanes: 1);
        CellState<Scalar> state = bank.NewState();
        TimeStep<Scalar> step = bank.NewStep(exact: true);
        bank.Load(0, cell, start);
        step.Set(bank.NewArray(1), vectors: 1);
        foreach (double amps in load.Values)
        {
            bank.Hold(state, amps);
            yield return bank.Voltage[0].Value;
            bank.Advance(state, state, step);
        }
    }
}
