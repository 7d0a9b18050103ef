using BatteryPlatform.Formats;

namespace BatteryPlatform.RoutePlanner.Search;

/// <summary>
/// The least weight from each node to a leg's end, by A* backwards that goes on only as far as it is asked.
/// </summary>
/// <remarks>The heuristic is the straight line to the leg's start. The price must leave no weight below its
/// lift.</remarks>
internal sealed class CostToGo
{
    private readonly Network _network;
    private readonly Link[] _leg;
    private readonly double _price, _perM;
    private readonly Position _start;
    private readonly Paged<Entry> _at;
    private readonly Heap _open = new();

    public CostToGo(Network network, Link[] leg, double price)
    {
        (_network, _leg, _price, _perM, _at) = (network, leg, price, network.LeastPerM(price), new(network.Nodes));
        for (int own = 0; own < leg.Length; own++)
        {
            _start = leg[own] is { Tail: Link.Outside, Head: >= 0 } ? network.Positions[leg[own].Head] : _start;
        }

        for (int own = 0; own < leg.Length; own++)
        {
            if (leg[own] is { Tail: >= 0, Head: Link.Outside })
            {
                Offer(leg[own], ~own, default);
            }
        }
    }

    public int Settled { get; private set; }

    public bool Knows(int node) => _at[node].IsSettled || _open.Count == 0;

    /// <summary>The weight if the node is known, and else a lower bound on it.</summary>
    public double Least(int node) => _at[node] is { IsSettled: true } known
        ? known.Weight
        : _open.LeastKey - Guide(node);

    /// <summary>What the best path from a known node takes from the battery.</summary>
    public double Loss(int node) => _at[node].Loss;

    /// <summary>Goes on until the node is known, or for a number of nodes.</summary>
    public void Approach(int node, int most = int.MaxValue)
    {
        while (most > 0 && !_at[node].IsSettled && _open.TryPop(out _, out int next))
        {
            ref Entry entry = ref _at[next];
            if (!entry.IsSettled)
            {
                (entry.IsSettled, Settled, most) = (true, Settled + 1, most - 1);
                foreach (int link in _network.In[next])
                {
                    Offer(_network.Links[link], link, entry);
                }
            }
        }
    }

    /// <summary>The best way through the whole leg. Its weight is infinite if there is none.</summary>
    public (double Weight, double Loss, int FirstLink) Whole()
    {
        (double Weight, double Loss, int FirstLink) best = (double.PositiveInfinity, 0, 0);
        for (int own = 0; own < _leg.Length; own++)
        {
            if (_leg[own] is { Tail: Link.Outside, Head: var head } link)
            {
                Approach(Math.Max(head, 0), head < 0 ? 0 : int.MaxValue);
                double weight = link.Weight(_price) + (head < 0 ? 0 : Least(head));
                best = weight < best.Weight ? (weight, link.Drain.LeastLoss + (head < 0 ? 0 : Loss(head)), ~own) : best;
            }
        }

        return best;
    }

    /// <returns>The links of that way, or null.</returns>
    public List<int>? Path()
    {
        (double weight, _, int first) = Whole();
        List<int> links = [first];
        while (double.IsFinite(weight) && (links[^1] < 0 ? _leg[~links[^1]] : _network.Links[links[^1]]).Head is >= 0
            and var head)
        {
            links.Add(_at[head].Next);
        }

        return double.IsFinite(weight) ? links : null;
    }

    private double Guide(int node) => _price * _network.Lift(node) + _perM * _start.DistanceM(_network.Positions[node]);

    private void Offer(in Link link, int number, in Entry after)
    {
        ref Entry entry = ref _at[link.Tail];
        double weight = after.Weight + link.Weight(_price);
        if (!entry.IsSettled && weight < (entry.IsSeen ? entry.Weight : double.PositiveInfinity))
        {
            (entry.Weight, entry.Loss, entry.Next, entry.IsSeen) = (weight, after.Loss + link.Drain.LeastLoss, number,
                true);
            _open.Push(weight + Guide(link.Tail), link.Tail);
        }
    }

    private struct Entry
    {
        public double Weight, Loss;
        public int Next;
        public bool IsSeen, IsSettled;
    }
}
