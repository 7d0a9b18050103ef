using BatteryPlatform.Formats.Protocols;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>The rules that need the scenario's battery to be built.</summary>
internal static class BatteryRules
{
    /// <param name="scenario">The scenario.</param>
    /// <param name="isSound">Its cell, vehicle and pack were read without a mistake.</param>
    public static IEnumerable<Breach> Check(Scenario scenario, bool isSound)
    {
        List<Breach> breaches = [];
        Battery? battery = null;
        try
        {
            battery = isSound && scenario.Fit is null && (scenario.Cell ?? scenario.Vehicle?.Cell) is not null
                ? Battery.Of(scenario)
                : null;
        }
        catch (PointException unbuildable)
        {
            breaches.Add(new(scenario.InitialVoltageV is null ? "cell" : "initial_voltage_v", unbuildable.Message));
        }

        if (battery is { Spread: not null } && battery.Series * battery.Parallel > Battery.MaxSeparateCells)
        {
            breaches.Add(new("pack", $"pack has a spread, so it may have at most {Battery.MaxSeparateCells:N0} cells. "
                + "Remove the spread to scale it from one cell."));
        }

        double? shortestTauS =
            battery?.Cell.Spec.Rc.Take(battery.Cell.Pairs.Length).Min(pair => pair.TauS?.Values?.Min());
        if (scenario.Simulate is { Integrator: not Integrator.Exact } settings
            && (settings.MaxStepS ?? 1) >= 2 * shortestTauS)
        {
            breaches.Add(new(
                "simulate.integrator",
                $"simulate.integrator is unstable at steps of twice the cell's shortest time constant, "
                + $"{shortestTauS:G4} s. Lower simulate.max_step_s, or use the exact integrator."));
        }

        return breaches.Concat(new ProtocolRules(scenario, battery).Check());
    }
}
