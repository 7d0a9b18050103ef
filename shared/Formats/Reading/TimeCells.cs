using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats.Reading;

/// <summary>How a column of times is written.</summary>
internal enum TimeForm
{
    Number,

    /// <summary>h:m:s, with or without days.</summary>
    Clock,

    /// <summary>Two fields: m:s if the second has decimals, as a spreadsheet shows it; else h:m or m:s.</summary>
    ShortClock,
    MinutesAndSeconds,
    Date,
}

/// <summary>Reads one column of durations or dates as seconds.</summary>
/// <remarks>
/// 01/02/2024 cannot be read until the whole column has been seen. So a date is first stored as its time of day plus
/// a number for its day's text, and <see cref="ResolveDates"/> puts the days in.
/// </remarks>
/// <param name="isDate">The column is headed as one of dates, so 05.03.24 is a day and not a time.</param>
internal sealed partial class TimeCells(bool isDate = false)
{
    private const double DaySlot = 1e6;
    private static readonly string[] Unambiguous =
        ["yyyy-M-d", "d-MMM-yy", "d-MMM-yyyy", "d-MMMM-yyyy", "MMM-d-yyyy", "MMMM-d-yyyy", "yyyyMMdd"];
    private static readonly SearchValues<char> ClockChars = SearchValues.Create("0123456789:.,");

    /// <summary>Before and after noon in Chinese, Japanese and Korean, where the word comes first.</summary>
    private static readonly string[] Morning = ["上午", "午前", "오전"], Afternoon = ["下午", "午後", "오후"];

    private readonly List<string> _days = [];

    public TimeForm Form { get; private set; }

    /// <summary>The dates state their offset from UTC, so summer time does not move them.</summary>
    public bool HasZone { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryParse(ReadOnlySpan<char> text, out double seconds)
    {
        if (_days.Count > 0 && text.StartsWith(_days[^1]) && text[_days[^1].Length..] is [] or [' ' or 'T', ..])
        {
            return TryOnLastDay(text[_days[^1].Length..] is [_, .. var time] ? time : [], out seconds);
        }

        if (Form != TimeForm.Date && TryWithoutDay(text, out seconds, out TimeForm form))
        {
            Form = Form == TimeForm.Number || form == TimeForm.Clock ? form : Form;
            return true;
        }

        seconds = 0;
        if (text is [>= 'F' and <= 'W', _, _, ' ' or ',', ..] and { Length: <= 64 } && Weekday().IsMatch(text))
        {
            return TryParse(YearLast().Replace(Weekday().Replace(text.ToString(), ""), "$1 $2 $4 $3"), out seconds);
        }

        if (text.Length > 64 || Date().Match(text.ToString()) is not { Success: true } date)
        {
            return false;
        }

        Form = TimeForm.Date;
        if (_days.Count == 0 || !date.Groups[1].ValueSpan.SequenceEqual(_days[^1]))
        {
            _days.Add(date.Groups[1].Value);
        }

        return TryOnLastDay(date.Groups[2].ValueSpan, out seconds);
    }

    /// <summary>Turns the stored values into Unix seconds.</summary>
    /// <returns>What was assumed, if anything.</returns>
    public string? ResolveDates(double[] values)
    {
        string[] days = [.. _days.Select(day => Separators().Replace(day, "-").TrimEnd('-'))];
        double[]? monthFirst = Starts(days, [.. Unambiguous, "M-d-yyyy", "M-d-yy"]);
        double[]? dayFirst = Starts(days, [.. Unambiguous, "d-M-yyyy", "d-M-yy"]);
        static double Jumps(double[] starts) => starts.Zip(starts.Skip(1), (from, to) => Math.Abs(to - from)).Sum();
        bool open = monthFirst is not null && dayFirst is not null && Jumps(monthFirst) != Jumps(dayFirst);
        double[] chosen = (open && Jumps(dayFirst!) < Jumps(monthFirst!) ? dayFirst : monthFirst ?? dayFirst)
            ?? throw new InputException(
                $"the dates, such as {_days[0]}, fit no one order of day, month and year. Write them as 2024-12-31.");
        for (int row = 0; row < values.Length; row++)
        {
            int day = double.IsNaN(values[row])
                ? 0
                : Math.Clamp((int)Math.Round(values[row] / DaySlot), 0, chosen.Length - 1);
            values[row] = values[row] - day * DaySlot + chosen[day];
        }

        return open
            ? $"Dates are read with the {(chosen == dayFirst ? "day" : "month")} first, since the other "
                + "order jumps by months. "
                + "Write them as 2024-12-31 to settle it."
            : null;
    }

    private static double[]? Starts(string[] days, string[] formats)
    {
        double[] starts =
            [.. days.Select(day => DateTime.TryParseExact(day, formats, null, DateTimeStyles.None, out DateTime date)
            ? (date - DateTime.UnixEpoch).TotalSeconds
            : double.NaN)];
        return starts.Contains(double.NaN) ? null : starts;
    }

    /// <summary>The quick way for hh:mm:ss, with any decimals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryFixedClock(ReadOnlySpan<char> text, char separator, out double seconds)
    {
        seconds = 0;
        if (text.Length < 8 || text[2] != separator || text[5] != separator || text[6] == '-'
            || !TryTwoDigits(text, out int hours) || !TryTwoDigits(text[3..], out int minutes)
            || !NumberCells.TryParseShort(text[6..], text.Length > 8 && text[8] == ',' ? ',' : '.', out seconds)
            || (text.Length > 8 && text[8] is not ('.' or ',')))
        {
            return false;
        }

        seconds += 3600 * hours + 60 * minutes;
        return true;
    }

    private static bool TryTwoDigits(ReadOnlySpan<char> text, out int number)
    {
        number = 10 * (text[0] - '0') + text[1] - '0';
        return char.IsAsciiDigit(text[0]) && char.IsAsciiDigit(text[1]);
    }

    /// <summary>h.mm.ss, and after a date also hh-mm-ss and hhmmss.</summary>
    private static bool TryWithoutColons(ReadOnlySpan<char> text, Regex form, out double seconds)
    {
        seconds = 0;
        if (!form.IsMatch(text))
        {
            return false;
        }

        GroupCollection fields = form.Match(text.ToString()).Groups;
        seconds = 3600 * double.Parse(fields[1].ValueSpan) + 60 * double.Parse(fields[2].ValueSpan)
            + double.Parse(fields[3].Value.Replace(',', '.'));
        return true;
    }

    /// <summary>h:m:s.f, m:s.f, h:m:s:ms, d:h:m:s, d.h:m:s, "3d 18:47:23" and "3 days, 18:47:23".</summary>
    private static bool TryClock(ReadOnlySpan<char> text, out double seconds, out TimeForm form)
    {
        (seconds, form) = (0, TimeForm.Clock);
        text = text.TrimStart(':');
        int dayEnd = text.IndexOf(':') is > 0 and var colon ? text[..colon].IndexOfAny('d', 'D', '.') : -1;
        if (dayEnd > 0 && uint.TryParse(text[..dayEnd], out uint days))
        {
            seconds = 86_400.0 * days;
            text = text[(dayEnd + 1)..].TrimStart("aysAYS, ");
        }

        Span<Range> fields = stackalloc Range[5];
        Span<double> parts = stackalloc double[5];
        int count = text.Split(fields, ':');
        for (int field = 0; field < count; field++)
        {
            ReadOnlySpan<char> part = text[fields[field]];
            if (part is not [>= '0' and <= '9', ..] || (field + 1 < count && part.ContainsAnyExceptInRange('0', '9'))
                || !NumberCells.TryParse(
                    part, part.Contains(',') ? DecimalMark.Comma : DecimalMark.Point, out parts[field]))
            {
                return false;
            }
        }

        form = count != 2 ? form : text.ContainsAny('.', ',') ? TimeForm.MinutesAndSeconds : TimeForm.ShortClock;
        seconds += count switch
        {
            2 => 60 * parts[0] + parts[1],
            4 when text[fields[3]].Length != 3 => 86_400 * parts[0] + 3600 * parts[1] + 60 * parts[2] + parts[3],
            _ => 3600 * parts[0] + 60 * parts[1] + parts[2] + parts[3] / 1000,
        };
        return count is >= 2 and <= 4;
    }

    /// <summary>A duration, or a time of day that stands alone.</summary>
    private bool TryWithoutDay(ReadOnlySpan<char> text, out double seconds, out TimeForm form)
    {
        form = TimeForm.Clock;
        if (TryFixedClock(text, ':', out seconds) || TryClock(text, out seconds, out form))
        {
            return true;
        }

        form = TimeForm.Clock;
        return (!isDate && TryWithoutColons(text, DottedClock(), out seconds))
            || (text.Contains(':') && TryTimeOfDay(text, out seconds));
    }

    private bool TryOnLastDay(ReadOnlySpan<char> time, out double seconds)
    {
        seconds = 0;
        bool read = time.IsEmpty || TryFixedClock(time, ':', out seconds) || TryTimeOfDay(time, out seconds)
            || TryWithoutColons(time, ClockAfterDate(), out seconds);
        bool isInDay = seconds < 2 * 86_400;
        seconds += (_days.Count - 1) * DaySlot;
        return read && isInDay;
    }

    private bool TryTimeOfDay(ReadOnlySpan<char> text, out double seconds)
    {
        text = text.Trim();
        if (text is [> '\x7F', _, ..])
        {
            string half = text[..2].ToString();
            string suffix = Morning.Contains(half) ? "AM" : Afternoon.Contains(half) ? "PM" : "?";
            text = $"{text[2..].Trim()} {suffix}";
        }

        int end = text.IndexOfAnyExcept(ClockChars) is >= 0 and var other ? other : text.Length;
        ReadOnlySpan<char> rest = text[end..].Trim();
        TimeForm form = TimeForm.Clock;
        bool read = TryFixedClock(text[..end], ':', out seconds)
            || (text[..end].Contains(':')
                ? TryClock(text[..end], out seconds, out form)
                : TryWithoutColons(text[..end], DottedClock(), out seconds));
        if (!read || seconds > 86_401)
        {
            return false;
        }

        seconds *= form == TimeForm.ShortClock ? 60 : 1;
        if (rest is ['A' or 'a' or 'P' or 'p', 'M' or 'm'])
        {
            seconds = seconds % 43_200 + (rest[0] is 'P' or 'p' ? 43_200 : 0);
        }
        else if (rest is ['+' or '-', _, _, ..] && int.TryParse(rest[1..3], out int hours) && hours is >= 0 and <= 14)
        {
            int minutes = rest.Length > 3 && byte.TryParse(rest[^2..], out byte part) ? part : 0;
            seconds -= (rest[0] == '+' ? 1 : -1) * (3600 * hours + 60 * minutes);
            HasZone = true;
        }
        else if (rest is "Z" or "z" or "UTC" or "GMT")
        {
            HasZone = true;
        }
        else if (!rest.IsEmpty)
        {
            return false;
        }

        return true;
    }

    [GeneratedRegex(
        @"^([0-9]{1,4}[-/. ](?:[0-9]{1,2}|[A-Za-z]{3,9})[-/. ][0-9]{1,4}|[A-Za-z]{3,9} [0-9]{1,2},? [0-9]{4}"
        + @"|[0-9]{4}[年년.] ?[0-9]{1,2}[月월.] ?[0-9]{1,2}[日일.]|(?:19|20)[0-9]{6}(?=[ T_-]))"
        + "(?:[ Tt,_-]+(.+))?$")]
    private static partial Regex Date();

    [GeneratedRegex("^(Mon|Tue|Wed|Thu|Fri|Sat|Sun),? ")]
    private static partial Regex Weekday();

    /// <summary>C's asctime, after its weekday: Jun  3 23:20:00 2025.</summary>
    [GeneratedRegex("^([A-Za-z]{3}) +([0-9]{1,2}) ([0-9:.]+) ([0-9]{4})$")]
    private static partial Regex YearLast();

    [GeneratedRegex("[-/., 年月日년월일]+")]
    private static partial Regex Separators();

    [GeneratedRegex(@"^([0-9]{1,5})\.([0-5][0-9])\.([0-5][0-9](?:[.,][0-9]+)?)$")]
    private static partial Regex DottedClock();

    [GeneratedRegex(@"^([012][0-9])[-_]?([0-5][0-9])[-_]?([0-5][0-9](?:[.,][0-9]+)?)$")]
    private static partial Regex ClockAfterDate();
}
