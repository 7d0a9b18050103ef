using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.BatterySim;

/// <summary>The simulate stage. Its points run side by side, one in each SIMD lane.</summary>
internal sealed class SimulateStage : IStageSolver
{
    public string Stage => "simulate";

    public IReadOnlyList<string> NumberColumns { get; } =
    [
        "duration_s", "final_soc", "min_soc", "final_temperature_c", "max_temperature_c", "final_voltage_v",
        "min_voltage_v", "max_voltage_v", "discharged_ah", "charged_ah", "energy_wh", "loss_wh",
    ];

    public int PointsAtOnce => 64;

    public void Solve(IReadOnlyList<StagePoint> points, CancellationToken cancel)
    {
        CellModel? model = null;
        var experiments = new Experiment[points.Count];
        for (int index = 0; index < points.Count; index++)
        {
            StagePoint point = points[index];
            var battery = Battery.Of(point.Scenario, model);
            model = battery.Cell;
            Table timeline = (point.Upstream("charge") ?? point.Upstream("drive")!).Series;
            experiments[index] =
                new Experiment(battery, _ => [Trip.Playing(timeline[StageTables.TimeS], timeline[StageTables.PowerW])])
                {
                    Recorder = point.KeepsOutputs ? new SeriesRecorder() : null,
                };
        }

        Simulator.Run(experiments, cancel);
        foreach ((StagePoint point, Experiment run) in points.Zip(experiments))
        {
            if ((run.Failure ?? (run.Ending == Ending.Empty ? Trip.RanEmpty(run.Now.TimeS) : null)) is { } failure)
            {
                point.Fail(failure);
                continue;
            }

            point.Set("duration_s", run.Now.TimeS);
            point.Set("final_soc", run.Now.Soc);
            point.Set("min_soc", run.Extremes.MinSoc);
            point.Set("final_temperature_c", run.Now.TemperatureC);
            point.Set("max_temperature_c", run.Extremes.MaxTemperatureC);
            point.Set("final_voltage_v", run.Now.VoltageV);
            point.Set("min_voltage_v", run.Extremes.MinVoltageV);
            point.Set("max_voltage_v", run.Extremes.MaxVoltageV);
            point.Set("discharged_ah", run.Now.DischargedAh);
            point.Set("charged_ah", run.Now.ChargedAh);
            point.Set("energy_wh", run.Now.EnergyWh);
            point.Set("loss_wh", run.Now.LossWh);
            point.Outputs = run.Recorder is not { } rows ? null : new()
            {
                [StageTables.Series] = new Table(
                    (StageTables.TimeS, rows.Column(row => row.TimeS)),
                    (StageTables.CurrentA, rows.Column(row => row.CurrentA)),
                    (StageTables.VoltageV, rows.Column(row => row.VoltageV)),
                    (StageTables.Soc, rows.Column(row => row.Soc)),
                    (StageTables.TemperatureC, rows.Column(row => row.TemperatureC))),
            };
        }
    }
}
