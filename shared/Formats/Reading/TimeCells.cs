using System.Buffers;
using System.Globalization;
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
internal sealed partial class TimeCells
{
    private const double DaySlot = 1e6;
    private static readonly string[] Unambiguous =
        ["yyyy-M-d", "d-MMM-yy", "d-MMM-yyyy", "d-MMMM-yyyy", "MMM-d-yyyy", "MMMM-d-yyyy", "yyyyMMdd"];
    private static readonly SearchValues<char> ClockChars = SearchValues.Create("0123456789:.,");
    private readonly List<string> _days = [];

    public TimeForm Form { get; private set; }

    public bool TryParse(ReadOnlySpan<char> text, out double seconds)
    {
        seconds = 0;
        if (_days.Count > 0 && text.StartsWith(_days[^1]) && text.Length > _days[^1].Length
            && text[_days[^1].Length] is ' ' or 'T')
        {
            return TryTimeOfDay(text[(_days[^1].Length + 1)..], out seconds);
        }

        if (Form != TimeForm.Date && TryClock(text, out seconds, out TimeForm form))
        {
            Form = Form == TimeForm.Number || form == TimeForm.Clock ? form : Form;
            return true;
        }

        if (text.Length > 64 || Date().Match(text.ToString()) is not { Success: true } date)
        {
            return false;
        }

        Form = TimeForm.Date;
        _days.Add(date.Groups[1].Value);
        return TryTimeOfDay(date.Groups[2].Success ? date.Groups[2].ValueSpan : "0:0:0", out seconds);
    }

    /// <summary>Turns the stored values into Unix seconds.</summary>
    /// <returns>What was assumed, if anything.</returns>
    public string? ResolveDates(double[] values)
    {
        string[] days = [.. _days.Select(day => Separators().Replace(day, "-"))];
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

    private bool TryTimeOfDay(ReadOnlySpan<char> text, out double seconds)
    {
        text = text.Trim();
        int end = text.IndexOfAnyExcept(ClockChars) is >= 0 and var other ? other : text.Length;
        ReadOnlySpan<char> rest = text[end..].Trim();
        if (!TryClock(text[..end], out seconds, out TimeForm form) || seconds > 86_401)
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
        }
        else if (rest is not ("" or "Z" or "z" or "UTC" or "GMT"))
        {
            return false;
        }

        seconds += (_days.Count - 1) * DaySlot;
        return true;
    }

    [GeneratedRegex(
        @"^([0-9]{1,4}[-/. ](?:[0-9]{1,2}|[A-Za-z]{3,9})[-/. ][0-9]{1,4}|[A-Za-z]{3,9} [0-9]{1,2},? [0-9]{4})"
        + "(?:[ Tt,_]+(.+))?$")]
    private static partial Regex Date();

    [GeneratedRegex("[-/., ]+")]
    private static partial Regex Separators();
}
