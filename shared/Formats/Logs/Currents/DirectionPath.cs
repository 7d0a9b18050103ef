namespace BatteryPlatform.Formats.Logs.Currents;

/// <summary>The directions of an unsigned current that best explain the voltage.</summary>
/// <remarks>
/// With s = 1 on discharge and −1 on charge, a step of the current moves the voltage by −R·Δ(s·I), and under a steady
/// current it drifts against s. Each row costs the volts by which it breaks the one or the other, and Viterbi's
/// algorithm finds the cheapest s for all rows. R is the median of |ΔV/ΔI| over the steps.
/// </remarks>
/// <param name="Directions">s for each row.</param>
/// <param name="HasBoth">Both directions carry charge, and explain clearly more than either alone.</param>
/// <param name="IsClear">The direction changes only at rests and steps.</param>
internal sealed record DirectionPath(double[] Directions, bool HasBoth, bool IsClear)
{
    /// <summary>Two directions must explain this share of the voltage, and of all evidence, more than one does.</summary>
    private const double LeastGain = 0.003, LeastGainOfEvidence = 0.1;

    /// <summary>The rarer direction must carry this share of the charge.</summary>
    private const double LeastCharge = 0.002;

    /// <summary>A current steps if it changes by this share of its peak.</summary>
    private const double StepShare = 0.1;

    /// <returns>Null if nothing in the log steps, so that it shows no resistance.</returns>
    public static DirectionPath? Of(double[] time, double[] flow, double[] volts, double[]? steps)
    {
        double peak = Typical.Peak(flow);
        double ohm = Resistance(flow, volts, peak);
        if (!(ohm > 0))
        {
            return null;
        }

        double longestS = Clocks.GapFinder.LongestStepS(time);
        double Cost(int row, int before, int after)
        {
            double riseV = volts[row] - volts[row - 1];
            double stepA = after * flow[row] - before * flow[row - 1];
            bool isSteady = Math.Abs(flow[row] - flow[row - 1]) <= CurrentSign.RestShare * peak;
            if (Math.Max(flow[row], flow[row - 1]) <= CurrentSign.RestShare * peak
                || (time[row] - time[row - 1] > longestS && time[row] - time[row - 1] > 3 * Neighbour(time, row)))
            {
                return 0;
            }

            // Half of a drift counts for one direction and half against the other, so that noise cancels.
            return isSteady && before == after && Math.Abs(riseV) < ohm * flow[row]
                ? after * riseV / 2
                : Math.Abs(riseV + ohm * stepA);
        }

        (double[] directions, double cost) = Cheapest(flow.Length, Cost);
        double Single(int direction) => Enumerable.Range(1, flow.Length - 1).Sum(row => Cost(row, direction, direction));
        double discharging = Single(1);
        double charging = Single(-1);
        double gainV = Math.Min(discharging, charging) - cost;
        double Charge(int direction) => Enumerable.Range(1, flow.Length - 1)
            .Sum(row => directions[row] == direction ? flow[row] * Math.Min(time[row] - time[row - 1], longestS) : 0);
        bool hasBoth = gainV > LeastGain * Typical.Peak(volts)
            && gainV > LeastGainOfEvidence * (Math.Max(discharging, charging) - cost) / 2
            && Math.Min(Charge(1), Charge(-1)) > LeastCharge * (Charge(1) + Charge(-1));

        bool IsEdge(int row) => Math.Min(flow[row], flow[row - 1]) <= CurrentSign.RestShare * peak
            || Math.Abs(flow[row] - flow[row - 1]) > CurrentSign.RestShare * peak
            || Math.Abs(volts[row] - volts[row - 1]) > ohm * flow[row]
            || time[row] - time[row - 1] > longestS
            || steps?[row] != steps?[row - 1];
        bool isClear = Enumerable.Range(1, flow.Length - 1).All(row => directions[row] == directions[row - 1] || IsEdge(row));
        return new DirectionPath(directions, hasBoth, isClear);
    }

    private static double Neighbour(double[] time, int row) => row > 1 ? time[row - 1] - time[row - 2] : 0;

    /// <summary>Steps from or to a rest show it best. A turn at one size of current shows twice its drop.</summary>
    private static double Resistance(double[] flow, double[] volts, double peak)
    {
        double Median(Func<int, bool> shows, Func<int, double> stepA)
        {
            int[] rows = [.. Enumerable.Range(1, flow.Length - 1).Where(shows)];
            return Typical.Median(
                rows.Length, index => Math.Abs((volts[rows[index]] - volts[rows[index] - 1]) / stepA(rows[index])));
        }

        double Change(int row) => flow[row] - flow[row - 1];
        double Rise(int row) => row > 0 && row < volts.Length ? Math.Abs(volts[row] - volts[row - 1]) : 0;
        bool Steps(int row) => Math.Abs(Change(row)) > StepShare * peak;
        bool Rests(int row) => Math.Min(flow[row], flow[row - 1]) <= CurrentSign.RestShare * peak;
        bool Jumps(int row) => !Rests(row) && row + 1 < volts.Length && Rise(row) > 0.005 * volts[row]
            && Rise(row) > 3 * Math.Max(Rise(row - 1), Rise(row + 1));

        double ohm = Median(row => Steps(row) && Rests(row), Change);
        ohm = double.IsNaN(ohm) ? Median(Steps, Change) : ohm;
        return double.IsNaN(ohm) ? Median(Jumps, row => flow[row] + flow[row - 1]) : ohm;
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
