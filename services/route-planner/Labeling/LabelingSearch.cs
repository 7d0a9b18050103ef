using BatteryPlatform.Formats;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Labeling;

/// <summary>
/// The best journey that keeps the reserve: A* over labels of cost and charge, with partial charging.
/// </summary>
/// <remarks>
/// It is exact. A search that outgrows its budget starts again, and merges labels whose charge differs by less than a
/// resolution. Its plan is then feasible, but not proved optimal.
/// </remarks>
internal sealed class LabelingSearch
{
    private const int MaxLabels = 12_000_000;
    private const long MaxComparisons = 1_000_000_000;

    private readonly Journey _journey;
    private readonly JourneyBounds _bounds;
    private readonly double _resolution;
    private readonly ILookup<int, int>[] _ownLinks;
    private readonly Paged<int>[] _lastSettled;
    private readonly Paged<Label> _labels = new(2 * MaxLabels);
    private readonly Dictionary<int, Site> _stops = [];
    private readonly Heap _open = new();
    private (double Objective, int Label, double Level) _best = (double.PositiveInfinity, -1, 0);
    private LeastCharge? _least;
    private int _count;
    private long _comparisons;

    private LabelingSearch(Journey journey, JourneyBounds bounds, double resolution, LeastCharge? least)
    {
        (_journey, _bounds, _resolution, _least) = (journey, bounds, resolution, least);
        _ownLinks = [.. Enumerable.Range(0, journey.Legs.Length).Select(journey.OwnLinksOut)];
        _lastSettled = Array.ConvertAll(journey.Legs, _ => new Paged<int>(journey.Network.Nodes + 1));
    }

    public static Found Run(Journey journey, JourneyBounds bounds, CancellationToken cancel)
    {
        var search = new LabelingSearch(journey, bounds, Drain.Rounding, null);
        long labels = 0;
        while (!search.Finishes(cancel))
        {
            labels += search._count;
            search = new(journey, bounds, Math.Max(8 * search._resolution, 2e-4),
                search._least ?? new LeastCharge(journey, cancel));
        }

        return new Found(search._best.Label < 0 ? null : search.Plan(), labels == 0, labels + search._count);
    }

    private bool Finishes(CancellationToken cancel)
    {
        Offer(new Label { Low = _journey.Start, High = _journey.Start, Node = Link.Outside, Parent = -1 });
        while (_open.TryPop(out double key, out int index) && key < _best.Objective)
        {
            cancel.ThrowIfCancellationRequested();
            if (_count > MaxLabels || _comparisons > MaxComparisons)
            {
                return false;
            }

            // Knowing which labels are doomed takes a pass over the whole graph, so it waits until it has paid off.
            _least ??= _count > 2L * _journey.Network.Links.Length * _journey.Legs.Length
                ? new LeastCharge(_journey, cancel)
                : null;
            ref Label label = ref _labels[index];
            if (!Survives(ref label))
            {
                continue;
            }

            _bounds.Sharpen(label);
            if (_bounds.Key(label) is var present && present > _open.LeastKey && present > key)
            {
                _open.Push(present, index);
                continue;
            }

            ref int last = ref _lastSettled[label.Leg][label.Node + 1];
            label.Highest = MathF.BitIncrement((float)label.High);
            if (last > 0)
            {
                label.Highest = MathF.Max(label.Highest, _labels[last - 1].Highest);
            }

            label.Earlier = last;
            last = index + 1;
            Extend(label, index);
        }

        return true;
    }

    private void Extend(in Label label, int index)
    {
        Network network = _journey.Network;
        foreach (int link in label.Node < 0 ? [] : network.Out[label.Node])
        {
            Cross(label, index, link, network.Links[link]);
        }

        foreach (int link in _ownLinks[label.Leg][label.Node])
        {
            Cross(label, index, link, _journey.Legs[label.Leg][~link]);
        }

        if (label.Link != Label.Charged && network.Sites.TryGetValue(label.Node, out Site[]? sites))
        {
            foreach (Site site in sites)
            {
                Charge(label, index, site);
            }
        }
    }

    private void Cross(Label label, int parent, int number, in Link link)
    {
        Drain drain = link.Drain;
        if (!double.IsFinite(link.Cost) || !label.Raise(drain.Need + _journey.Margin))
        {
            return;
        }

        (label.Low, label.High, label.Slope) = (drain.After(label.Low), drain.After(label.High),
            label.Slope / drain.Slope);
        (label.Cost, label.Node, label.Link, label.Parent) = (label.Cost + link.Cost, link.Head, number, parent);
        label.Leg += link.Head == Link.Outside ? 1 : 0;
        if (label.Leg < _journey.Legs.Length)
        {
            Offer(label);
            return;
        }

        double level = label.Slope < _journey.HomePrice ? label.High : label.Low;
        if (label.CostAt(level) - _journey.HomePrice * level is var objective && objective < _best.Objective)
        {
            _best = (objective, Keep(label), level);
        }
    }

    /// <summary>
    /// It pays to arrive with more charge only where that costs less than this charger does. So the arrivals worth
    /// trying are the label's ends and the curve's knots, each up to the next that is better.
    /// </summary>
    private void Charge(Label arrival, int index, Site site)
    {
        double[] knots = site.Curve.Levels;
        (double Offset, int Label) from = (double.PositiveInfinity, -1);
        double[] levels = [.. knots.Append(arrival.Low).Append(arrival.High).Where(level =>
            level >= arrival.Low && level <= site.MostLevel).Distinct().Order()];
        for (int piece = 0; piece + 1 < levels.Length; piece++)
        {
            (double low, double high) = (levels[piece], levels[piece + 1]);
            if (low <= arrival.High && arrival.CostAt(low) - site.CostTo(low) is var offset && offset < from.Offset)
            {
                from = (offset, Keep(_labels[index] with { Low = low, High = low }));
                _stops[from.Label] = site;
            }

            Offer(arrival with
            {
                Low = low,
                High = high,
                Cost = from.Offset + site.Fixed + site.CostTo(low),
                Slope = (site.CostTo(high) - site.CostTo(low)) / (high - low),
                Link = Label.Charged,
                Parent = from.Label,
            });
        }
    }

    private void Offer(Label label)
    {
        label.Earlier = 0;
        if (Survives(ref label) && _bounds.Key(label) is var key && key < _best.Objective)
        {
            _open.Push(key, Keep(label));
        }
    }

    private int Keep(in Label label)
    {
        _labels[_count] = label;
        return _count++;
    }

    private bool Survives(ref Label label)
    {
        double low = label.Low;
        if (_least is not null && !label.Raise(_least.At(label.Leg, label.Node)))
        {
            return false;
        }

        if (_journey.Needs is { } needs && needs.TryGetValue(label.Node, out double need) && !label.Raise(need))
        {
            return false;
        }

        // A label that is as it was need only meet those settled since. One that has shrunk must meet all again.
        int newest = _lastSettled[label.Leg][label.Node + 1];
        int met = label.Low == low ? label.Earlier : 0;
        double width;
        do
        {
            width = label.High - label.Low;
            if (!Yields(ref label, newest, met))
            {
                return false;
            }

            met = 0;
        }
        while (label.High - label.Low < width);

        label.Earlier = newest;
        return true;
    }

    /// <summary>Yields to the settled labels from the newest back to one that it has met.</summary>
    /// <returns>False if nothing is left of it.</returns>
    private bool Yields(ref Label label, int newest, int met)
    {
        for (int other = newest; other > 0 && other != met; _comparisons++)
        {
            ref Label settled = ref _labels[other - 1];
            if (settled.Highest + _resolution < label.Low)
            {
                break;
            }

            if (label.MayYield(settled, _resolution) && !label.Yield(settled, _resolution))
            {
                return false;
            }

            other = settled.Earlier;
        }

        return true;
    }

    /// <summary>Goes back from the goal, and learns at each stop what level it must leave with.</summary>
    private List<Move> Plan()
    {
        List<Move> moves = [];
        (Site? Site, double Level) stop = default;
        double level = _best.Level;
        for (Label label = _labels[_best.Label]; label.Parent >= 0; label = _labels[label.Parent])
        {
            Label parent = _labels[label.Parent];
            if (label.Link == Label.Charged)
            {
                (stop, level) = (level > parent.Low + 1e-9 ? (_stops[label.Parent], level) : default, parent.Low);
                continue;
            }

            moves.Add(new Move(parent.Leg, label.Link, stop.Site, stop.Level));
            (stop, level) = (default,
                Math.Clamp(_journey.LinkOf(moves[^1]).Drain.Before(level, _journey.Margin), parent.Low, parent.High));
        }

        moves.Reverse();
        return moves;
    }
}
