namespace BatteryPlatform.RoutePlanner.Labeling;

/// <summary>The fastest trip that keeps the reserve: A* over labels of time and stored energy.</summary>
/// <remarks>
/// A label is dropped when its node has one that is no later and holds no less, give or take
/// <see cref="Resolution"/>. A stop may charge to any multiple of <see cref="ChargeStep"/>, or to just what reaches
/// the goal. Both make the result near-optimal and not proved optimal; the plan itself is always feasible.
/// </remarks>
internal sealed class LabelingSearch(TripProblem trip, GoalBounds bounds)
{
    /// <summary>As a share of a full battery.</summary>
    public const double Resolution = 1e-4;
    public const double ChargeStep = 0.01;

    private readonly List<Label> _labels = [];
    private readonly PriorityQueue<int, double> _open = new();
    private readonly List<(double TimeS, double Joules)>?[] _settled = new List<(double, double)>?[trip.Network.Nodes];

    public int Labels => _labels.Count;

    /// <returns>The labels from start to goal, or null if no trip keeps the reserve.</returns>
    public List<Label>? Run(CancellationToken cancel)
    {
        Offer(new Label(trip.From, 0, trip.StartJ, -1, -1));
        while (_open.TryDequeue(out int index, out _))
        {
            cancel.ThrowIfCancellationRequested();
            Label label = _labels[index];
            if (label.Node == trip.To && label.Joules >= trip.ReserveJ)
            {
                return PathTo(label);
            }

            if (IsDominated(label))
            {
                continue;
            }

            (_settled[label.Node] ??= []).Add((label.TimeS, label.Joules));
            (int first, int end) = trip.Network.ArcsOut(label.Node);
            for (int arc = first; arc < end; arc++)
            {
                double joules = Math.Min(label.Joules - trip.ArcJoules[arc], trip.FullJ);
                Offer(new Label(trip.Network.Arcs[arc].Head, label.TimeS + trip.ArcSeconds[arc], joules, arc, index));
            }

            if ((label.Arc >= 0 || label.Parent < 0) && trip.Chargers.TryGetValue(label.Node, out ChargingCurve? curve))
            {
                Charge(label, index, curve);
            }
        }

        return null;
    }

    private void Charge(Label arrival, int index, ChargingCurve curve)
    {
        IEnumerable<double> levels =
            Enumerable.Range(1, (int)(1 / ChargeStep)).Select(step => step * ChargeStep * trip.FullJ);
        foreach (double joules in levels.Append(bounds.ToGoalJ[arrival.Node] + 1)
            .Select(level => Math.Min(level, curve.MostJ)))
        {
            if (joules > arrival.Joules)
            {
                double timeS = arrival.TimeS + trip.StopOverheadS + curve.Seconds(arrival.Joules, joules);
                Offer(new Label(arrival.Node, timeS, joules, -1, index));
            }
        }
    }

    private void Offer(Label label)
    {
        // The start may lie below the reserve, if it is at a charger.
        bool safe = label.Joules >= bounds.ToSafetyJ[label.Node]
            || (label.Parent < 0 && trip.Chargers.ContainsKey(label.Node));
        double leastS = label.TimeS + bounds.LeastSecondsLeft(label.Node, label.Joules);
        if (safe && double.IsFinite(leastS) && !IsDominated(label))
        {
            _labels.Add(label);
            _open.Enqueue(_labels.Count - 1, leastS);
        }
    }

    private bool IsDominated(Label label)
    {
        // A label that can reach the goal must not lose to one that falls just short of it.
        double needed = label.Joules - Resolution * trip.FullJ;
        needed = label.Joules >= bounds.ToGoalJ[label.Node] ? Math.Max(needed, bounds.ToGoalJ[label.Node]) : needed;
        foreach ((double timeS, double joules) in _settled[label.Node] ?? [])
        {
            if (timeS <= label.TimeS && joules >= needed)
            {
                return true;
            }
        }

        return false;
    }

    private List<Label> PathTo(Label last)
    {
        List<Label> path = [last];
        while (path[^1].Parent >= 0)
        {
            path.Add(_labels[path[^1].Parent]);
        }

        path.Reverse();
        return path;
    }
}
