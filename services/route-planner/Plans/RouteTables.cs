using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Tables;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>A plan's rows as tables.</summary>
internal static class RouteTables
{
    /// <summary>The columns of a path on a map that describe the road, and from which a drive is made.</summary>
    public static Column[] RoadColumns(List<Itinerary.Row> rows) =>
    [
        Of(rows, DistanceM, row => row.DistanceM),
        Of(rows, Lat, row => row.Piece.End.Lat),
        Of(rows, Lon, row => row.Piece.End.Lon),
        Of(rows, HeightM, row => row.Piece.End.HeightM),
        Onward(rows, LimitMS, piece => piece.LimitMS),
        Of(rows, Junction, row => (int)row.Piece.End.Kind % (int)PointKind.Barrier),
    ];

    public static Table Path(Itinerary plan, List<Itinerary.Row> rows)
    {
        Column time = Of(rows, TimeS, row => row.TimeS);
        Column[] socs = [Of(rows, Soc, row => row.Soc), Column.Of("replayed_soc", [.. plan.Replay.Soc])];
        if (plan.Course.Names is null)
        {
            Column[] road = RoadColumns(rows);
            return new Table(rows.Count, [road[0], time, .. road[1..3], .. socs, .. road[3..]]);
        }

        return new Table(rows.Count,
        [
            time, .. Where(plan.Course, rows), .. socs, Of(rows, HeightM, row => row.Piece.End.HeightM),
            Onward(rows, PowerW, piece => piece.PowerW),
        ]);
    }

    public static Table Stops(Itinerary plan, List<Itinerary.Row> rows)
    {
        int[] stops = [.. Enumerable.Range(0, rows.Count).Where(row => rows[row].Station is not null)];
        Column At(string name, Func<int, double> pick) => Column.Of(name, [.. stops.Select(pick)]);
        return new Table(stops.Length,
        [
            At(DistanceM, row => rows[row].DistanceM),
            .. Where(plan.Course, [.. stops.Select(row => rows[row])]),
            At(ChargerKw, row => rows[row].Station!.ChargerKw),
            At("arrival_soc", row => rows[row - 1].Soc),
            At(TargetSoc, row => rows[row].Soc),
            At(ReserveSoc, _ => plan.ReserveSoc),
            At(OverheadS, row => rows[row].Station!.IdleS),
            At(DurationS, row => rows[row].Piece.Seconds - rows[row].Station!.IdleS),
            At("price_per_kwh", row => rows[row].Station!.PricePerKwh),
        ]);
    }

    private static Column Of(List<Itinerary.Row> rows, string name, Func<Itinerary.Row, double> pick) =>
        Column.Of(name, [.. rows.Select(pick)]);

    private static Column Onward(List<Itinerary.Row> rows, string name, Func<Piece, double> pick) =>
        Column.Of(name, [.. rows.Skip(1).Select(row => pick(row.Piece)), 0]);

    private static Column[] Where(Course course, List<Itinerary.Row> rows) => course.Names is { } names
        ? [Column.OfText("node", [.. rows.Select(row => names[row.Piece.End.Node])])]
        : [Of(rows, Lat, row => row.Piece.End.Lat), Of(rows, Lon, row => row.Piece.End.Lon)];
}
