using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Controllers.Optimisation;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.ChargeOptimizer.Vehicles;

/// <summary>Turns a vehicle's trip into its point's results, warnings and tables.</summary>
internal static class ChargeReport
{
    public static void Write(StagePoint point, TripInput input, ChargedTrip charged)
    {
        Trip trip = charged.Trip;
        point.Set("duration_s", trip.ChargingS);
        point.Set("max_battery_c", trip.HottestC);
        point.Set("energy_wh", trip.Sessions.Sum(session => session.BoughtWh));
        point.Set("climate_wh", trip.Plant.Energy.ClimateJ / 3600);
        WriteComfort(point, charged);
        if (trip.Sessions is [.., var last])
        {
            point.Set("final_soc", last.End.Soc);
            point.Set("arrival_battery_c", last.Start.BatteryC);
            bool isCutOff = trip.Controller is CcCvController { Phases: [.., { IsCutOff: true }] };
            ChargeStage.ReportEnd(point, last.End.Soc, isCutOff);
        }

        WriteSolves(point, charged.Solutions);
        if (trip.Controller is CcCvController cccv)
        {
            WritePhases(point, trip.Sessions, cccv.Phases);
        }

        if (point.Scenario.Charge!.CurrentA > trip.Model.Limits.MaxChargeA)
        {
            point.Warn($"The vehicle takes at most {trip.Model.Limits.MaxChargeA:G4} A, which is less than "
                + "charge.current_a. Raise vehicle.max_charge_c.");
        }

        foreach (string warning in TripMessages.Warnings(trip).Concat(TripMessages.Reserve(trip, input.ReserveSoc)))
        {
            point.Warn(warning);
        }

        point.Outputs = point.KeepsOutputs
            ? new() { [Series] = SeriesOf(charged), [Stops] = StopsOf(trip.Sessions) }
            : null;
    }

    private static void WriteComfort(StagePoint point, ChargedTrip charged)
    {
        Trip trip = charged.Trip;
        MpcSettings limits = trip.Model.Climate.Limits;
        Session[] empty =
            [.. trip.Sessions.Where((_, stop) => !trip.Model.IsOccupiedAt(trip.Stops[stop].ChargerKw))];
        double cabinKS = 0;
        double batteryKS = 0;
        RowList<TripRow> rows = charged.Rows;
        for (int step = 0; step + 1 < rows.Count; step++)
        {
            ref readonly TripRow row = ref rows[step];
            double seconds = rows[step + 1].TimeS - row.TimeS;
            double cabinC = row.State.Cabin.AirC;
            if (!IsDuring(empty, row.TimeS))
            {
                cabinKS += seconds * Math.Abs(cabinC - Math.Clamp(cabinC, limits.MinCabinC, limits.MaxCabinC));
            }

            batteryKS += seconds * Math.Max(row.State.BatteryC - limits.MaxBatteryC, 0);
        }

        point.Set("battery_violation_k_s", batteryKS);
        if (trip.Model.Heat.HasCabin)
        {
            point.Set("cabin_violation_k_s", cabinKS);
            point.Set("final_cabin_c", (trip.Sessions.LastOrDefault()?.End.Cabin ?? trip.Plant.Cabin).AirC);
        }
    }

    private static bool IsDuring(Session[] sessions, double timeS)
    {
        foreach (Session session in sessions)
        {
            if (timeS >= session.StartS && timeS < session.EndS)
            {
                return true;
            }
        }

        return false;
    }

    private static void WriteSolves(StagePoint point, List<Solution> solutions)
    {
        int failed = solutions.Count(solution => !solution.Converged);
        point.Set("solves", solutions.Count);
        point.Set("failed_solves", failed);
        point.Set("iterations", solutions.Sum(solution => solution.Iterations));
        point.Set("max_residual", solutions.Select(solution => solution.Residual).DefaultIfEmpty(double.NaN).Max());
        if (failed > 0)
        {
            point.Warn($"{failed} of {solutions.Count} solves did not converge. A thermostat took over for "
                + "those steps, so the charge is not optimal.");
        }
    }

    private static void WritePhases(StagePoint point, List<Session> sessions, List<CcCvPhases> phases)
    {
        point.Set("cc_s", sessions.Zip(phases).Sum(pair => pair.Second.SwitchS - pair.First.StartS));
        point.Set("cv_s", sessions.Zip(phases).Sum(pair => pair.First.EndS - pair.Second.SwitchS));
        if (phases is [.., var last])
        {
            point.Set("switch_soc", last.SwitchSoc);
            point.Set("switch_voltage_v", last.SwitchV);
            point.Set("final_current_a", last.FinalA);
        }
    }

    private static Table SeriesOf(ChargedTrip charged)
    {
        double[] Column(RowValue<TripRow> pick) => charged.Rows.Column(pick);
        SeriesRecorder samples = charged.Run.Recorder!;
        bool hasCabin = charged.Trip.Model.Heat.HasCabin;
        return new Table(
            (TimeS, Column((in row) => row.TimeS)),
            (PowerW, Column((in row) => row.PowerW)),
            (CurrentA, samples.Column((in sample) => sample.CurrentA)),
            (VoltageV, samples.Column((in sample) => sample.VoltageV)),
            (Soc, Column((in row) => row.State.Soc)),
            (TemperatureC, Column((in row) => row.State.BatteryC)),
            (CabinC, Column((in row) => hasCabin ? row.State.Cabin.AirC : double.NaN)),
            (ChargerW, Column((in row) => 1000 * row.Commands.ChargerKw)),
            (BatteryCoolingW,
                Column((in row) => 1000 * (row.Commands.BatteryCoolingKw - row.Commands.BatteryHeatingKw))),
            (CabinCoolingW,
                Column((in row) => 1000 * (row.Commands.CabinCoolingKw - row.Commands.CabinHeatingKw))),
            (BatteryHeatingW, Column((in row) => 1000 * row.Commands.BatteryHeatingKw)),
            (CabinHeatingW, Column((in row) => 1000 * row.Commands.CabinHeatingKw)));
    }

    private static Table StopsOf(List<Session> sessions)
    {
        double[] Column(Func<Session, double> pick) => [.. sessions.Select(pick)];
        return new Table(
            (TimeS, Column(session => session.StartS)),
            (DurationS, Column(session => session.DurationS)),
            ("arrival_soc", Column(session => session.Start.Soc)),
            ("final_soc", Column(session => session.End.Soc)),
            ("energy_wh", Column(session => session.BoughtWh)),
            ("arrival_battery_c", Column(session => session.Start.BatteryC)));
    }
}
