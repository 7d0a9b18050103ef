using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;

namespace BatteryPlatform.ChargeOptimizer.Cells;

/// <summary>One CC-CV charge of a cell or a pack that is in no vehicle.</summary>
internal sealed class CellCharge
{
    private readonly CcCv _charge;
    private readonly Experiment _run;
    private Reading _atSwitch;

    private CellCharge(ChargeSettings settings, Battery battery, double? setPointSoc)
    {
        _charge = new CcCv(settings.CurrentA ?? battery.CapacityAh, settings.TargetSoc ?? 1)
        {
            MaxPower = PowerCurve.Of(PowerCurve.Flat(settings.MaxPowerKw)),
            CutoffA = settings.CutoffA,
            SetPointSoc = setPointSoc,
            VoltageV = settings.VoltageV,
        };
        _run = new Experiment(battery, run => _charge.Segments(run, reading => _atSwitch = reading))
        {
            Recorder = new SeriesRecorder(int.MaxValue),
        };
    }

    public static void Solve(StagePoint point, Battery battery, CancellationToken cancel)
    {
        ChargeSettings settings = point.Scenario.Charge!;
        SetPointTrial Trial(double soc)
        {
            var trial = new CellCharge(settings, battery, soc);
            return new SetPointTrial(trial._run, trial.SecondsToTarget);
        }

        double? setPointSoc = settings.FindSetPoint
            ? SetPointSearch.Fastest(battery.Start.Soc, settings.TargetSoc ?? 1, Trial, cancel)
            : settings.SetPointSoc;
        var charge = new CellCharge(settings, battery, setPointSoc);
        Simulator.Run(charge._run, cancel);
        charge.Report(point);
    }

    private double? SecondsToTarget() => _run.Now.Soc >= _charge.TargetSoc - Stop.SocTolerance ? _run.Now.TimeS : null;

    private void Report(StagePoint point)
    {
        Reading end = _run.Now;
        point.Set("duration_s", end.TimeS);
        point.Set("max_battery_c", _run.Extremes.MaxTemperatureC);
        point.Set("solves", 0);
        point.Set("cc_s", _atSwitch.TimeS);
        point.Set("cv_s", end.TimeS - _atSwitch.TimeS);
        point.Set("energy_wh", 0 - end.EnergyWh);
        point.Set("final_soc", end.Soc);
        point.Set("switch_soc", _atSwitch.Soc);
        point.Set("switch_voltage_v", _atSwitch.VoltageV);
        point.Set("final_current_a", end.CurrentA);
        ChargeStage.ReportEnd(point, _run.Ending == Ending.Full ? 1 : end.Soc, _run.Ending == Ending.Current);
        point.Outputs = point.KeepsOutputs ? new() { [StageTables.Series] = Timeline() } : null;
    }

    /// <summary>A row's power is the mean up to the next row, so a replay moves the same energy.</summary>
    private Table Timeline()
    {
        // Where a segment ends and the next begins there are two rows, and the later one holds from then on.
        IReadOnlyList<Sample> all = _run.Recorder!.Rows;
        Sample[] rows =
            [.. all.Where((row, index) => index + 1 == all.Count || all[index + 1].TimeS > row.TimeS + 1e-9)];
        double[] Column(Func<Sample, double> pick) => [.. rows.Select(pick)];
        double MeanW(Sample row, int index) => index + 1 == rows.Length
            ? row.CurrentA * row.VoltageV
            : 3600 * (rows[index + 1].EnergyWh - row.EnergyWh) / (rows[index + 1].TimeS - row.TimeS);
        return new Table(
            (StageTables.TimeS, Column(row => row.TimeS)),
            (StageTables.PowerW, [.. rows.Select(MeanW)]),
            (StageTables.CurrentA, Column(row => row.CurrentA)),
            (StageTables.VoltageV, Column(row => row.VoltageV)),
            (StageTables.Soc, Column(row => row.Soc)),
            (StageTables.TemperatureC, Column(row => row.TemperatureC)));
    }
}
