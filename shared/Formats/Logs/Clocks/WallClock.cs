using BatteryPlatform.Formats.Logs.Checks;
using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Clocks;

/// <summary>Finds a log's dates, however they are written, and chooses the column that times its rows.</summary>
internal static class WallClock
{
    private const double DayS = 86_400;

    /// <summary>The numbers of 1 January 1970 in Excel and in MATLAB.</summary>
    private const double ExcelEpoch = 25_569, MatlabEpoch = 719_529;

    /// <summary>A date from 1989 to 2096, in seconds since 1970.</summary>
    private const double EarliestS = 6e8, LatestS = 4e9;

    /// <summary>Leaves the column Date with Unix seconds, if the log has dates.</summary>
    /// <returns>The signal that times the rows.</returns>
    public static Signal Settle(ReadTable table, TableFile options)
    {
        Signal clock = table.Layout.Needed[0];
        bool isChosen = options.Columns?.ContainsKey(clock.Key) == true && clock != TimeOfDay;
        DecodeTimeOfDay(table, TimeOfDay, options);
        DecodeTimeOfDay(table, Time, options);
        Decode(table, clock, clock);
        if (clock != Date)
        {
            Decode(table, Date, clock);
        }

        Signal? ofDay = new[] { TimeOfDay, clock }.FirstOrDefault(signal => IsTimeOfDay(table, signal));
        if (ofDay is not null)
        {
            Combine(table, ofDay);
            clock = ofDay == clock ? Date : clock;
        }
        else if (clock != Date && table[Date] is { } date && (date.Form != TimeForm.Date || HasOnlyDays(date)))
        {
            table.Columns.Remove(Date);
        }

        if (clock != TimeOfDay)
        {
            table.Columns.Remove(TimeOfDay);
        }

        if (!isChosen && table[clock] is { } days && HasOnlyDays(days)
            && days.Values.Distinct().Count() < days.Values.Length)
        {
            throw new InputException(
                $"{days.Heading.Text} has days but no times, and several rows share a day. Name the column of the "
                + "time of day with columns: {time_of_day: HEADING}.");
        }

        return clock;
    }

    private static void DecodeTimeOfDay(ReadTable table, Signal signal, TableFile options)
    {
        if (table[signal] is { Form: TimeForm.Number } column && options.Units?.ContainsKey(signal.Key) != true
            && column.Heading.Unit?.Contains("mm", StringComparison.OrdinalIgnoreCase) != false
            && DigitTime.DecodeTimesOfDay(column.Values) is { } seconds)
        {
            table.Columns[signal] =
                column with { Values = seconds, Unit = Dimension.Time.Units[0], Form = TimeForm.Clock };
            table.Notes.Add(
                $"{column.Heading.Text} is read as the digits of hour, minute and second. The option units: "
                + $"{{{signal.Key}: UNIT}} reads it as a count.");
        }
    }

    /// <summary>Turns numbers that are dates into Unix seconds.</summary>
    private static void Decode(ReadTable table, Signal signal, Signal clock)
    {
        if (table[signal] is not { Form: TimeForm.Number } column)
        {
            return;
        }

        void Take(double[] seconds, bool isLocal, string? how)
        {
            table.Columns[signal] = column with
            {
                Values = seconds,
                Unit = Dimension.Time.Units[0],
                Form = TimeForm.Date,
                IsLocalTime = isLocal,
            };
            if (how is not null && signal == clock)
            {
                table.Notes.Add(
                    $"{column.Heading.Text} is read {how}. The option units: {{{signal.Key}: UNIT}} reads it as a "
                    + "count.");
            }
        }

        double usual = Typical.Median(column.Values.Length, row => column.Values[row]);
        if (column.Unit is not null)
        {
            if (signal == Date && usual is > EarliestS and < LatestS)
            {
                Take(column.Values, isLocal: false, null);
            }
        }
        else if (DigitTime.Decode(column.Values) is { } digits)
        {
            Take(digits, isLocal: true, "as the digits of month, day, hour, minute and second");
        }
        else if (signal == Date && signal != clock && DigitTime.DecodeDays(column.Values) is { } days)
        {
            Take(days, isLocal: true, null);
        }
        else if (DayNumberEpoch(column.Values, usual, signal, clock) is { } epoch)
        {
            // Such numbers are rounded to some microseconds, or to a millisecond as text.
            double[] seconds = Array.ConvertAll(column.Values, day => Math.Round((day - epoch) * DayS, 2));
            Take(seconds, isLocal: true, $"as the day numbers of {(epoch == ExcelEpoch ? "Excel" : "MATLAB")}");
        }
        else if (signal == Time && CountsDays(column.Values))
        {
            LogUnits.Apply(table, signal, Dimension.Time.Find("d")!, "by its steps");
        }
        else if (Dimension.Time.Units.Find(unit => unit.Scale <= 1 && usual * unit.Scale is > EarliestS and < LatestS)
            is { } unit && !MayCountFromBoot(table, column.Values, unit))
        {
            Take(column.In(unit).Values, isLocal: false, unit.Scale == 1 ? null : $"in {unit.Symbol} since 1970");
        }
    }

    /// <summary>Ten minutes after a boot, a count of microseconds is as large as one of seconds since 1970.</summary>
    private static bool MayCountFromBoot(ReadTable table, double[] values, Unit unit)
    {
        const double LongestUsualStepS = 3700;
        return unit.Scale == 1 && (Vendor.Of(table.Layout.Header)?.TimeUnit is not (null or "s")
            || (Typical.Step(values) > LongestUsualStepS && values.Length > 20 && Typical.Step(values) % 3600 != 0));
    }

    /// <returns>The number of 1 January 1970, if the values are the numbers of days.</returns>
    private static double? DayNumberEpoch(double[] values, double usual, Signal signal, Signal clock)
    {
        const double ThreeMinutes = 0.002;
        double epoch = usual > MatlabEpoch ? MatlabEpoch : ExcelEpoch;
        if ((usual - epoch) * DayS is not (> EarliestS and < LatestS))
        {
            return null;
        }

        double step = Typical.Step(values);
        if (Array.TrueForAll(values, value => double.IsInteger(value) || double.IsNaN(value)))
        {
            bool standsBesideATime = signal == Date && clock != Date;
            return standsBesideATime && !(step > 1) ? epoch : null;
        }

        // Seconds of the day are as large as day numbers, but their steps are round as they stand.
        double[] usualS = [180, 300, 600, 900, 1200, 1800, 3600];
        bool areDays = (step < ThreeMinutes && !IsRound(step)) || IsOneOf(usualS, step * DayS);
        return areDays ? epoch : null;
    }

    /// <summary>Excel keeps a duration in days, which shows by a step that is a usual one in seconds.</summary>
    private static bool CountsDays(double[] values)
    {
        double[] usualS = [1, 2, 3, 5, 10, 15, 20, 30, 60];
        return IsOneOf(usualS, Typical.Step(values) * DayS);
    }

    private static bool IsOneOf(double[] usual, double value) =>
        usual.Any(near => Math.Abs(value - near) < 0.001 * near);

    /// <summary>It is 1, 2, 2.5, 4 or 5 times a power of ten, but for the jitter of a clock.</summary>
    private static bool IsRound(double value)
    {
        double[] round = [1, 2, 2.5, 4, 5, 10];
        double digits = value / Math.Pow(10, Math.Floor(Math.Log10(value)));
        return round.Any(near => Math.Abs(digits - near) < 0.01 * near);
    }

    private static bool HasOnlyDays(ReadColumn column) =>
        column.Form == TimeForm.Date && Array.TrueForAll(column.Values, day => double.IsNaN(day) || day % DayS == 0);

    /// <summary>A clock beside whole days is the time of day, unless it counts from the start of the test.</summary>
    private static bool IsTimeOfDay(ReadTable table, Signal signal)
    {
        if (signal == Date || signal == StepTime || table[Date] is not { } date || !HasOnlyDays(date)
            || table[signal] is not { Form: TimeForm.Clock or TimeForm.ShortClock } clock
            || Typical.Range(clock.Values).Max >= DayS)
        {
            return false;
        }

        if (signal == TimeOfDay)
        {
            return true;
        }

        // A time of day falls only when the day changes.
        double[] days = date.Values;
        double[] time = clock.Values;
        string heading = clock.Heading.Text;
        bool isPlainTime = Heading.Match(0, heading, Heading.Readings(heading), TimeOfDay) is not null;
        int[] falls = [.. Enumerable.Range(1, time.Length - 1).Where(row => time[row] < time[row - 1])];
        double longestS = GapFinder.LongestStepS(time);
        bool runsOverMidnight = Enumerable.Range(1, time.Length - 1)
            .Where(row => days[row] > days[row - 1])
            .Any(row => time[row] >= time[row - 1] && time[row] - time[row - 1] <= longestS);
        return isPlainTime && !runsOverMidnight && !falls.Any(row => time[row] == 0 && days[row] == days[row - 1]);
    }

    private static void Combine(ReadTable table, Signal ofDay)
    {
        ReadColumn date = table[Date]!;
        ReadColumn clock = table[ofDay]!;
        double[] days = LogReader.FillGaps(date.Values);
        table.Columns.Remove(ofDay);
        table.Columns[Date] = date with
        {
            Heading = date.Heading with { Text = $"{date.Heading.Text} with {clock.Heading.Text}" },
            Values = [.. days.Zip(clock.Values, (day, seconds) => day + seconds)],
        };
    }
}
