using System.Diagnostics;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Benchmarks;

/// <summary>The cell kernel on one core, beside a C program of the same model.</summary>
internal static class CellBenchmark
{
    private const int Block = 256;
    private const int Cells = 200 * Block;
    private const int Rounds = 5;

    public static async Task RunAsync(Workshop workshop)
    {
        CellPeer peer = await CellPeer.BuildAsync(workshop);
        Cell plain = BuiltIn("example-18650");
        var load = new Load(
            Control.Power,
            [.. Enumerable.Range(0, CellPeer.Seconds + 1).Select(s => (double)s)],
            [.. CellPeer.Watts, 0]);
        Segment[] playing = [new() { Load = load }];
        Segment[] protocol =
        [
            new() { Value = 2.9, DurationS = 900, AtVoltageLimit = LimitAction.Stop, EndsWhenEmpty = true },
            new()
            {
                Control = Control.Voltage,
                Value = 3.8,
                DurationS = 900,
                Until = [new(Quantity.Current, 1e-6, false)],
            },
        ];
        Cell ageing = plain with
        {
            Ageing = new() { A1 = 5e-4, A2 = 1e-5, A3 = 3e-3, A5 = 1.1, A6 = 0.1, A7 = 0.15, A9 = 1.8e-9, A10 = 2 },
        };
        (string Name, Cell Cell, Segment[] Duty, int? Bits, int Count)[] cases =
        [
            ($"the peer's model, {Simulator.WidestBits} bits", plain, playing, null, Cells),
            ("the same, 256 bits", plain, playing, 256, Cells / 4),
            ("the same, 128 bits", plain, playing, 128, Cells / 4),
            ("the same, one lane", plain, playing, 64, Cells / 10),
            ("with ageing", ageing, playing, null, Cells / 4),
            ("the fitted Panasonic cell", BuiltIn("panasonic-18650pf"), playing, null, Cells / 10),
            ("a protocol, two solutions a step", plain, protocol, null, Cells / 10),
        ];
        foreach ((string name, Cell cell, Segment[] duty, int? bits, int count) in cases)
        {
            List<(double Ours, double Theirs)> rates = [];
            string agreement = "";
            for (int round = 0; round < Rounds; round++)
            {
                (double ours, double soc, double celsius) = Measure(new CellModel(cell), duty, count, bits);
                (double theirs, double peerSoc, double peerC) = await peer.RunAsync(count);
                rates.Add((ours, theirs));
                agreement = count == Cells
                    ? $"; mean SOC {soc:F7} and {peerSoc:F7}, mean °C {celsius:F4} and {peerC:F4}"
                    : "";
            }

            Console.WriteLine(
                $"{name,-36} {Workshop.Median(rates.Select(rate => rate.Ours)) / 1e6,4:F0} million steps/s, "
                + $"{Workshop.Median(rates.Select(rate => rate.Ours / rate.Theirs)):F2} of C{agreement}");
        }
    }

    private static Cell BuiltIn(string name) => Workshop.Scenario($"{{cell: {name}, charge: {{}}}}").Cell!;

    /// <summary>Setting the lanes up and reading them out is timed too.</summary>
    private static (double StepsPerS, double MeanSoc, double MeanC) Measure(
        CellModel cell, Segment[] duty, int count, int? bits)
    {
        (double seconds, double soc, double celsius) = (0, 0, 0);
        var watch = Stopwatch.StartNew();
        for (int block = 0; block < count / Block; block++)
        {
            double ambientC = 40.0 * block / (count / Block - 1);
            Experiment[] runs = [.. Enumerable.Range(0, Block).Select(lane =>
                new Experiment(
                    new Battery(cell, new CellStart(0.6 + 0.35 * lane / (Block - 1), ambientC, ambientC, 1)),
                    _ => duty))];
            Simulator.Run(runs, default, bits);
            foreach (Experiment run in runs)
            {
                (seconds, soc, celsius) = (seconds + run.Now.TimeS, soc + run.Now.Soc, celsius + run.Now.TemperatureC);
            }
        }

        return (seconds / watch.Elapsed.TotalSeconds, soc / count, celsius / count);
    }
}
