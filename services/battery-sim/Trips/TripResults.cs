using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.BatterySim.Trips;

/// <summary>What a vehicle adds to the results of its battery's simulation.</summary>
internal static class TripResults
{
    /// <param name="point">The point.</param>
    /// <param name="player">Its vehicle.</param>
    /// <param name="run">Its battery.</param>
    /// <param name="isOneTrip">The simulation was that one trip, and nothing else.</param>
    public static void Report(StagePoint point, TripPlayer player, Experiment run, bool isOneTrip)
    {
        TripTotals totals = player.Totals;
        point.Set("distance_m", totals.DistanceM);
        point.Set("slowed_s", totals.SlowedS);
        foreach (string warning in TripMessages.Warnings(player.Input.Model.Limits, totals))
        {
            point.Warn(warning);
        }

        if (player.Last is not { } trip)
        {
            return;
        }

        if (trip.IsStranded)
        {
            point.Warn(TripMessages.Stranded(trip).Message);
        }

        foreach (string warning in TripMessages.Reserve(trip, player.Input.ReserveSoc))
        {
            point.Warn(warning);
        }

        if (!isOneTrip)
        {
            return;
        }

        EnergyAccount energy = trip.Plant.EnergyAt(run.Now.TimeS);
        point.Set("wheel_wh", energy.WheelJ / 3600);
        point.Set("traction_wh", energy.TractionJ / 3600);
        point.Set("auxiliary_wh", (energy.AuxiliaryJ + energy.ClimateJ) / 3600);
        point.Set("charger_wh", energy.ChargerJ / 3600);
        if (run.Ending != Ending.Time)
        {
            point.Warn($"The trip was stopped at a voltage limit, after {trip.DistanceM / 1000:0.###} km of "
                + $"{trip.Cycle.DistanceM[^1] / 1000:0.###} km.");
        }
    }

    public static PointException Stranded(TripPlayer player)
    {
        PointException stranded = TripMessages.Stranded(player.Last!);
        return player.Input.SkipsStops
            ? PointException.Infeasible($"{stranded.Message} The route's stops are made only with a charge section.")
            : stranded;
    }

    /// <summary>The vehicle's columns at the times of the battery's series.</summary>
    public static IEnumerable<Column> Columns(TripPlayer player, double[] timeS)
    {
        RowList<TripRow> rows = player.Rows!;
        double[] ownTimeS = rows.Column((in row) => row.TimeS);
        Column Of(string name, RowValue<TripRow> pick)
        {
            double[] own = rows.Column(pick);
            return Column.Of(name, own.Length == timeS.Length
                ? own
                : [.. timeS.Select(time => RunningIntegral.Interpolate(ownTimeS, own, time))]);
        }

        yield return Of(SpeedMS, (in row) => row.SpeedMS);
        yield return Of(DistanceM, (in row) => row.DistanceM);
        if (player.Input.Model.Heat.HasCabin)
        {
            yield return Of(CabinC, (in row) => row.State.Cabin.AirC);
        }
    }
}
