using BatteryPlatform.Formats.Logs.Currents;
using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Clocks;

/// <summary>A time between two rows in which their currents cannot be trusted to have flowed.</summary>
/// <param name="Row">The row before it.</param>
/// <param name="CurrentA">What is counted in it: nothing, unless the counter shows a step that was logged once.</param>
/// <param name="UncountedAh">What the file's counter moved beyond that. Null if there is none to say.</param>
internal readonly record struct Gap(int Row, double CurrentA, double? UncountedAh);

/// <summary>Tells the times in which a log was off from those in which it was only sparse.</summary>
/// <param name="values">The log, with positive current discharging.</param>
/// <param name="isPlain">It has the platform's own headings, under which a row holds until the next.</param>
internal sealed class GapFinder(Dictionary<Signal, double[]> values, bool isPlain)
{
    /// <summary>Without a counter, no shorter time is a gap. An estimator's max_gap_s has the same default.</summary>
    public const double ShortestS = 120;

    /// <summary>A gap is so many times the spacing around it, in a log of a steady rate and in any other.</summary>
    private const double SteadyFactor = 3, UnsteadyFactor = 10;

    private readonly double[] _time = values[Time];
    private readonly double[]? _flow = values.GetValueOrDefault(Current) ?? values.GetValueOrDefault(Power);
    private readonly RowSpacing _spacing = new(values[Time], needsBothSides: isPlain);

    /// <summary>The longest time between rows of telemetry, which come at a steady rate, that is no gap.</summary>
    public static double LongestStepS(double[] time) =>
        double.MaxNumber(ShortestS, SteadyFactor * Typical.Step(time));

    public List<Gap> Find()
    {
        ChargeCounter? counter = values.ContainsKey(Current) ? ChargeCounter.Of(values) : null;
        bool isMeasured = values.ContainsKey(Voltage) || values.ContainsKey(Soc) || counter is not null;
        bool isLogged = values.ContainsKey(Date) && !isPlain && _time.Length > 2 * RowSpacing.Neighbours;
        if (_flow is null || !(isMeasured || isLogged))
        {
            return [];
        }

        CounterGaps? counted = counter is null ? null : new CounterGaps(counter, _flow, _spacing);
        double? telemetryS = values.ContainsKey(Soc) ? LongestStepS(_time) : null;
        var socPerAh = new Lazy<double>(SocPerAh);
        Gap? After(int row)
        {
            if (counted?.Covers(row) == true)
            {
                return counted.After(row);
            }

            bool isGap = telemetryS is null
                ? ByRate(row, isMeasured)
                : Seconds(row) > telemetryS && !IsSlowFlow(row) && !(isPlain && SocShowsHold(row, socPerAh.Value));
            return isGap ? new Gap(row, 0, null) : null;
        }

        List<Gap> gaps = [];
        for (int row = 0; row + 1 < _time.Length; row++)
        {
            if (Seconds(row) > CounterGaps.ShortestS && After(row) is { } gap)
            {
                gaps.Add(gap);
            }
        }

        return counted?.ChangeTheCharge(gaps) != false ? gaps : gaps.FindAll(gap => gap.UncountedAh is not 0);
    }

    private double Seconds(int row) => _spacing.Seconds(row);

    /// <summary>A car may log a charge far less often than a drive, at a rate of its own.</summary>
    private bool IsSlowFlow(int row)
    {
        double[] soc = values[Soc];
        bool IsLike(int other) => Math.Abs(Seconds(other) - Seconds(row)) <= 0.02 * Seconds(row);
        int first = Math.Max(row - 2, 0);
        int last = Math.Min(row + 3, soc.Length - 1);
        return (IsLike(row - 1) || IsLike(row + 1)) && _flow![row] * _flow[row + 1] > 0
            && (soc[first] - soc[last]) * _flow[row] > 0;
    }

    private bool ByRate(int row, bool isMeasured)
    {
        if (Seconds(row) <= ShortestS)
        {
            return false;
        }

        (double spacingS, bool isSteady) = _spacing.Around(row, mayBeOwnRate: true);
        bool startsValue = row == 0 || (_flow![row] != _flow[row - 1] && _flow[row] != _flow[row + 1]);
        bool looksTyped = !isMeasured && startsValue && row > 1 && _flow![row - 1] == _flow[row - 2];
        if (looksTyped || IsThinning(row) || (!isSteady && (!isMeasured || (isPlain && startsValue))))
        {
            return false;
        }

        return Seconds(row) > (isSteady ? SteadyFactor : UnsteadyFactor) * spacingS
            || Seconds(row) > UnsteadyFactor * LoadedSpacingS(row);
    }

    /// <summary>Under one steady current, rows may grow sparser by degrees while the voltage moves on.</summary>
    private bool IsThinning(int row) =>
        row > 0 && _flow![row] != 0 && _flow[row - 1] == _flow[row] && _flow[row] == _flow[row + 1]
        && Seconds(row) <= SteadyFactor * Seconds(row - 1) && values.TryGetValue(Voltage, out double[]? volts)
        && Math.Sign(_flow[row]) * (volts[row] - volts[row + 1]) > 0.005 * volts[row];

    /// <summary>
    /// Between a load and a rest, the rate at which the load is logged shows that it did not flow on.
    /// </summary>
    /// <returns>NaN if the row is not at the start or the end of a rest.</returns>
    private double LoadedSpacingS(int row)
    {
        bool endsLoad = Math.Abs(_flow![row]) > Math.Abs(_flow[row + 1]);
        int loaded = endsLoad ? row : row + 1;
        int direction = endsLoad ? -1 : 1;
        double least = CurrentSign.RestShare * Math.Abs(_flow[loaded]);
        bool Flows(int other) => other >= 0 && other < _flow.Length && Math.Abs(_flow[other]) > least;
        return !Flows(loaded - direction) && Flows(loaded + direction) && Flows(loaded + 2 * direction)
            ? Math.Abs(_time[loaded + 2 * direction] - _time[loaded]) / 2
            : double.NaN;
    }

    /// <summary>In a simulated series, the state of charge moves just as the held current says.</summary>
    private bool SocShowsHold(int row, double socPerAh)
    {
        const double Agreement = 0.05;
        double[] soc = values[Soc];
        double expected = socPerAh * _flow![row] * Seconds(row) / 3600;
        return expected != 0 && Math.Abs(soc[row] - soc[row + 1] - expected) <= Agreement * Math.Abs(expected);
    }

    private double SocPerAh()
    {
        double[] soc = values[Soc];
        return Typical.Median(_time.Length - 1, row =>
            _flow![row] * Seconds(row) / 3600 is not 0 and var takenAh
                ? (soc[row] - soc[row + 1]) / takenAh
                : double.NaN);
    }
}
