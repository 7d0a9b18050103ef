using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Tables;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>A plan as tables.</summary>
internal static class RouteTables
{
    /// <summary>The columns of a path on a map that describe the road, and from which a drive is made.</summary>
    public static Table Road(PlanPath path) => new(
        (DistanceM, path.DistanceM),
        (Lat, path.Column(piece => piece.End.Lat)),
        (Lon, path.Column(piece => piece.End.Lon)),
        (HeightM, path.HeightM),
        (LimitMS, path.Onward(piece => piece.LimitMS)),
        (Junction, path.Column<double>(piece => (int)piece.End.Kind % (int)PointKind.Barrier)));

    public static Table Path(Itinerary plan, Schedule schedule)
    {
        PlanPath path = plan.Path;
        var time = Column.Of(TimeS, schedule.TimeS);
        Column[] socs = [Column.Of(Soc, schedule.Soc), Column.Of("replayed_soc", plan.Replay.Soc)];
        if (plan.Course.Names is null)
        {
            Column[] road = [.. path.RoadTable.Columns];
            return new Table(path.Rows, [road[0], time, .. road[1..3], .. socs, .. road[3..]]);
        }

        return new Table(path.Rows,
        [
            time,
            Column.OfText("node", Nodes(plan)),
            .. socs,
            Column.Of(HeightM, path.HeightM),
            Column.Of(PowerW, path.Onward(piece => piece.PowerW)),
        ]);
    }

    public static Table Stops(Itinerary plan, Schedule schedule)
    {
        PlanPath path = plan.Path;
        Column At(string name, double[] column) => Column.Of(name, path.AtStops(column));
        Column Terms(string name, Func<Station, double> pick) =>
            Column.Of(name, Array.ConvertAll(plan.Stops, stop => pick(stop.Station)));
        Column[] place = plan.Course.Names is null
            ? [At(Lat, path.RoadTable[Lat]), At(Lon, path.RoadTable[Lon])]
            : [Column.OfText("node", path.AtStops(Nodes(plan)))];
        return new Table(plan.Stops.Length,
        [
            At(DistanceM, path.DistanceM),
            .. place,
            Terms(ChargerKw, station => station.ChargerKw),
            Column.Of("arrival_soc", Array.ConvertAll(path.StopRows, row => schedule.Soc[row - 1])),
            At(TargetSoc, schedule.Soc),
            Terms(ReserveSoc, _ => plan.ReserveSoc),
            Terms(OverheadS, station => station.IdleS),
            Column.Of(DurationS, schedule.ChargingS),
            Terms("price_per_kwh", station => station.PricePerKwh),
        ]);
    }

    /// <summary>On a graph: the nodes in the order in which they are passed.</summary>
    public static string NodeList(Itinerary plan) =>
        string.Join(' ', Nodes(plan).Where((_, row) => Array.BinarySearch(plan.Path.StopRows, row) < 0));

    private static string[] Nodes(Itinerary plan) => plan.Path.Column(piece => plan.Course.Names![piece.End.Node]);
}
