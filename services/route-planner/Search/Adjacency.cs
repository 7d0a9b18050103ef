namespace BatteryPlatform.RoutePlanner.Search;

/// <summary>For each node, the numbers of the links that have it as one of their ends.</summary>
internal sealed class Adjacency
{
    private readonly int[] _first;
    private readonly int[] _links;

    /// <param name="nodes">The number of nodes.</param>
    /// <param name="ends">That end of each link.</param>
    public Adjacency(int nodes, int[] ends)
    {
        (_first, _links) = (new int[nodes + 2], new int[ends.Length]);
        foreach (int node in ends)
        {
            _first[node + 2]++;
        }

        for (int node = 2; node < _first.Length; node++)
        {
            _first[node] += _first[node - 1];
        }

        for (int link = 0; link < ends.Length; link++)
        {
            _links[_first[ends[link] + 1]++] = link;
        }
    }

    public ReadOnlySpan<int> this[int node] => _links.AsSpan(_first[node], _first[node + 1] - _first[node]);
}
