namespace BatteryPlatform.Formats.Logs.Currents;

/// <summary>What the voltage says of the current's sign. It steps against a discharge, and falls during one.</summary>
/// <param name="BySteps">What positive current does, by the voltage's answer to steps of it.</param>
/// <param name="ByDrift">The same, by the voltage's course under a steady current.</param>
/// <param name="Drift">The size of that course, as a share of the voltage.</param>
/// <param name="GoesBothWays">The voltage both rises and falls far under currents of one sign.</param>
internal sealed record VoltageEvidence(Direction? BySteps, Direction? ByDrift, double Drift, bool GoesBothWays)
{
    /// <summary>Evidence counts if it is this one-sided, from −1 to 1, and if it is more than noise.</summary>
    private const double Clear = 0.6, Unanimous = 0.95;
    private const double LeastStepV = 0.0005;
    private const double LeastDriftV = 0.005;

    /// <summary>A current steps if it changes by this share of its peak.</summary>
    private const double StepShare = 0.05;

    /// <summary>The drift is measured between this many rows, or that many if noise drowns it there.</summary>
    private const int DriftRows = 500, NoisyDriftRows = 25;

    /// <summary>A drift through noise is this many times the mean change from row to row.</summary>
    private const double NoiseFactor = 10;

    /// <summary>Under a random current the true answer is twice the false one, and this lies between.</summary>
    private const double LateFactor = 1.4;

    public static VoltageEvidence Of(double[] flow, double[] volts)
    {
        double peak = Typical.Peak(flow);
        double steady = CurrentSign.RestShare * peak;
        (double step, double stepSize, double largestV) = AnswerOf(flow, volts, peak, rowsLate: 0);

        // Under a restless current, a voltage that is logged a row late seems to answer the wrong way.
        (double Net, double Size, double LargestV) late = AnswerOf(flow, volts, peak, rowsLate: 1);
        if (late.Net * step < 0 && Math.Abs(late.Net) > LateFactor * Math.Abs(step)
            && Math.Abs(late.Net) / late.Size > Math.Abs(step) / stepSize)
        {
            (step, stepSize, largestV) = late;
        }

        (double drift, double driftSize) = DriftOf(flow, volts, steady, DriftRows);
        if (Math.Abs(drift) <= Clear * driftSize && DriftOf(flow, volts, steady, NoisyDriftRows) is var coarse
            && Math.Abs(coarse.Net) > Math.Max(Clear * coarse.Size, Math.Abs(drift) / 2)
            && Math.Abs(coarse.Net) > NoiseFactor * driftSize / Math.Min(flow.Length, DriftRows))
        {
            (drift, driftSize) = coarse;
        }

        static Direction Of(double rise) => rise > 0 ? Direction.Charge : Direction.Discharge;
        double topV = Typical.Peak(volts);
        bool stepsTell = largestV > LeastStepV && Math.Abs(step) > Clear * stepSize;
        bool driftTells = Math.Abs(drift) > LeastDriftV && Math.Abs(drift) > Clear * driftSize;
        return new VoltageEvidence(
            stepsTell ? Of(step) : null,
            driftTells ? Of(drift) : null,
            Math.Abs(drift) / topV,
            !driftTells && driftSize > 0.1 * topV && !(stepsTell && Math.Abs(step) > Unanimous * stepSize));
    }

    /// <summary>The sum of ΔI·ΔV over the current's steps, that of its sizes, and the largest ΔV.</summary>
    private static (double Net, double Size, double LargestV) AnswerOf(
        double[] flow, double[] volts, double peak, int rowsLate)
    {
        double net = 0;
        double size = 0;
        double largestV = 0;
        for (int row = 1; row + rowsLate < flow.Length; row++)
        {
            double stepA = flow[row] - flow[row - 1];
            if (Math.Abs(stepA) > StepShare * peak)
            {
                // Where the current then holds, the next row has the answer even if it is late.
                bool holds =
                    row + 1 < flow.Length && Math.Abs(flow[row + 1] - flow[row]) < CurrentSign.RestShare * peak;
                double answerV = holds
                    ? volts[row + 1] - volts[row - 1]
                    : volts[row + rowsLate] - volts[row + rowsLate - 1];
                net += stepA * answerV;
                size += Math.Abs(stepA * answerV);
                largestV = Math.Max(largestV, Math.Abs(answerV));
            }
        }

        return (net, size, largestV);
    }

    /// <summary>The net rise of the voltage under steady positive current, and the sum of the changes' sizes.</summary>
    private static (double Net, double Size) DriftOf(double[] flow, double[] volts, double steady, int rows)
    {
        int stride = Math.Max(flow.Length / rows, 1);
        double net = 0;
        double size = 0;
        for (int row = stride; row < flow.Length; row += stride)
        {
            if (Math.Abs(flow[row]) > steady && Math.Abs(flow[row] - flow[row - stride]) < steady)
            {
                net += Math.Sign(flow[row]) * (volts[row] - volts[row - stride]);
                size += Math.Abs(volts[row] - volts[row - stride]);
            }
        }

        return (net, size);
    }
}
