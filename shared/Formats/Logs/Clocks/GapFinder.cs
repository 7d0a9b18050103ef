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

    /// <summary>With a counter to ask, this many spacings are enough, and a time of this length.</summary>
    private const double CountedFactor = 1.5, ShortestCountedS = 30;

    private const int Neighbours = 9, FewestNeighbours = 4;

    /// <summary>A counter agrees with a current if they are within this share.</summary>
    private const double Agreement = 0.1;

    private readonly double[] _time = values[Time];
    private readonly double[]? _flow = values.GetValueOrDefault(Current) ?? values.GetValueOrDefault(Power);
    private readonly ChargeCounter? _counter = values.ContainsKey(Current) ? ChargeCounter.Of(values) : null;

    /// <summary>The longest time between rows of telemetry, which come at a steady rate, that is no gap.</summary>
    public static double LongestStepS(double[] time) =>
        double.MaxNumber(ShortestS, SteadyFactor * Typical.Step(time));

    public List<Gap> Find()
    {
        List<Gap> gaps = [];
        bool isMeasured = values.ContainsKey(Voltage) || values.ContainsKey(Soc) || _counter is not null;
        if (_flow is null || !(isMeasured || (values.ContainsKey(Date) && !isPlain)))
        {
            return gaps;
        }

        double telemetryS = values.ContainsKey(Soc) ? LongestStepS(_time) : double.NaN;
        var socPerAh = new Lazy<double>(SocPerAh);
        for (int row = 0; row + 1 < _time.Length; row++)
        {
            if (Seconds(row) <= ShortestCountedS)
            {
                continue;
            }

            Gap? gap = null;
            if (_counter is not null && _counter.Counts(_flow[row]) && _counter.Counts(_flow[row + 1]))
            {
                gap = ByCounter(row);
            }
            else if (double.IsNaN(telemetryS)
                ? ByRate(row, isMeasured)
                : Seconds(row) > telemetryS && !(isPlain && SocShowsHold(row, socPerAh.Value)))
            {
                gap = new Gap(row, 0, null);
            }

            if (gap is not null)
            {
                gaps.Add(gap.Value);
            }
        }

        return _counter is null || ChangeTheCharge(gaps) ? gaps : gaps.FindAll(gap => gap.UncountedAh is not 0);
    }

    /// <summary>Where a counter only trims the trapezoids at a few steps, the plain integral is left as it is.</summary>
    private bool ChangeTheCharge(List<Gap> gaps)
    {
        const double LeastShare = 0.005;
        double Trapezoid(int row) => Seconds(row) * (Math.Abs(_flow![row]) + Math.Abs(_flow[row + 1])) / 2;
        double change = gaps.Where(gap => gap.UncountedAh is 0)
            .Sum(gap => Math.Abs(Trapezoid(gap.Row) - Math.Abs(gap.CurrentA) * Seconds(gap.Row)));
        return change > 0 && change > LeastShare * Enumerable.Range(0, _time.Length - 1).Sum(Trapezoid);
    }

    private double Seconds(int row) => row >= 0 && row + 1 < _time.Length ? _time[row + 1] - _time[row] : 0;

    private Gap? ByCounter(int row)
    {
        double hours = Seconds(row) / 3600;
        double beforeA = _flow![row];
        double afterA = _flow[row + 1];
        double countedA = _counter!.MovedAh(row + 1) / hours;
        if (countedA == 0 && beforeA == 0 && afterA == 0)
        {
            return null;
        }

        bool Agrees(double amps) => Math.Abs(countedA - Math.Abs(amps)) <= Agreement * Math.Abs(amps);

        // A current that decays or steps between the rows lies between the two, and well above a rest.
        double leastA = beforeA * afterA > 0 ? Math.Min(Math.Abs(beforeA), Math.Abs(afterA)) : 0;
        double mostA = Math.Max(Math.Abs(beforeA), Math.Abs(afterA));
        bool isSteady = leastA > 0 && countedA >= leastA / 2 && countedA <= 2 * mostA;
        if (isSteady || (countedA > 0 && Agrees((Math.Abs(beforeA) + Math.Abs(afterA)) / 2) && beforeA * afterA >= 0))
        {
            return null;
        }

        bool isLong = Seconds(row) > ShortestS;
        if (isLong && countedA > 0 && (Agrees(afterA) || Agrees(beforeA)))
        {
            return new Gap(row, Math.CopySign(countedA, Agrees(afterA) ? afterA : beforeA), 0);
        }

        // A counter that is too coarse to move between two rows under load says nothing by standing still.
        double spacingS = Spacing(row, counted: true).Seconds;
        bool isGap = countedA == 0
            ? (isLong && leastA == 0) || Seconds(row) > (isLong ? CountedFactor : UnsteadyFactor) * spacingS
            : isLong && Seconds(row) > CountedFactor * spacingS;
        return isGap ? new Gap(row, 0, countedA * hours) : null;
    }

    private bool ByRate(int row, bool isMeasured)
    {
        if (Seconds(row) <= ShortestS)
        {
            return false;
        }

        (double spacingS, bool isSteady) = Spacing(row, counted: false);
        bool startsValue = row == 0 || (_flow![row] != _flow[row - 1] && _flow[row] != _flow[row + 1]);
        if (!isSteady && (!isMeasured || (isPlain && startsValue)))
        {
            return false;
        }

        return Seconds(row) > (isSteady ? SteadyFactor : UnsteadyFactor) * spacingS;
    }

    /// <summary>
    /// The longer of the usual times between rows before and after a time, and whether the two are the same. A time
    /// that comes twice in a row is a rate of its own. Too few rows give NaN.
    /// </summary>
    private (double Seconds, bool IsSteady) Spacing(int row, bool counted)
    {
        double[] before = Side(row, -1);
        double[] after = Side(row, 1);
        if (before.Length + after.Length < FewestNeighbours)
        {
            return (double.NaN, false);
        }

        static bool Same(double a, double b, double share) => Math.Abs(a - b) <= share * b;
        static double Median(double[] steps) => Typical.Median(steps.Length, index => steps[index]);
        double usualS = double.MaxNumber(Median(before), Median(after));
        double[] around = [.. before, .. after];
        bool isSteady = around.Count(seconds => Same(seconds, usualS, 0.25)) >= 0.8 * around.Length
            && (!isPlain || Math.Min(before.Length, after.Length) >= FewestNeighbours);
        foreach (double[] side in new[] { before, after })
        {
            if (!counted && side is [var next, .. var rest]
                && (Same(next, Seconds(row), 0.02) || (rest is [var second, ..] && Same(next, second, 0.02))))
            {
                usualS = Math.Max(usualS, next);
            }
        }

        return (usualS, isSteady);
    }

    /// <summary>The nearest times between rows on one side, without those of no length.</summary>
    private double[] Side(int row, int direction) =>
    [
        .. Enumerable.Range(1, 2 * Neighbours).Select(away => Seconds(row + direction * away))
            .Where(seconds => seconds > 0).Take(Neighbours),
    ];

    /// <summary>In a simulated series, the state of charge moves just as the held current says.</summary>
    private bool SocShowsHold(int row, double socPerAh)
    {
        double[] soc = values[Soc];
        double expected = socPerAh * _flow![row] * Seconds(row) / 3600;
        return expected != 0 && Math.Abs(soc[row] - soc[row + 1] - expected) <= Agreement / 2 * Math.Abs(expected);
    }

    private double SocPerAh()
    {
        double[] soc = values[Soc];
        return Typical.Median(_time.Length - 1, row =>
            _flow![row] * Seconds(row) == 0 ? double.NaN : (soc[row] - soc[row + 1]) * 3600 / (_flow[row] * Seconds(row)));
    }
}
