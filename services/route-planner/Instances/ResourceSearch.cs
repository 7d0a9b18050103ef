using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Graphs;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Instances;

/// <summary>The cheapest path within upper limits on several resources, by A* over labels.</summary>
/// <remarks>
/// Searches backwards give the least cost and the least use of each resource from each vertex. A label that cannot
/// keep a limit even so is never made. Cost is treated as resource 0, with no limit.
/// </remarks>
internal sealed class ResourceSearch
{
    private readonly ResourceInstance _instance;
    private readonly int _width;
    private readonly double[] _limits, _toGo;
    private readonly Heap _open = new();

    // For each label, its amounts; and its arc, its parent and the label that was settled at its vertex before it.
    private double[] _used;
    private int[] _ties = new int[3 * 64];

    public ResourceSearch(ResourceInstance instance)
    {
        (_instance, _width) = (instance, instance.Upper.Length + 1);
        (_limits, _toGo, _used) = ([double.MaxValue, .. instance.Upper], new double[instance.Vertices * _width],
            new double[64 * _width]);
        var entering = new Adjacency(instance.Vertices, instance.Heads);
        for (int resource = 0; resource < _width; resource++)
        {
            Backwards(entering, resource);
        }
    }

    public int Labels { get; private set; } = 1;

    /// <returns>The arcs of the path, or null if there is none.</returns>
    public List<int>? Run(CancellationToken cancel)
    {
        var leaving = new Adjacency(_instance.Vertices, _instance.Tails);
        int[] lastSettled = new int[_instance.Vertices];
        _instance.AtStart.CopyTo(_used, 1);
        for (_open.Push(0, 0); _open.TryPop(out _, out int label);)
        {
            cancel.ThrowIfCancellationRequested();
            int vertex = label == 0 ? 0 : _instance.Heads[_ties[3 * label]];
            if (vertex == _instance.Vertices - 1)
            {
                return PathTo(label);
            }

            if (!IsDominated(label, lastSettled[vertex]))
            {
                (_ties[3 * label + 2], lastSettled[vertex]) = (lastSettled[vertex], label + 1);
                foreach (int arc in leaving[vertex])
                {
                    Extend(label, arc);
                }
            }
        }

        return null;
    }

    private void Backwards(Adjacency entering, int resource)
    {
        (double[] least, double[] amounts, int[] tails) = (new double[_instance.Vertices], _instance.Amounts,
            _instance.Tails);
        for (int vertex = 0; vertex < least.Length; vertex++)
        {
            least[vertex] = Math.BitIncrement(_limits[resource]);
        }

        for (_open.Push(least[^1] = 0, least.Length - 1); _open.TryPop(out double amount, out int vertex);)
        {
            foreach (int arc in amount > least[vertex] ? [] : entering[vertex])
            {
                if (amount + amounts[arc * _width + resource] is var next && next < least[tails[arc]])
                {
                    _open.Push(least[tails[arc]] = next, tails[arc]);
                }
            }
        }

        for (int vertex = 0; vertex < least.Length; vertex++)
        {
            _toGo[vertex * _width + resource] = least[vertex];
        }
    }

    private void Extend(int parent, int arc)
    {
        if (3 * Labels == _ties.Length)
        {
            (_ties, _used) = ([.. _ties, .. _ties], [.. _used, .. _used]);
        }

        int ahead = _instance.Heads[arc] * _width;
        for (int resource = _width - 1; resource >= 0; resource--)
        {
            double used = _used[Labels * _width + resource] = _used[parent * _width + resource]
                + _instance.Amounts[arc * _width + resource];
            if (used + _toGo[ahead + resource] > _limits[resource])
            {
                return;
            }
        }

        (_ties[3 * Labels], _ties[3 * Labels + 1]) = (arc, parent);
        _open.Push(_used[Labels * _width] + _toGo[ahead], Labels++);
    }

    /// <summary>Labels reach a vertex in order of cost, so only the other resources are compared.</summary>
    private bool IsDominated(int label, int lastSettled)
    {
        for (int other = lastSettled - 1; other >= 0; other = _ties[3 * other + 2] - 1)
        {
            int resource = 1;
            while (resource < _width && _used[other * _width + resource] <= _used[label * _width + resource])
            {
                resource++;
            }

            if (resource == _width)
            {
                return true;
            }
        }

        return false;
    }

    private List<int> PathTo(int label)
    {
        List<int> arcs = [];
        for (; label > 0; label = _ties[3 * label + 1])
        {
            arcs.Insert(0, _ties[3 * label]);
        }

        return arcs;
    }
}
