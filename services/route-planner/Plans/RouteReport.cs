using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>Turns a plan into its point's results, warnings and tables.</summary>
internal static class RouteReport
{
    /// <summary>Repetitions are counted until the battery has this share of its first capacity.</summary>
    private const double WornHealth = 0.8;

    public static string Optimality(bool isProved) => isProved ? "proved" : "best-found";

    public static void Write(StagePoint point, Planned planned)
    {
        (Itinerary plan, Course course) = (planned.Itinerary, planned.Itinerary.Course);
        (List<Itinerary.Row> rows, Totals totals) = plan.Forecast();

        // The Metropolis search minimises what the simulation gives.
        totals = planned.Trials is null ? totals : plan.Replay.Totals;
        (Table path, Table stops) = (Path(plan, rows), StopTable(plan, rows));
        point.Set("objective", totals[course.Pricing.Objective]);
        point.Set("distance_m", totals.DistanceM);
        point.Set("duration_s", totals.DurationS);
        point.Set("ascent_m",
            rows.Zip(rows.Skip(1), (from, to) => Math.Max(to.Piece.End.HeightM - from.Piece.End.HeightM, 0)).Sum());
        point.Set("charge_stops", stops.Rows);
        point.Set("charging_s", stops["duration_s"].Sum());
        point.Set("energy_wh", totals.EnergyWh);
        point.Set("cost", totals.Cost);
        point.Set("final_soc", rows[^1].Soc);
        point.Set("replayed_final_soc", plan.Replay.Soc[^1]);
        point.Set("replayed_min_soc", plan.Replay.Soc.Min());
        point.Set("replans", planned.Replans);
        point.Set("labels", planned.Labels > 0 ? planned.Labels : double.NaN);
        point.Set("optimality", Optimality(planned.IsProved));
        point.Set("path", course.Names is { } names ? string.Join(' ',
            rows.Where(row => row.Station is null).Select(row => names[row.Piece.End.Node])) : null);
        if (course.Pricing.Objective == RouteObjective.Life)
        {
            point.Set("repetitions",
                Math.Floor(Math.Max(point.Scenario.InitialHealth - WornHealth, 0) / plan.Replay.Totals.Wear));
        }

        string?[] warnings =
        [
            course.Pricing.AssumesAgeing
                ? "The cell states no ageing, so the case study's assumed values are used."
                : null,
            plan.Shortfall > 0
                ? $"With the full cell, the plan falls {plan.Shortfall:0.####} short of the reserve."
                : null,
            plan.Replay.MeetsVoltageLimit
                ? "On the way the cell's voltage falls to its limit, so it may not give the power."
                : null,
        ];
        warnings.OfType<string>().ToList().ForEach(point.Warn);
        point.Outputs = new() { [Series] = path, [Stops] = stops };
        if (planned.Trials is { } trials)
        {
            point.Outputs["trials"] = trials;
        }
    }

    private static Table Path(Itinerary plan, List<Itinerary.Row> rows)
    {
        Column Of(string name, Func<Itinerary.Row, double> pick) => Column.Of(name, [.. rows.Select(pick)]);
        Column Onward(string name, Func<Piece, double> pick) =>
            Column.Of(name, [.. rows.Skip(1).Select(row => pick(row.Piece)), 0]);
        Column[] socs = [Of(Soc, row => row.Soc), Column.Of("replayed_soc", [.. plan.Replay.Soc]),
            Of(HeightM, row => row.Piece.End.HeightM)];
        return new Table(rows.Count, plan.Course.Names is null
            ?
            [
                Of(DistanceM, row => row.DistanceM), Of(TimeS, row => row.TimeS), .. Where(plan.Course, rows), .. socs,
                Onward(LimitMS, piece => piece.LimitMS),
                    Of(Junction, row => (int)row.Piece.End.Kind % (int)PointKind.Barrier),
            ]
            : [Of(TimeS, row => row.TimeS), .. Where(plan.Course, rows), .. socs,
            Onward(PowerW, piece => piece.PowerW)]);
    }

    private static Column[] Where(Course course, List<Itinerary.Row> rows) => course.Names is { } names
        ? [Column.OfText("node", [.. rows.Select(row => names[row.Piece.End.Node])])]
        : [Column.Of(Lat, [.. rows.Select(row => row.Piece.End.Lat)]),
        Column.Of(Lon, [.. rows.Select(row => row.Piece.End.Lon)])];

    private static Table StopTable(Itinerary plan, List<Itinerary.Row> rows)
    {
        int[] stops = [.. Enumerable.Range(0, rows.Count).Where(row => rows[row].Station is not null)];
        Column Of(string name, Func<int, double> pick) => Column.Of(name, [.. stops.Select(pick)]);
        return new Table(stops.Length,
        [
            Of(DistanceM, row => rows[row].DistanceM),
            .. Where(plan.Course, [.. stops.Select(row => rows[row])]),
            Of(ChargerKw, row => rows[row].Station!.ChargerKw),
            Of("arrival_soc", row => rows[row - 1].Soc),
            Of(TargetSoc, row => rows[row].Soc),
            Of(ReserveSoc, _ => plan.ReserveSoc),
            Of(OverheadS, row => rows[row].Station!.IdleS),
            Of("duration_s", row => rows[row].Piece.Seconds - rows[row].Station!.IdleS),
            Of("price_per_kwh", row => rows[row].Station!.PricePerKwh),
        ]);
    }
}
