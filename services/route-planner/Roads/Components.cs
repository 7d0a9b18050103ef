using BatteryPlatform.Formats.Maps;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>Strongly connected components, by Kosaraju's two searches.</summary>
internal static class Components
{
    /// <summary>Marks the largest set of junctions that can all reach each other.</summary>
    public static bool[] Largest(RoadMap map)
    {
        int[] tails = new int[2 * map.Edges.Length];
        for (int directed = 0; directed < tails.Length; directed++)
        {
            tails[directed] = map.Edges[directed / 2].Tail(directed);
        }

        var around = new Adjacency(map.Junctions, tails);
        int[] component = new int[map.Junctions];
        (int largest, int largestSize) = (0, 0);
        var open = new Stack<int>();
        foreach (int root in FinishOrder(map, around, tails).Where(node => component[node] == 0))
        {
            int size = 0;
            component[root] = root + 1;
            for (open.Push(root); open.TryPop(out int node); size++)
            {
                foreach (int directed in around[node])
                {
                    if (map.Edges[directed / 2].SpeedMS(directed ^ 1) > 0 && component[tails[directed ^ 1]] == 0)
                    {
                        component[tails[directed ^ 1]] = root + 1;
                        open.Push(tails[directed ^ 1]);
                    }
                }
            }

            (largest, largestSize) = size > largestSize ? (root + 1, size) : (largest, largestSize);
        }

        return Array.ConvertAll(component, id => id == largest);
    }

    /// <summary>The junctions of a depth-first search, last finished first.</summary>
    private static Stack<int> FinishOrder(RoadMap map, Adjacency around, int[] tails)
    {
        // For each junction: 0 until it is seen, and then 1 more than the number of its edges that have been tried.
        int[] tried = new int[map.Junctions];
        (Stack<int> finished, Stack<int> path) = (new(), new());
        foreach (int root in Enumerable.Range(0, map.Junctions).Where(node => tried[node] == 0))
        {
            tried[root] = 1;
            for (path.Push(root); path.TryPeek(out int node);)
            {
                if (tried[node] > around[node].Length)
                {
                    finished.Push(path.Pop());
                }
                else if (around[node][tried[node]++ - 1] is var directed
                    && map.Edges[directed / 2].SpeedMS(directed) > 0 && tried[tails[directed ^ 1]] == 0)
                {
                    tried[tails[directed ^ 1]] = 1;
                    path.Push(tails[directed ^ 1]);
                }
            }
        }

        return finished;
    }
}
