using BatteryPlatform.Physics;
using MathNet.Numerics;
using MathNet.Numerics.Interpolation;
using MathNet.Numerics.Statistics;

namespace BatteryPlatform.BatterySim.Fitting.Runs;

/// <summary>
/// What the runs show before anything is fitted: capacity, resistance, a rough OCV, and where each starts.
/// </summary>
/// <remarks>
/// The run with the largest swing of charge defines the capacity, and its fullest moment an SOC of 1. Runs
/// that follow their logs' own state of charge do so in its place, if together they span more.
/// </remarks>
internal sealed class FirstGuess
{
    /// <summary>
    /// A run whose first voltage is that of this SOC or more counts as starting full, as labs count it.
    /// </summary>
    private const double FullSoc = 0.97;
    private const int Bins = 200;

    private readonly LinearSpline _ocv;
    private readonly (double Intercept, double Slope) _logOhm;

    /// <param name="runs">The runs.</param>
    /// <param name="capacityAh">The capacity, if the user gives it.</param>
    /// <param name="logged">The capacity by the state of charge of those runs that follow one.</param>
    public FirstGuess(IReadOnlyList<Run> runs, double? capacityAh, SocCapacity? logged)
    {
        static double SwingAh(Run run) => (run.MaxAh - run.MinAh) / run.Health;
        Row[] following = [.. runs.Where(run => run.FollowsSoc).SelectMany(run => run.Rows)];
        Run? anchor = runs.Where(run => !run.FollowsSoc).MaxBy(SwingAh);
        if (anchor is not null && logged is not null
            && SwingAh(anchor) < logged.Ah * (following.Max(row => row.Soc) - following.Min(row => row.Soc)))
        {
            anchor = null;
        }

        Row[] defining = anchor?.Rows ?? following;
        double? foundAh = anchor is null ? logged?.Ah : SwingAh(anchor);
        if (!(foundAh > 0) || defining.Length < 10)
        {
            throw PointException.Failed("No charge flows in these logs, so there is nothing to fit.");
        }

        CapacityAh = capacityAh ?? foundAh.Value;
        VoltageV = defining.Average(row => row.VoltageV);
        (double Celsius, double LogOhm)[] steps = [.. runs.Where(run => run.StepOhm() is not null)
            .Select(run => ((run.MinC + run.MaxC) / 2, Math.Log(run.StepOhm()!.Value)))];
        double slope = steps.Length > 1 && steps.Max(step => step.Celsius) - steps.Min(step => step.Celsius) > 8
            ? Math.Clamp(
                Fit.Line([.. steps.Select(step => step.Celsius)], [.. steps.Select(step => step.LogOhm)]).B, -0.06, 0)
            : -0.02;
        _logOhm = (steps.Length == 0
            ? Math.Log(0.02 * VoltageV / CapacityAh) - 25 * slope
            : steps.Select(step => step.LogOhm - slope * step.Celsius).Median(), slope);
        if (anchor is not null)
        {
            anchor.StartSoc = anchor.File.InitialSoc ?? 1 + anchor.MinAh / (CapacityAh * anchor.Health);
            anchor.StartIsKnown = true;
        }

        _ocv = anchor is null ? RoughOcv(following) : RoughOcv(anchor);
        foreach (Run run in runs.Where(run => run != anchor))
        {
            Place(run);
        }
    }

    public double CapacityAh { get; }

    /// <summary>A typical voltage, which sets the scale of all that is in volts.</summary>
    public double VoltageV { get; }

    public double Ohm(double celsius) => Math.Exp(_logOhm.Intercept + _logOhm.Slope * celsius);

    public double OcvV(double soc) => _ocv.Interpolate(soc);

    /// <summary>Sets where a run starts.</summary>
    public void Place(Run run)
    {
        Row[] rows = run.Rows;
        if (run.FollowsSoc)
        {
            run.StartSoc = rows[0].Soc;
            run.StartIsKnown = true;
            return;
        }

        double stepOhm = run.StepOhm() ?? Ohm(rows[0].Celsius);
        bool startsFull = rows[0].CurrentA > -0.01 * CapacityAh && run.MinAh > -0.01 * CapacityAh
            && run.FirstReading.VoltageV + stepOhm * run.FirstReading.CurrentA >= OcvV(FullSoc);
        run.StartIsKnown = run.File.InitialSoc is not null || startsFull;

        // Otherwise the OCV curve is slid along the run's voltage. Readings at a small current say the most.
        int[] some = [.. Enumerable.Range(0, rows.Length)
            .Where(row => rows[row].Readings > 0 && row % (rows.Length / 500 + 1) == 0)];
        double Misfit(double startSoc) => some.Sum(row =>
            Math.Abs(RestV(rows[row]) - OcvV(run.SocAt(row, startSoc, CapacityAh))) / (0.2
                + Math.Abs(rows[row].CurrentA) / CapacityAh));
        run.StartSoc = run.File.InitialSoc
            ?? (startsFull ? 1 : Enumerable.Range(0, Bins + 1).Select(bin => (double)bin / Bins).MinBy(Misfit));
    }

    private double RestV(Row row) => row.VoltageV + 1.5 * Ohm(row.Celsius) * row.CurrentA;

    /// <summary>The anchor's voltage less its resistive drop, on discharge if it has one, made to rise.</summary>
    private LinearSpline RoughOcv(Run anchor)
    {
        bool discharges =
            anchor.Rows.Zip(anchor.Rows.Skip(1), (row, next) => Math.Max(row.HeldA, 0) * (next.TimeS - row.TimeS)).Sum()
            > 0.8 * 3600 * (anchor.MaxAh - anchor.MinAh);
        IEnumerable<(double, double)> readings = anchor.Rows.Index()
            .Where(row => row.Item.Readings > 0 && (!discharges || row.Item.CurrentA >= 0))
            .Select(row => (anchor.SocAt(row.Index, anchor.StartSoc, CapacityAh), RestV(row.Item)));
        (double[] socs, double[] volts) = RisingMedians(readings, Bins);

        // Beyond its ends it goes on at a moderate slope, whatever the last two bins happen to have.
        return Extended(socs, volts, VoltageV);
    }

    /// <summary>The same of rows that state their SOC. They seldom reach its ends, so the mean slope goes on.</summary>
    private LinearSpline RoughOcv(Row[] rows)
    {
        const int CoarseBins = 40;
        const double LeastSlope = 0.05;
        (double[] socs, double[] volts) = RisingMedians(rows.Select(row => (row.Soc, RestV(row))), CoarseBins);
        double slopeV = socs.Length > 1 ? (volts[^1] - volts[0]) / (socs[^1] - socs[0]) : 0;
        return Extended(socs, volts, Math.Max(slopeV, LeastSlope * VoltageV));
    }

    private static LinearSpline Extended(double[] socs, double[] volts, double slopeV) =>
        LinearSpline.InterpolateSorted(
            [socs[0] - 1, .. socs, socs[^1] + 1], [volts[0] - slopeV, .. volts, volts[^1] + slopeV]);

    private static (double[] Socs, double[] Volts) RisingMedians(
        IEnumerable<(double Soc, double VoltageV)> readings, int count)
    {
        var bins = readings.GroupBy(reading => Math.Round(reading.Soc * count) / count, reading => reading.VoltageV)
            .OrderBy(bin => bin.Key)
            .ToList();
        double[] volts = [.. bins.Select(bin => bin.Median())];
        for (int bin = volts.Length - 2; bin >= 0; bin--)
        {
            volts[bin] = Math.Min(volts[bin], volts[bin + 1] - 1e-5);
        }

        return ([.. bins.Select(bin => bin.Key)], volts);
    }
}
