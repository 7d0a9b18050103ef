using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>
/// Turn restrictions as copies of junctions. A copy stands for having come by the first edges of a restriction.
/// </summary>
/// <remarks>
/// Node numbers below the count of junctions are the junctions, as reached in any other way.
/// A car could get round any restriction by turning back just after it, so near one each edge has a copy of its head
/// from which it may not. Elsewhere a best path has no use for turning back, and the graph stays small.
/// </remarks>
internal sealed class TurnStates
{
    private const double NoTurningBackM = 1000;

    private readonly RoadMap _map;
    private readonly List<State> _states = [];

    /// <summary>From a state, or −1 for none, by a directed edge to a longer state.</summary>
    private readonly Dictionary<(int State, int Edge), int> _longer = [];
    private readonly ILookup<int, int> _copies;

    public TurnStates(RoadMap map, IEnumerable<Turn> turns)
    {
        _map = map;
        foreach (Turn turn in turns)
        {
            for (int state = -1, length = 1; length < turn.Edges.Length; length++)
            {
                if (_longer.TryAdd((state, turn.Edges[length - 1]), _states.Count))
                {
                    _states.Add(new State(turn.Edges[..length]));
                }

                state = _longer[(state, turn.Edges[length - 1])];
                _states[state] = turn.Only ? _states[state] with { Only = [.. _states[state].Only, turn.Edges[length]] }
                    : length + 1 == turn.Edges.Length
                    ? _states[state] with { Banned = [.. _states[state].Banned, turn.Edges[length]] }
                    : _states[state];
            }
        }

        foreach (int edge in _states.Count > 0 ? EdgesNearRestrictions() : [])
        {
            _states.AddRange(_longer.TryAdd((-1, edge), _states.Count) ? [new State([edge])] : []);
        }

        _copies = Enumerable.Range(map.Junctions, _states.Count).ToLookup(JunctionOf);
    }

    public int Nodes => _map.Junctions + _states.Count;

    public int JunctionOf(int node) => node < _map.Junctions ? node : Head(_states[node - _map.Junctions].Edges[^1]);

    /// <summary>A junction's copies, without itself.</summary>
    public IEnumerable<int> CopiesOf(int junction) => _copies[junction];

    /// <summary>The node at which a directed edge from a node ends, or −1 if it may not be taken.</summary>
    public int After(int node, int edge)
    {
        int[] behind = node < _map.Junctions ? [] : _states[node - _map.Junctions].Edges;
        int reached = -1;
        if (behind is [.., var last] && edge == (last ^ 1) && !_states[node - _map.Junctions].Only.Contains(edge))
        {
            return -1;
        }

        for (int skipped = 0; skipped <= behind.Length; skipped++)
        {
            // Each end of the way that was come by may be the start of a restriction of its own.
            int? state = -1;
            for (int step = skipped; step < behind.Length && state is not null; step++)
            {
                state = _longer.TryGetValue((state.Value, behind[step]), out int next) ? next : null;
            }

            if (state >= 0 && _states[state.Value] is var rules
                && (rules.Banned.Contains(edge) || (rules.Only.Length > 0 && !rules.Only.Contains(edge))))
            {
                return -1;
            }

            reached = reached < 0 && state is not null && _longer.TryGetValue((state.Value, edge), out int longer)
                ? longer
                : reached;
        }

        return reached < 0 ? Head(edge) : _map.Junctions + reached;
    }

    private int Head(int edge) => _map.Edges[edge / 2].Tail(edge ^ 1);

    private List<int> EdgesNearRestrictions()
    {
        var leaving = new Adjacency(_map.Junctions,
            [.. Enumerable.Range(0, 2 * _map.Edges.Length).Select(edge => Head(edge ^ 1))]);
        (bool[] seen, Heap open, List<int> near) = (new bool[_map.Junctions], new(), []);
        _states.ForEach(state => open.Push(0, Head(state.Edges[^1])));
        while (open.TryPop(out double metres, out int junction) && metres < NoTurningBackM)
        {
            foreach (int edge in seen[junction] ? [] : leaving[junction])
            {
                RoadEdge road = _map.Edges[edge / 2];
                near.AddRange(road is { ForwardMS: > 0, BackwardMS: > 0 } ? [edge ^ 1] : []);
                open.Push(metres + _map.Points[road.First..(road.Last + 1)].Sum(point => point.StepM), Head(edge));
            }

            seen[junction] = true;
        }

        return near;
    }

    private readonly record struct State(int[] Edges)
    {
        public int[] Only { get; init; } = [];

        public int[] Banned { get; init; } = [];
    }
}
