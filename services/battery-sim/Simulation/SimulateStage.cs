using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.BatterySim.Simulation;

/// <summary>The simulate stage. Its points run side by side, one in each SIMD lane.</summary>
internal sealed class SimulateStage : IStageSolver
{
    public string Stage => "simulate";

    public IReadOnlyList<string> NumberColumns { get; } =
    [
        "duration_s", "final_soc", "min_soc", "final_temperature_c", "max_temperature_c", "final_voltage_v",
        "min_voltage_v", "max_voltage_v", "discharged_ah", "charged_ah", "energy_wh", "loss_wh", "limit_crossed_s",
        "final_health", "years", "cycles", "trips", "distance_m", "slowed_s", "wheel_wh", "traction_wh",
        "auxiliary_wh", "charger_wh",
    ];

    public IReadOnlyList<string> TextColumns { get; } = ["stop_reason"];

    public int PointsAtOnce => 512;

    public void Solve(IReadOnlyList<StagePoint> points, CancellationToken cancel)
    {
        var inputs = new SharedInputs();
        Usage[] usages = [.. points.Select(point => new Usage(point, inputs))];
        Experiment[] experiments = [.. usages.Select(usage => usage.Experiment)];
        Metrics.CellSteps.Add("battery-sim", Simulator.Run(experiments, cancel, mostSteps: points[0].MostSteps));
        foreach ((StagePoint point, Usage usage) in points.Zip(usages))
        {
            SimulationResults.Report(point, usage);
        }
    }
}
