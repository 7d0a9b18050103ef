using System.Runtime.InteropServices;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Formats.Maps.Osm;

/// <summary>
/// Cuts a file's roads into edges between junctions. Only the nodes of roads and chargers take memory.
/// </summary>
internal sealed class RoadMapBuilder : IOsmSink
{
    private readonly Dictionary<long, int> _numbers = [];
    private readonly List<Place> _places = [];
    private readonly List<int> _wayNodes = [];

    /// <summary>First and Last index the way's nodes here.</summary>
    private readonly List<(long Id, RoadEdge Road)> _ways = [];
    private readonly List<(int[] Corners, double PowerKw)> _areas = [];
    private readonly List<Charger> _chargers = [];
    private readonly TurnResolver _turns = new();

    public void Way(long id, ReadOnlySpan<long> nodes, Tags tags)
    {
        if (nodes.Length > 1 && RoadTags.Road(tags) is { } road)
        {
            int first = _wayNodes.Count;
            for (int index = 0; index < nodes.Length; index++)
            {
                if (index == 0 || nodes[index] != nodes[index - 1])
                {
                    _wayNodes.Add(Number(nodes[index]));
                    CollectionsMarshal.AsSpan(_places)[_wayNodes[^1]].Uses++;
                }
            }

            _ways.Add((id, road with { First = first, Last = _wayNodes.Count - 1 }));
        }
        else if (ChargerTags.IsPublicForCars(tags))
        {
            _areas.Add(([.. nodes.ToArray().Distinct().Select(Number)], ChargerTags.PowerKw(tags)));
        }
    }

    public void Relation(List<Member> members, Tags tags) => _turns.Add(members, tags);

    public void Node(long id, int lat, int lon, Tags tags)
    {
        if (_numbers.TryGetValue(id, out int number))
        {
            ref Place place = ref CollectionsMarshal.AsSpan(_places)[number];
            (place.Lat, place.Lon, place.IsKnown) = (lat, lon, true);
            place.Kind = tags.Count == 0 ? PointKind.Plain : RoadTags.KindOf(tags);
        }

        if (tags.Count > 0 && ChargerTags.IsPublicForCars(tags))
        {
            _chargers.Add(new Charger(lat / 1e7, lon / 1e7, ChargerTags.PowerKw(tags)));
        }
    }

    public RoadMap Build()
    {
        (long Way, RoadEdge Road)[] cuts = Cut();
        if (cuts.Length == 0)
        {
            throw new InputException("the map has no road that a car may use. Check that it is whole, and holds ways.");
        }

        // Edges that lie together are numbered together, for the processor's caches and for the search by place.
        int[] order = [.. Enumerable.Range(0, cuts.Length)];
        Array.Sort(Array.ConvertAll(cuts, cut => ZOrder(_places[_wayNodes[cut.Road.First]])), order);
        var points = new RoadPoint[cuts.Sum(cut => cut.Road.Last - cut.Road.First + 1)];
        var edges = new RoadEdge[cuts.Length];
        (int junctions, int next) = (0, 0);
        int Junction(int wayNode)
        {
            // Each road that meets a barrier ends there in a junction of its own.
            ref Place place = ref CollectionsMarshal.AsSpan(_places)[_wayNodes[wayNode]];
            return (place.Junction = place.Junction == 0 || place.Kind == PointKind.Barrier
                ? ++junctions
                : place.Junction) - 1;
        }

        for (int edge = 0; edge < cuts.Length; edge++)
        {
            (long way, RoadEdge cut) = cuts[order[edge]];
            edges[edge] = cut with
            {
                From = Junction(cut.First),
                To = Junction(cut.Last),
                First = next,
                Last = next + cut.Last - cut.First
            };
            _turns.Note(way, cut.First, edge);
            for (int node = cut.First; node <= cut.Last; node++, next++)
            {
                Place place = _places[_wayNodes[node]];
                double stepM = node == cut.First
                    ? 0
                    : Earth.DistanceM(points[next - 1].Lat, points[next - 1].Lon, place.Lat / 1e7, place.Lon / 1e7);
                points[next] = new RoadPoint(place.Lat, place.Lon, (float)stepM, place.Kind);
            }
        }

        int JunctionOf(long id) => _numbers.TryGetValue(id, out int number) ? _places[number].Junction - 1 : -1;
        return new RoadMap(points, edges, junctions, [.. _chargers, .. AreaChargers()],
            _turns.Resolve(edges, JunctionOf));
    }

    private static long ZOrder(Place place)
    {
        long key = 0;
        for (int bit = 31; bit >= 10; bit--)
        {
            key = (key << 2) | (((place.Lat + 900_000_000L) >> bit) & 1) << 1 | (
                ((place.Lon + 1_800_000_000L) >> bit) & 1);
        }

        return key;
    }

    private int Number(long id)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, id, out bool known);
        if (!known)
        {
            number = _places.Count;
            _places.Add(default);
        }

        return number;
    }

    /// <summary>A way is cut where it meets a road or a barrier, and around nodes that a clipped file lacks.</summary>
    private (long, RoadEdge)[] Cut()
    {
        List<(long, RoadEdge)> cuts = [];
        foreach ((long id, RoadEdge way) in _ways)
        {
            for (int first = way.First, node = first; node <= way.Last; node++)
            {
                Place place = _places[_wayNodes[node]];
                bool ends = node == way.Last || place.Uses > 1 || place.Kind == PointKind.Barrier
                    || !_places[_wayNodes[node + 1]].IsKnown;
                if (place.IsKnown && ends && node > first)
                {
                    cuts.Add((id, way with { First = first, Last = node }));
                }

                first = !place.IsKnown ? node + 1 : ends ? node : first;
            }
        }

        return [.. cuts];
    }

    private IEnumerable<Charger> AreaChargers() =>
        from area in _areas
        let corners = area.Corners.Select(number => _places[number]).Where(place => place.IsKnown).ToList()
        where corners.Count > 0
        select new Charger(corners.Average(place => place.Lat / 1e7), corners.Average(place => place.Lon / 1e7),
            area.PowerKw);

    private struct Place
    {
        public int Lat, Lon, Uses;

        /// <summary>Its junction, counting from 1.</summary>
        public int Junction;
        public bool IsKnown;
        public PointKind Kind;
    }
}
