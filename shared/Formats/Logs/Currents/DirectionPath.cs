namespace BatteryPlatform.Formats.Logs.Currents;

/// <summary>The directions of an unsigned current that best explain the voltage.</summary>
/// <remarks>Viterbi's algorithm finds those for which the sum of all <see cref="DirectionCosts"/> is least.</remarks>
/// <param name="Directions">For each row, 1 on discharge and −1 on charge.</param>
/// <param name="HasBoth">Both directions carry charge, and explain clearly more than either alone.</param>
/// <param name="IsClear">It turns only at rests and steps.</param>
/// <param name="DriftAgainst">The most that the voltage drifts against it, as a share of the voltage.</param>
internal sealed record DirectionPath(double[] Directions, bool HasBoth, bool IsClear, double DriftAgainst)
{
    /// <summary>
    /// Two directions must explain more than one does, by this share of the voltage and of all evidence.
    /// </summary>
    private const double LeastGain = 0.003, LeastGainOfEvidence = 0.05;

    /// <summary>The rarer direction must carry this share of the charge.</summary>
    private const double LeastCharge = 0.002;

    /// <returns>Null if nothing in the log steps, so that it shows no resistance.</returns>
    public static DirectionPath? Of(double[] time, double[] flow, double[] volts, double[]? steps)
    {
        var within = new DirectionCosts(time, flow, volts, stepsAreTurns: false);
        if (!(within.Ohm > 0))
        {
            return null;
        }

        DirectionCosts costs = within;
        (double[] directions, double cost) = Cheapest(flow.Length, within.Of);
        DirectionCosts turning = within.HasRests ? within : new(time, flow, volts, stepsAreTurns: true);
        if (turning.Ohm != within.Ohm && turning.ShowsTurns
            && Cheapest(flow.Length, turning.Of) is var other && other.Cost < cost)
        {
            costs = turning;
            (directions, cost) = other;
        }

        IEnumerable<int> rows = Enumerable.Range(1, flow.Length - 1);
        double discharging = rows.Sum(row => within.Of(row, 1, 1));
        double charging = rows.Sum(row => within.Of(row, -1, -1));
        double gainV = Math.Min(discharging, charging) - cost;
        double evidenceV = Math.Max(discharging, charging) - cost;

        double ChargeOf(int direction) => rows.Where(row => directions[row] == direction && !costs.FollowsGap(row))
            .Sum(row => flow[row] * (time[row] - time[row - 1]));
        double discharged = ChargeOf(1);
        double charged = ChargeOf(-1);
        bool hasBoth = costs.ShowsTurns && gainV > LeastGainOfEvidence * evidenceV
            && gainV > LeastGain * Typical.Peak(volts)
            && Math.Min(discharged, charged) > LeastCharge * (discharged + charged);
        bool isClear = rows.All(row =>
            directions[row] == directions[row - 1] || costs.IsEdge(row) || steps?[row] != steps?[row - 1]);
        return new DirectionPath(directions, hasBoth, isClear, costs.DriftAgainstV(directions) / Typical.Peak(volts));
    }

    private static (double[] Directions, double Cost) Cheapest(int rows, Func<int, int, int, double> cost)
    {
        // A tie keeps the direction.
        const double TurnV = 1e-6;
        bool[] turnedToDischarge = new bool[rows];
        bool[] turnedToCharge = new bool[rows];
        double discharging = 0;
        double charging = 0;
        for (int row = 1; row < rows; row++)
        {
            double keptDischarge = discharging + cost(row, 1, 1);
            double newDischarge = charging + cost(row, -1, 1) + TurnV;
            double keptCharge = charging + cost(row, -1, -1);
            double newCharge = discharging + cost(row, 1, -1) + TurnV;
            turnedToDischarge[row] = newDischarge < keptDischarge;
            turnedToCharge[row] = newCharge < keptCharge;
            discharging = Math.Min(keptDischarge, newDischarge);
            charging = Math.Min(keptCharge, newCharge);
        }

        double[] directions = new double[rows];
        int direction = discharging <= charging ? 1 : -1;
        for (int row = rows - 1; row >= 0; row--)
        {
            directions[row] = direction;
            direction = (direction == 1 ? turnedToDischarge : turnedToCharge)[row] ? -direction : direction;
        }

        return (directions, Math.Min(discharging, charging));
    }
}
