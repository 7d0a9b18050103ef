using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.RoutePlanner.Roads;

internal readonly record struct Arc(int Tail, int Head, float LengthM, float SpeedMS);

/// <summary>A map as a directed graph with heights. Arcs are sorted by tail.</summary>
internal sealed class RoadNetwork : ISized
{
    /// <summary>A charger farther than this from a road is left out.</summary>
    private const double ChargerReachM = 300;

    /// <summary>
    /// A road that is cut off from the rest loses to a connected one that is at most this much farther.
    /// </summary>
    private const double IslandDetourM = 100;

    private readonly int[] _firstOut;
    private readonly int[] _firstIn;
    private readonly int[] _arcsByHead;
    private readonly bool[] _isMain;

    public RoadNetwork(RoadMap map, IReadOnlyList<HeightTile> tiles)
    {
        Map = map;
        Arcs = [.. map.Pieces.SelectMany(piece => new Arc[]
            {
                new(piece.From, piece.To, (float)map.LengthM(piece), piece.ForwardMS),
                new(piece.To, piece.From, (float)map.LengthM(piece), piece.BackwardMS),
            })
            .Where(arc => arc.SpeedMS > 0)
            .OrderBy(arc => arc.Tail)];
        _arcsByHead = [.. Enumerable.Range(0, Arcs.Length).OrderBy(arc => Arcs[arc].Head)];
        (_firstOut, _firstIn) = (Offsets(arc => arc.Tail), Offsets(arc => arc.Head));
        HeightM = RoadHeights.Of(map, tiles);
        _isMain = Components.Largest(this);
        Chargers = [.. map.Chargers
            .Select(charger => (Node: Snap(charger.Lat, charger.Lon, out double distanceM), charger.PowerKw, distanceM))
            .Where(charger => charger.distanceM <= ChargerReachM)
            .Select(charger => (charger.Node, charger.PowerKw))];
    }

    public RoadMap Map { get; }

    public Arc[] Arcs { get; }

    public double[] HeightM { get; }

    public IReadOnlyList<(int Node, double? PowerKw)> Chargers { get; }

    public int Nodes => Map.Lat.Length;

    public long Bytes => Map.Bytes + 20L * Arcs.Length + 17L * Nodes;

    public static RoadNetwork Load(IInputFiles files, RouteSettings route) => files.Cached(
        string.Join(' ', route.Elevation.Prepend(route.Map!).Select(file => $"{file.Sha256}/{file.Name}")),
        () => new RoadNetwork(
            OsmReader.Read(files, route.Map!), [.. route.Elevation.Select(t => HeightTile.Read(files, t))]));

    public (int First, int End) ArcsOut(int node) => (_firstOut[node], _firstOut[node + 1]);

    public ReadOnlySpan<int> ArcsIn(int node) => _arcsByHead.AsSpan(_firstIn[node].._firstIn[node + 1]);

    /// <summary>The nearer end of the nearest piece of road.</summary>
    public int Snap(double lat, double lon, out double distanceM)
    {
        var any = Map.Nearest(lat, lon);
        var main = Map.Nearest(lat, lon, piece => _isMain[piece.From] && _isMain[piece.To]);
        (int piece, double share, distanceM) = main.DistanceM <= any.DistanceM + IslandDetourM ? main : any;
        return share < 0.5 ? Map.Pieces[piece].From : Map.Pieces[piece].To;
    }

    private int[] Offsets(Func<Arc, int> node)
    {
        int[] first = new int[Nodes + 1];
        foreach (Arc arc in Arcs)
        {
            first[node(arc) + 1]++;
        }

        for (int next = 1; next < first.Length; next++)
        {
            first[next] += first[next - 1];
        }

        return first;
    }
}
