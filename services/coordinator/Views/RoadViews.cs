using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.Coordinator.Views;

/// <summary>As much of a map as a page can draw at once: the fastest roads of an area.</summary>
internal static class RoadViews
{
    private const int MostRoads = 20_000, MostChargers = 5000, PointsAcross = 4000;

    public static RoadView Of(RoadMap map, Box? wanted, HeightTile[] tiles)
    {
        (Box all, Box area) = (map.Index.Bounds, wanted ?? map.Index.Bounds);
        int[] edges = [.. map.Index.Near(area)];
        double finest = (Math.Min(area.North, all.North) - Math.Max(area.South, all.South)) / PointsAcross;
        double usualKw = new RouteSettings().DefaultChargerKw;
        return new RoadView(
            [all.South, all.West, all.North, all.East],
            edges.Length <= MostRoads,
            [
                .. edges.OrderByDescending(edge => Math.Max(map.Edges[edge].ForwardMS, map.Edges[edge].BackwardMS))
                    .Take(MostRoads).Select(edge => Line(map, map.Edges[edge], finest, tiles)),
            ],
            [
                .. map.Chargers.Where(each => area.Meets(new(each.Lat, each.Lon, each.Lat, each.Lon)))
                    .OrderByDescending(each => each.PowerKw).Take(MostChargers)
                    .Select(each => new ChargerPlace(each.Lat, each.Lon, each.PowerKw > 0 ? each.PowerKw : usualKw)),
            ]);
    }

    private static RoadLine Line(RoadMap map, RoadEdge edge, double finest, HeightTile[] tiles)
    {
        List<(double Lat, double Lon)> line = [map.PlaceAt(edge.First)];
        for (int point = edge.First + 1; point <= edge.Last; point++)
        {
            (double lat, double lon) = map.PlaceAt(point);
            if (point == edge.Last || Math.Abs(lat - line[^1].Lat) + Math.Abs(lon - line[^1].Lon) > finest)
            {
                line.Add((lat, lon));
            }
        }

        double riseM = HeightTile.HeightM(tiles, line[^1].Lat, line[^1].Lon)
            - HeightTile.HeightM(tiles, line[0].Lat, line[0].Lon);
        return new RoadLine(edge.From, edge.To, (int)Math.Round(3.6 * edge.ForwardMS),
            (int)Math.Round(3.6 * edge.BackwardMS), Polyline.Encode(line),
                double.IsNaN(riseM) ? null : Math.Round(riseM, 1));
    }
}
