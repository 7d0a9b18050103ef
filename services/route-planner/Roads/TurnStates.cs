using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>Turn restrictions as copies of junctions. A copy stands for having come by the first edges of a restriction.</summary>
/// <remarks>Node numbers below the count of junctions are the junctions, as reached in any other way.</remarks>
internal sealed class TurnStates
{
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
                    _states.Add(new State(turn.Edges[..length], [], []));
                }

                state = _longer[(state, turn.Edges[length - 1])];
                (turn.Only ? _states[state].Only : length + 1 == turn.Edges.Length ? _states[state].Banned : null)?.Add(turn.Edges[length]);
            }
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
        for (int skipped = 0; skipped <= behind.Length; skipped++)
        {
            // Each end of the way that was come by may be the start of a restriction of its own.
            int? state = -1;
            for (int step = skipped; step < behind.Length && state is not null; step++)
            {
                state = _longer.TryGetValue((state.Value, behind[step]), out int next) ? next : null;
            }

            if (state >= 0 && _states[state.Value] is var rules && (rules.Banned.Contains(edge) || (rules.Only.Count > 0 && !rules.Only.Contains(edge))))
            {
                return -1;
            }

            reached = reached < 0 && state is not null && _longer.TryGetValue((state.Value, edge), out int longer) ? longer : reached;
        }

        return reached < 0 ? Head(edge) : _map.Junctions + reached;
    }

    private int Head(int edge) => _map.Edges[edge / 2].Tail(edge ^ 1);

    private sealed record State(int[] Edges, List<int> Only, List<int> Banned);
}
