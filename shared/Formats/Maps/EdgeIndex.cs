using BatteryPlatform.Physics;

namespace BatteryPlatform.Formats.Maps;

internal readonly record struct Box(double South, double West, double North, double East)
{
    public static Box Empty { get; } = new(90, 180, -90, -180);

    public Box With(Box other) =>
        new(Math.Min(South, other.South), Math.Min(West, other.West), Math.Max(North, other.North),
            Math.Max(East, other.East));

    public bool Meets(Box other) =>
        South <= other.North && North >= other.South && West <= other.East && East >= other.West;
}

/// <summary>
/// Finds edges by place. Neighbouring edges have neighbouring numbers, so boxes around runs of them are a tree.
/// </summary>
internal sealed class EdgeIndex
{
    private const int Fan = 16;

    private readonly RoadMap _map;
    private readonly List<Box[]> _levels;

    public EdgeIndex(RoadMap map)
    {
        _map = map;
        var leaves = new Box[(map.Edges.Length + Fan - 1) / Fan];
        for (int leaf = 0; leaf < leaves.Length; leaf++)
        {
            (int south, int west, int north, int east) = (int.MaxValue, int.MaxValue, int.MinValue, int.MinValue);
            foreach (RoadPoint point in map.Points.AsSpan(
                map.Edges[leaf * Fan].First..(map.Edges[End(leaf, map.Edges.Length) - 1].Last + 1)))
            {
                (south, north) = (Math.Min(south, point.LatE7), Math.Max(north, point.LatE7));
                (west, east) = (Math.Min(west, point.LonE7), Math.Max(east, point.LonE7));
            }

            leaves[leaf] = new Box(south / 1e7, west / 1e7, north / 1e7, east / 1e7);
        }

        for (_levels = [leaves]; _levels[^1].Length > 1;)
        {
            _levels.Add([.. _levels[^1].Chunk(Fan).Select(boxes => boxes.Aggregate((all, box) => all.With(box)))]);
        }
    }

    public Box Bounds => _levels[^1][0];

    /// <summary>The edges that may lie in an area.</summary>
    public IEnumerable<int> Near(Box area) => _levels[0].Index().Where(leaf => leaf.Item.Meets(area))
        .SelectMany(leaf => Enumerable.Range(leaf.Index * Fan, End(leaf.Index, _map.Edges.Length) - leaf.Index * Fan));

    /// <summary>The nearest point of the edges that <paramref name="usable"/> allows, and the distance to it.</summary>
    public (Spot Spot, double DistanceM) Nearest(double lat, double lon, Func<RoadEdge, bool>? usable = null)
    {
        // Near the place, the map is flat with longitude shrunk by the cosine of latitude.
        double shrink = double.CosPi(lat / 180);
        (Spot best, double bestSquare) = (default, double.PositiveInfinity);
        var open = new Heap();
        open.Push(0, _levels.Count - 1);
        while (open.TryPop(out double square, out int entry) && square < bestSquare)
        {
            (int number, int level) = Math.DivRem(entry, Fan);
            for (int child = number
                * Fan; child < End(number, level == 0 ? _map.Edges.Length : _levels[level - 1].Length); child++)
            {
                if (level > 0)
                {
                    Box box = _levels[level - 1][child];
                    (double x, double y) = ((Math.Clamp(lon, box.West, box.East) - lon) * shrink,
                        Math.Clamp(lat, box.South, box.North) - lat);
                    open.Push(x * x + y * y, child * Fan + level - 1);
                }
                else if (usable?.Invoke(_map.Edges[child]) != false && Project(child, lat, lon, shrink) is var found
                    && found.Square < bestSquare)
                {
                    (best, bestSquare) = found;
                }
            }
        }

        (double north, double east) = _map.PlaceAt(best.At);
        return (best, double.IsFinite(bestSquare) ? Earth.DistanceM(lat, lon, north, east) : bestSquare);
    }

    private static int End(int box, int children) => Math.Min((box + 1) * Fan, children);

    private (Spot Spot, double Square) Project(int edge, double lat, double lon, double shrink)
    {
        (double bestAt, double bestSquare) = (0, double.PositiveInfinity);
        for (int point = _map.Edges[edge].First; point < _map.Edges[edge].Last; point++)
        {
            (RoadPoint from, RoadPoint to) = (_map.Points[point], _map.Points[point + 1]);
            (double x, double y) = ((from.Lon - lon) * shrink, from.Lat - lat);
            (double dx, double dy) = ((to.Lon - lon) * shrink - x, to.Lat - lat - y);
            double share = Math.Clamp(-(x * dx + y * dy) / Math.Max(dx * dx + dy * dy, 1e-30), 0, 1);
            (x, y) = (x + share * dx, y + share * dy);
            (bestAt, bestSquare) = x * x + y * y < bestSquare
                ? (point + Math.Round(share, 7), x * x + y * y)
                : (bestAt, bestSquare);
        }

        return (new Spot(edge, bestAt), bestSquare);
    }
}
