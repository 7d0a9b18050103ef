using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.ChargeOptimizer;

/// <summary>A charging stop of a drive. A lone charge is one stop with no charger of its own.</summary>
/// <param name="TimeS">When it comes, counting only the driving.</param>
/// <param name="ChargerKw">The charger's power.</param>
/// <param name="TargetSoc">The state of charge to leave with.</param>
/// <param name="ReserveSoc">What the next leg must not fall below.</param>
/// <param name="OverheadS">The time before charging begins.</param>
internal sealed record Stop(double TimeS, double? ChargerKw, double TargetSoc, double ReserveSoc, double OverheadS)
{
    /// <summary>A charge has reached its target, and a leg has kept its reserve, within this.</summary>
    public const double SocTolerance = 1e-4;

    /// <summary>
    /// The stops of a route. Any other drive ends at a charger, and without a drive there is only that.
    /// </summary>
    public static Stop[] Of(StageOutputs? drive, double? targetSoc, double usualSoc) =>
        drive?.GetValueOrDefault(StageTables.Stops) is not { } stops
            ? [new Stop(drive?.Series[StageTables.TimeS][^1] ?? 0, null, targetSoc ?? usualSoc, 0.1, 0)]
            : [.. Enumerable.Range(0, stops.Rows).Select(row => new Stop(
                stops[StageTables.TimeS][row],
                stops[StageTables.ChargerKw][row],
                targetSoc ?? stops[StageTables.TargetSoc][row],
                stops[StageTables.ReserveSoc][row],
                stops[StageTables.OverheadS][row]))];

    /// <summary>
    /// A route is planned at steady speeds without traffic. Its target rises by what the real drive lacks.
    /// </summary>
    public Stop Raised(double leavingSoc, double lowestSoc, double highestSoc = 1) =>
        lowestSoc < ReserveSoc && ChargerKw is not null ? this with
        {
            TargetSoc = Math.Min(
            leavingSoc + ReserveSoc - lowestSoc + SocTolerance, highestSoc)
        } : this;
}
