using System.Runtime.CompilerServices;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Logs.Clocks;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.SocEstimator;

/// <summary>
/// One mean cell's readings over a run, from a log or a simulation, and its true state of charge if known.
/// </summary>
internal sealed record Signals(string Name, double[] TimeS, Sample[] Samples, double[]? Soc)
{
    /// <summary>The net charge that has left by each row.</summary>
    public double[] TakenAh { get; init; } = [];

    public static Signals Of(string name, Table simulated, PackSize pack) => new(
        name,
        simulated[StageTables.TimeS],
        Combine(simulated[StageTables.TimeS], simulated[VoltageV], simulated[CurrentA], simulated[TemperatureC], pack),
        simulated[StageTables.Soc]);

    /// <remarks>Without a temperature in the log or its options, the samples have NaN.</remarks>
    public static Signals Of(TableFile file, BatteryLog log, PackSize pack)
    {
        double[]? logged = file.TemperatureC is null ? log[LogSignals.Temperature] ?? log[LogSignals.Ambient] : null;
        double[] celsius = logged ?? [.. log.TimeS.Select(_ => file.TemperatureC ?? double.NaN)];
        Sample[] samples = Combine(log.TimeS, log[LogSignals.Voltage]!, log[LogSignals.Current]!, celsius, pack);

        // A cycler's counter also knows what flowed between its rows, unless it is reset on the way.
        double[]? counter = log[LogSignals.NetCharge];
        double mostA = samples.Max(sample => Math.Abs(sample.CurrentA));
        double[] heldA = log.Held(LogSignals.Current);
        double[] takenAh = new double[samples.Length];
        for (int row = 1; row < samples.Length; row++)
        {
            double hours = (log.TimeS[row] - log.TimeS[row - 1]) / 3600;
            double countedAh = (counter?[row] - counter?[row - 1]) / pack.Parallel ?? double.NaN;
            bool counterTells = hours > 5 / 3600.0 && Math.Abs(countedAh) <= mostA * hours && counter![row] != 0;
            takenAh[row] = takenAh[row - 1] + (counterTells ? countedAh : heldA[row - 1] / pack.Parallel * hours);
        }

        return new Signals(file.Name, log.TimeS, samples, log[LogSignals.Soc]) { TakenAh = takenAh };
    }

    /// <summary>
    /// An estimator holds a reading's current over any time up to its longest gap. So the last second before a
    /// shorter gap gets the current that flowed in it, and no voltage.
    /// </summary>
    public Signals Bridging(IEnumerable<Gap> gaps, double longestS, PackSize pack)
    {
        Sample[] samples = [.. Samples];
        foreach (Gap gap in gaps.Where(gap => TimeS[gap.Row + 1] - TimeS[gap.Row] is > 0 and var s && s <= longestS))
        {
            for (int row = gap.Row; row > 0 && 1000 * (TimeS[gap.Row] - TimeS[row]) < SecondMeans.ApartMs; row--)
            {
                samples[row] = samples[row] with { CurrentA = gap.CurrentA / pack.Parallel, VoltageV = double.NaN };
            }
        }

        return this with { Samples = samples };
    }

    /// <summary>The rest voltage when full, but not the very top of a curve that ends steeply, as LFP's does.</summary>
    public static double FullV(Cell cell)
    {
        using var probe = new CellProbe(new CellModel(cell));
        return Math.Min(probe.RestVoltageV(1), 1.03 * probe.RestVoltageV(0.95));
    }

    /// <summary>Says whether its first voltage is that of a full cell, at a load that leaves little doubt.</summary>
    public bool StartsFull(double fullV, double capacityAh)
    {
        const double AtRest = 0.985, SagPerC = 0.05;
        double rate = Math.Clamp(Samples[0].CurrentA / capacityAh, 0, 1);
        return Samples[0].CurrentA > -0.05 * capacityAh && Samples[0].VoltageV >= (AtRest - SagPerC * rate) * fullV;
    }

    /// <summary>With the state of charge that follows from counting.</summary>
    public Signals Counted(double startSoc, double capacityAh) =>
        this with { Soc = Array.ConvertAll(TakenAh, taken => startSoc - taken / capacityAh) };

    /// <summary>The means that an estimator would take in, from the first current on.</summary>
    public Signals BySecond()
    {
        (SecondMeans means, List<Sample> samples, List<int> rows) = (new(), [], []);
        void Take(int row)
        {
            samples.Add(means.Take());
            rows.Add(row);
        }

        for (int row = Math.Max(Array.FindIndex(Samples, s => s.CurrentA != 0), 0); row < Samples.Length; row++)
        {
            if (means.EndsBefore(Samples[row].TimeMs))
            {
                Take(row - 1);
            }

            if (!(Samples[row].TimeMs <= means.LastMs) && means.Add(Samples[row]))
            {
                Take(row);
            }
        }

        return new Signals(Name, [.. rows.Select(row => TimeS[row])], [.. samples], [.. rows.Select(row => Soc![row])]);
    }

    public Signals Slice(Range rows) => new(Name, TimeS[rows], Samples[rows], Soc?[rows]);

    private static Sample[] Combine(double[] time, double[] volts, double[] amps, double[] celsius, PackSize pack) =>
    [
        .. time.Select((seconds, row) =>
        new Sample(Sample.Milliseconds(seconds - time[0]), volts[row], amps[row], celsius[row])
            .PerCell(pack.Series, pack.Parallel)),
    ];
}

/// <summary>How many cells are in series and in parallel.</summary>
internal readonly record struct PackSize(int Series, double Parallel)
{
    /// <param name="scenario">The scenario.</param>
    /// <param name="reuse">A model that is used again if it was made from the scenario's cell.</param>
    public static PackSize Of(Scenario scenario, CellModel? reuse = null) =>
        (scenario.Cell ?? scenario.Vehicle?.Cell) is not null && Battery.Of(scenario, reuse) is var battery
            ? new(battery.Series, battery.Parallel)
            : new(scenario.Pack?.Series ?? 1, scenario.Pack?.Parallel ?? 1);
}

/// <summary>Errors of the state of charge, in points.</summary>
internal struct Errors
{
    private double _squares;

    public int Count { get; private set; }

    public double MaxPct { get; private set; }

    public readonly double RmsePct => Math.Sqrt(_squares / Count);

    /// <summary>
    /// Kalk et al.'s relative estimation error: the share of an RMSE that lies above that of training.
    /// </summary>
    public static double ReePct(double rmse, double trainingRmse) => 100 * (rmse - trainingRmse) / rmse;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double error)
    {
        _squares += 1e4 * error * error;
        Count++;
        MaxPct = Math.Max(MaxPct, 100 * Math.Abs(error));
    }
}
