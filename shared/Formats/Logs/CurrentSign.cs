using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs;

/// <summary>Works out which way a log's current flows, and turns it so that positive discharges.</summary>
internal static class CurrentSign
{
    /// <summary>
    /// Evidence counts if it is this one-sided, from −1 to 1, and if the voltage moves by more than noise.
    /// </summary>
    private const double Clear = 0.6;
    private const double LeastStepV = 0.0005;
    private const double LeastTrendV = 0.005;

    /// <returns>What positive values do in the file, and how that is known.</returns>
    public static string Settle(
        Dictionary<Signal, double[]> values, Vendor? vendor, Direction? given, List<string> notes)
    {
        double[]? flow = values.GetValueOrDefault(Current) ?? values.GetValueOrDefault(Power);
        if (flow is null || Array.TrueForAll(flow, value => value == 0))
        {
            return "no current flows";
        }

        double threshold = 0.02 * flow.Max(Math.Abs);
        bool unsigned = given is null && flow.Min() >= -threshold / 10;
        if (unsigned && Directions(values, flow, threshold) is var (directions, source))
        {
            for (int row = 0; row < flow.Length; row++)
            {
                flow[row] *= directions[row];
            }

            Align(values, flow);
            return $"the current is unsigned, and its direction comes from {source}";
        }

        double[]? volts = values.GetValueOrDefault(Voltage);
        Direction? heard = given is not null || volts is null ? null : Listen(flow, volts, threshold, unsigned);
        Direction? marked = values.TryGetValue(Mode, out double[]? modes) ? Marked(flow, modes) : null;
        Direction positive = given ?? heard ?? marked ?? vendor?.Positive
            ?? (volts is null ? Direction.Discharge : throw new InputException(
            "the voltage does not show whether positive current charges or discharges. Set positive: "
            + "charge or discharge."));
        if ((given ?? heard ?? marked) is null && vendor is null)
        {
            notes.Add(
                "Positive values are taken to discharge, since no voltage shows it. The option positive settles it.");
        }

        for (int row = 0; row < (positive == Direction.Charge ? flow.Length : 0); row++)
        {
            flow[row] = -flow[row];
        }

        Align(values, flow);
        string basis = given is not null ? "as the option says"
            : heard is not null ? "as the voltage shows"
            : marked is not null ? "as the mode column shows"
            : "by convention";
        return $"positive {ContractJson.Spell(positive)}s, {basis}";
    }

    /// <summary>The direction of each row of an unsigned current, if a mode column or two counters give it.</summary>
    private static (double[] Directions, string Source)? Directions(
        Dictionary<Signal, double[]> values, double[] flow, double threshold)
    {
        double[]? modes = values.GetValueOrDefault(Mode);
        string source = "the mode column";
        if (modes is null && values.TryGetValue(ChargeIn, out double[]? into)
            && values.TryGetValue(ChargeOut, out double[]? from))
        {
            source = "the charge counters";
            modes = [.. into.Select((_, row) => row == 0
                ? 0.0
                : Math.Sign(Math.Max(from[row] - from[row - 1], 0) - Math.Max(into[row] - into[row - 1], 0)))];
        }

        // Only a file that has positive current in both directions, or on discharge against its maker's habit, needs
        // this.
        if (modes is null || modes.Where((mode, row) => mode > 0 && flow[row] > threshold / 10).Count() < 2)
        {
            return null;
        }

        // A row that is marked otherwise, such as the last of a step, goes on as the one before it.
        double last = Array.Find(modes, mode => mode is 1 or -1);
        return ([.. modes.Select(mode => last = mode is 1 or -1 ? mode : last)], source);
    }

    private static Direction? Marked(double[] flow, double[] modes) =>
        flow.Zip(modes, (value, mode) => mode is 1 or -1 ? value * mode : 0).Sum() switch
        {
            > 0 => Direction.Discharge,
            < 0 => Direction.Charge,
            _ => null,
        };

    /// <summary>Voltage steps against a discharging current, and falls while one flows.</summary>
    private static Direction? Listen(double[] flow, double[] volts, double threshold, bool unsigned)
    {
        (double step, double stepSize, double largestV, double trend, double trendSize) = (0, 0, 0, 0, 0);
        int stride = Math.Max(flow.Length / 500, 1);
        for (int row = 1; row < flow.Length; row++)
        {
            // The voltage may answer one sample late.
            if (Math.Abs(flow[row] - flow[row - 1]) > 2.5 * threshold)
            {
                bool holds = row + 1 < flow.Length && Math.Abs(flow[row + 1] - flow[row]) < threshold;
                double answerV = volts[holds ? row + 1 : row] - volts[row - 1];
                step += (flow[row] - flow[row - 1]) * answerV;
                stepSize += Math.Abs((flow[row] - flow[row - 1]) * answerV);
                largestV = Math.Max(largestV, Math.Abs(answerV));
            }

            if (row % stride == 0 && Math.Abs(flow[row]) > threshold
                && Math.Abs(flow[row] - flow[row - stride]) < threshold)
            {
                trend += Math.Sign(flow[row]) * (volts[row] - volts[row - stride]);
                trendSize += Math.Abs(volts[row] - volts[row - stride]);
            }
        }

        bool stepsTell = largestV > LeastStepV && Math.Abs(step) > Clear * stepSize;
        bool trendTells = Math.Abs(trend) > LeastTrendV && Math.Abs(trend) > Clear * trendSize;
        if (unsigned && !trendTells && trendSize > 0.1 * volts.Max()
            && !(stepsTell && Math.Abs(step) > 0.95 * stepSize))
        {
            throw new InputException(
                "the current is never negative, yet the voltage shows both charge and discharge. Name the column that "
                + "gives the direction with columns: {mode: HEADING}, or set positive if it has only one.");
        }

        return stepsTell || trendTells ? (stepsTell ? step : trend) > 0 ? Direction.Charge : Direction.Discharge : null;
    }

    /// <summary>Makes the net counter rise on discharge, like the current's integral.</summary>
    private static void Align(Dictionary<Signal, double[]> values, double[] flow)
    {
        if (values.TryGetValue(NetCharge, out double[]? net)
            && Enumerable.Range(1, net.Length - 1)
                .Sum(row => Math.Sign(net[row] - net[row - 1]) * Math.Sign(flow[row])) < 0)
        {
            values[NetCharge] = [.. net.Select(ampHours => -ampHours)];
        }
    }
}
