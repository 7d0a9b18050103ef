using BatteryPlatform.Formats;

namespace BatteryPlatform.RoutePlanner.Search;

/// <summary>The least level from which the rest of a journey can be made at all, with any stops.</summary>
internal sealed class LeastCharge
{
    private readonly double[][] _levels;

    public LeastCharge(Journey journey, CancellationToken cancel)
    {
        _levels = new double[journey.Legs.Length][];
        for (int leg = journey.Legs.Length - 1; leg >= 0; leg--)
        {
            _levels[leg] = Backwards(journey, leg, leg + 1 < _levels.Length
                ? At(leg + 1, Link.Outside)
                : double.NegativeInfinity, cancel);
        }
    }

    public double At(int leg, int node) => _levels[leg][node + 1];

    /// <summary>
    /// Dijkstra's search, in which a node is improved again when a charger beyond it comes into reach.
    /// </summary>
    private static double[] Backwards(Journey journey, int leg, double atEnd, CancellationToken cancel)
    {
        Network network = journey.Network;
        double[] least = new double[network.Nodes + 1];
        Array.Fill(least, double.PositiveInfinity);
        var open = new Heap();
        void Offer(in Link link, double after)
        {
            double need = double.IsFinite(link.Cost)
                ? link.Drain.Before(after, journey.Margin)
                : double.PositiveInfinity;
            if (need < least[link.Tail + 1] - Drain.Rounding && (need <= 1 + Drain.Rounding || link.Tail < 0))
            {
                bool charges = network.Sites.TryGetValue(link.Tail, out Site[]? sites)
                    && Array.Exists(sites, site => site.MostLevel >= need - Drain.Rounding);
                least[link.Tail + 1] = need = charges ? double.NegativeInfinity : need;
                open.Push(need + (link.Tail < 0 ? 0 : network.Lift(link.Tail)), link.Tail);
            }
        }

        journey.Legs[leg].Where(link => link.Head == Link.Outside).ToList().ForEach(exit => Offer(exit, atEnd));
        while (open.TryPop(out double key, out int node))
        {
            cancel.ThrowIfCancellationRequested();
            if (node >= 0 && key <= least[node + 1] + network.Lift(node))
            {
                foreach (int link in network.In[node])
                {
                    Offer(network.Links[link], least[node + 1]);
                }
            }
        }

        journey.Legs[leg].Where(link => link is { Tail: Link.Outside, Head: >= 0 }).ToList().ForEach(entry =>
            Offer(entry, least[entry.Head + 1]));
        return least;
    }
}
