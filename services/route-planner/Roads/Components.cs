namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>Strongly connected components, by Kosaraju's two searches.</summary>
internal static class Components
{
    /// <summary>Marks the largest set of nodes that can all reach each other.</summary>
    public static bool[] Largest(RoadNetwork network)
    {
        int[] component = new int[network.Nodes];
        (int largest, int largestSize) = (0, 0);
        var open = new Stack<int>();
        foreach (int root in FinishOrder(network).Where(node => component[node] == 0))
        {
            int size = 0;
            component[root] = root + 1;
            open.Push(root);
            for (; open.TryPop(out int node); size++)
            {
                foreach (int arc in network.ArcsIn(node))
                {
                    if (network.Arcs[arc].Tail is var tail && component[tail] == 0)
                    {
                        component[tail] = root + 1;
                        open.Push(tail);
                    }
                }
            }

            (largest, largestSize) = size > largestSize ? (root + 1, size) : (largest, largestSize);
        }

        return [.. component.Select(id => id == largest)];
    }

    /// <summary>The nodes of a depth-first search, last finished first.</summary>
    private static Stack<int> FinishOrder(RoadNetwork network)
    {
        bool[] seen = new bool[network.Nodes];
        var finished = new Stack<int>();
        var path = new Stack<(int Node, int NextArc)>();
        foreach (int root in Enumerable.Range(0, network.Nodes).Where(node => !seen[node]))
        {
            seen[root] = true;
            path.Push((root, network.ArcsOut(root).First));
            while (path.TryPop(out var top))
            {
                if (top.NextArc == network.ArcsOut(top.Node).End)
                {
                    finished.Push(top.Node);
                    continue;
                }

                path.Push((top.Node, top.NextArc + 1));
                if (network.Arcs[top.NextArc].Head is var head && !seen[head])
                {
                    seen[head] = true;
                    path.Push((head, network.ArcsOut(head).First));
                }
            }
        }

        return finished;
    }
}
