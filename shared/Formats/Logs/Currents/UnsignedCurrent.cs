using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Currents;

/// <summary>Gives its directions to a current that is written as a size alone.</summary>
/// <param name="values">The log.</param>
/// <param name="flow">Its current or power.</param>
internal sealed class UnsignedCurrent(Dictionary<Signal, double[]> values, double[] flow)
{
    public const string ByVoltage = "the voltage";

    /// <summary>Noise at rest goes no further below zero than this share of the peak.</summary>
    private const double NoiseShare = 0.002;

    private readonly Lazy<DirectionPath?> _path = new(() => values.TryGetValue(Voltage, out double[]? volts)
        ? DirectionPath.Of(values[Time], flow, volts, values.GetValueOrDefault(Step))
        : null);

    /// <summary>What the voltage shows of the directions, if it shows a resistance.</summary>
    public DirectionPath? Path => _path.Value;

    /// <summary>A mode column or counters show that it charges.</summary>
    public bool IsMarkedAsCharge => Marks(values).Directions?.Contains(-1) == true;

    /// <summary>Says whether it is never negative, but for noise that flickers at rest.</summary>
    public static bool Is(double[] flow)
    {
        (double min, double max) = Typical.Range(flow);
        if (min >= -NoiseShare * max || min < -CurrentSign.RestShare * max)
        {
            return min >= -NoiseShare * max;
        }

        // A slow discharge between fast charges is steady, and noise is not.
        double[] resting = Array.FindAll(flow, value => Math.Abs(value) <= CurrentSign.RestShare * max);
        return resting.Average() > min / 4 && resting.Sum() > -NoiseShare * flow.Sum();
    }

    /// <summary>Turns the current so that positive discharges, if the log shows that it needs it.</summary>
    /// <param name="isStated">
    /// Its sign is stated, so only a mode column or counters that show both directions overrule that.
    /// </param>
    /// <returns>What showed the directions, or null if it was left alone.</returns>
    public string? Direct(bool isStated)
    {
        double noise = NoiseShare * Typical.Peak(flow);
        (double[]? marks, string source) = Marks(values);
        int Flowing(double direction) =>
            marks?.Where((mark, row) => mark == direction && flow[row] > noise).Count() ?? 0;
        double[]? directions = null;

        // Positive current on charge alone is the habit of cyclers, and needs no turning row by row.
        if (Flowing(1) >= 2 && (Flowing(-1) >= 2 || !isStated))
        {
            directions = Filled(marks!);
        }
        else if (!isStated && Flowing(1) + Flowing(-1) < 2 && Path is { IsClear: true, HasBoth: true } path)
        {
            directions = path.Directions;
            source = ByVoltage;
        }

        for (int row = 0; row < directions?.Length; row++)
        {
            flow[row] *= directions[row];
        }

        return directions is null ? null : source;
    }

    /// <summary>Each row's direction by the mode column or by two counters: 1, −1, or else 0 or NaN.</summary>
    public static (double[]? Directions, string Source) Marks(Dictionary<Signal, double[]> values)
    {
        if (values.TryGetValue(Mode, out double[]? modes) && modes.Any(mode => mode is 1 or -1))
        {
            return (modes, "the mode column");
        }

        if (ChargeCounter.Of(values) is not { Signals.Length: 2 } counter)
        {
            return (null, "");
        }

        double[] counted = new double[values[Time].Length];
        for (int row = 1; row < counted.Length; row++)
        {
            counted[row] = Math.Sign(counter.NetAh(row));
        }

        return (counted, "the file's count of charge");
    }

    /// <summary>
    /// A row that has no direction of its own takes that of the step that it is in: the first row of a step before
    /// the counter has moved, or the last, which some cyclers mark otherwise.
    /// </summary>
    private double[] Filled(double[] marks)
    {
        double[] time = values[Time];
        double[]? steps = values.GetValueOrDefault(Step);
        double rest = CurrentSign.RestShare * Typical.Peak(flow);
        bool StartsStep(int row) => row == 0 || Math.Abs(flow[row] - flow[row - 1]) > rest
            || (steps is null ? time[row] == time[row - 1] : steps[row] != steps[row - 1]);

        double[] directions = new double[marks.Length];
        double ahead = double.NaN;
        for (int row = marks.Length - 1; row >= 0; row--)
        {
            directions[row] = marks[row] is 1 or -1 ? marks[row] : ahead;
            ahead = StartsStep(row) ? double.NaN : directions[row];
        }

        return LogReader.FillGaps(directions);
    }
}
