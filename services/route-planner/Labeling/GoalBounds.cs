namespace BatteryPlatform.RoutePlanner.Labeling;

/// <summary>Lower bounds on what is left of a trip from each node, by searching backwards.</summary>
internal sealed class GoalBounds
{
    private readonly TripProblem _trip;
    private readonly double _bestChargerW;

    public GoalBounds(TripProblem trip, CancellationToken cancel)
    {
        _trip = trip;
        _bestChargerW = 1000 * trip.Chargers.Values.Select(curve => curve.PowerKw).DefaultIfEmpty().Max();
        double Before(int arc, double after) => Math.Max(after + trip.ArcJoules[arc], trip.ReserveJ);
        Seconds = Backwards([trip.To], 0, (arc, after) => after + trip.ArcSeconds[arc], cancel);
        ToGoalJ = Backwards([trip.To], trip.ReserveJ, Before, cancel);
        ToSafetyJ = Backwards([trip.To, .. trip.Chargers.Keys], trip.ReserveJ, Before, cancel);
    }

    /// <summary>The least driving time to the goal.</summary>
    public double[] Seconds { get; }

    /// <summary>The least stored energy that reaches the goal without a stop, in a battery of any size.</summary>
    public double[] ToGoalJ { get; }

    /// <summary>The least that reaches the goal or any charger.</summary>
    public double[] ToSafetyJ { get; }

    public double LeastSecondsLeft(int node, double joules) => Seconds[node]
        + (joules >= ToGoalJ[node] ? 0 : _trip.StopOverheadS + (ToGoalJ[node] - joules) / _bestChargerW);

    /// <summary>
    /// Dijkstra's search, in which a node may be improved again, because recuperation makes arcs negative.
    /// </summary>
    private double[] Backwards(
        int[] sources, double atSource, Func<int, double, double> before, CancellationToken cancel)
    {
        double[] least = [.. Enumerable.Repeat(double.PositiveInfinity, _trip.Network.Nodes)];
        var open = new PriorityQueue<int, double>();
        foreach (int source in sources)
        {
            open.Enqueue(source, least[source] = atSource);
        }

        while (open.TryDequeue(out int node, out double value))
        {
            cancel.ThrowIfCancellationRequested();
            foreach (int arc in value > least[node] ? [] : _trip.Network.ArcsIn(node))
            {
                int tail = _trip.Network.Arcs[arc].Tail;
                if (before(arc, value) is var candidate && candidate < least[tail])
                {
                    open.Enqueue(tail, least[tail] = candidate);
                }
            }
        }

        return least;
    }
}
