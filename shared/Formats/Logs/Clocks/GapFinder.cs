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
    private const double CountedFactor = 1.5, ShortestCountedS = 5;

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
                : Seconds(row) > telemetryS && !IsSlowFlow(row) && !(isPlain && SocShowsHold(row, socPerAh.Value)))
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

    /// <summary>
    /// Where a counter only trims the trapezoids at a few steps, the plain integral is left as it is.
    /// </summary>
    private bool ChangeTheCharge(List<Gap> gaps)
    {
        const double LeastShare = 0.01;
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

        // A step between two rows may lie anywhere between them, and the counter says where.
        bool isLong = Seconds(row) > ShortestS;
        double loadedA = Math.Abs(afterA) > Math.Abs(beforeA) ? afterA : beforeA;
        bool isEdge = Math.Min(Math.Abs(beforeA), Math.Abs(afterA)) <= CurrentSign.RestShare * mostA;
        if (countedA > 0 && (Agrees(afterA) || Agrees(beforeA)) && (isLong || isEdge))
        {
            return new Gap(row, Math.CopySign(countedA, Agrees(afterA) ? afterA : beforeA), 0);
        }

        bool isMoment = countedA < Agreement * mostA && countedA * Seconds(row) <= ShortestCountedS * mostA;
        if (isEdge && isMoment && (isLong || Resolves(row)))
        {
            return new Gap(row, countedA == 0 ? 0 : Math.CopySign(countedA, loadedA), 0);
        }

        double factor = isLong ? CountedFactor : UnsteadyFactor;
        bool isGap = (isLong || (countedA == 0 && Resolves(row)))
            && Seconds(row) > factor * Spacing(row, counted: true).Seconds;
        return isGap ? new Gap(row, 0, countedA * hours) : null;
    }

    /// <summary>A counter that is too coarse to move from row to row says nothing by standing still.</summary>
    private bool Resolves(int row) =>
        (row > 1 && _counter!.MovedAh(row) > 0 && _counter.MovedAh(row - 1) > 0)
        || (row + 3 < _time.Length && _counter!.MovedAh(row + 2) > 0 && _counter.MovedAh(row + 3) > 0);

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

        (double spacingS, bool isSteady) = Spacing(row, counted: false);
        bool startsValue = row == 0 || (_flow![row] != _flow[row - 1] && _flow[row] != _flow[row + 1]);
        if (!isSteady && (!isMeasured || (isPlain && startsValue)))
        {
            return false;
        }

        return Seconds(row) > (isSteady ? SteadyFactor : UnsteadyFactor) * spacingS
            || Seconds(row) > UnsteadyFactor * LoadedSpacingS(row);
    }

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
            _flow![row] * Seconds(row) / 3600 is not 0 and var takenAh
                ? (soc[row] - soc[row + 1]) / takenAh
                : double.NaN);
    }
}
