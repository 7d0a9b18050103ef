using BatteryPlatform.Formats.Logs.Clocks;
using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Logs;

/// <summary>
/// One run of one battery, measured or typed, in the platform's units and signs. Time never falls, but it may repeat.
/// </summary>
internal sealed record BatteryLog : ISized
{
    public required Dictionary<Signal, double[]> Values { get; init; }

    /// <summary>In the order of their rows.</summary>
    public required IReadOnlyList<Gap> Gaps { get; init; }

    /// <summary>What was taken for what.</summary>
    public required LogDescription Description { get; init; }

    /// <summary>Its file, sheet or struct, and its cell or channel, as far as they tell it from other runs.</summary>
    public string Name { get; init; } = "";

    public double[] TimeS => Values[LogSignals.Time];

    public double DurationS => TimeS[^1] - TimeS[0];

    public long Bytes => Values.Values.Sum(values => 8L * values.Length);

    public double[]? this[Signal signal] => Values.GetValueOrDefault(signal);

    /// <summary>The trapezoid integrals of the current in each direction. Nothing is counted over a gap.</summary>
    public (double ChargedAh, double DischargedAh) Throughput() => Integral(0, TimeS.Length, weights: null);

    /// <summary>
    /// The trapezoid integrals of the current in each direction, in hours. Each row stands for half of the time to
    /// each of its neighbours, so the integrals of all parts of a log add up to that of the whole.
    /// </summary>
    /// <param name="first">The first row.</param>
    /// <param name="end">The row after the last.</param>
    /// <param name="weights">What each row's current is multiplied by: the voltage, for an energy.</param>
    public (double Charged, double Discharged) Integral(int first, int end, double[]? weights)
    {
        if (this[LogSignals.Current] is not { } amps)
        {
            return (0, 0);
        }

        double[] time = TimeS;
        double charged = 0;
        double discharged = 0;
        void Add(int row, double currentA, double hours)
        {
            if (row >= first && row < end)
            {
                double amount = currentA * hours * (weights?[row] ?? 1);
                charged -= currentA < 0 ? amount : 0;
                discharged += currentA > 0 ? amount : 0;
            }
        }

        // Without a voltage or a counter it is a load, whose rows hold until the next.
        bool holds = !Values.Keys.Any(signal => signal == LogSignals.Voltage || signal.Dimension == Dimension.Charge);
        int gap = FirstGapFrom(first - 1);
        for (int row = Math.Max(first - 1, 0); row < Math.Min(end, time.Length - 1); row++)
        {
            double halfHours = (time[row + 1] - time[row]) / 7200;
            double? gapA = gap < Gaps.Count && Gaps[gap].Row == row ? Gaps[gap++].CurrentA : null;
            Add(row, gapA ?? amps[row], halfHours);
            Add(row + 1, gapA ?? amps[holds ? row : row + 1], halfHours);
        }

        return (charged, discharged);
    }

    /// <summary>A current or power as it holds from each row to the next, with none flowing in a gap.</summary>
    public double[] Held(Signal signal)
    {
        if (Gaps.Count == 0 || (signal != LogSignals.Current && signal != LogSignals.Power))
        {
            return Values[signal];
        }

        double[] held = [.. Values[signal]];
        foreach (Gap gap in Gaps)
        {
            held[gap.Row] = signal == LogSignals.Current
                ? gap.CurrentA
                : gap.CurrentA * (this[LogSignals.Voltage]?[gap.Row] ?? 0);
        }

        return held;
    }

    public BatteryLog WithNotes(IEnumerable<string> notes) =>
        this with { Description = Description with { Notes = [.. Description.Notes.Union(notes)] } };

    /// <summary>The index of the first gap at or after a row, by bisection.</summary>
    public int FirstGapFrom(int row)
    {
        int low = 0;
        int high = Gaps.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (Gaps[middle].Row < row)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
