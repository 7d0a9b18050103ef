using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.ChargeOptimizer;

/// <summary>A charging stop of a drive. A lone charge is one stop with no charger of its own.</summary>
/// <param name="TimeS">When it comes, counting only the driving.</param>
/// <param name="ChargerKw">The charger's power.</param>
/// <param name="TargetSoc">The state of charge to leave with.</param>
/// <param name="ReserveSoc">What the next leg must not fall below.</param>
/// <param name="OverheadS">The time before charging begins.</param>
internal sealed record Stop(double TimeS, double? ChargerKw, double TargetSoc, double ReserveSoc, double OverheadS)
{
    public static Stop[] Of(Table stops) => [.. Enumerable.Range(0, stops.Rows).Select(row => new Stop(
        stops[StageTables.TimeS][row],
        stops[StageTables.ChargerKw][row],
        stops[StageTables.TargetSoc][row],
        stops[StageTables.ReserveSoc][row],
        stops[StageTables.OverheadS][row]))];
}
