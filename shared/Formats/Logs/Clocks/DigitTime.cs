namespace BatteryPlatform.Formats.Logs.Clocks;

/// <summary>A date and time written as one number, such as 426110751 for 26 April at 11:07:51.</summary>
/// <remarks>The digits are those of the month, day, hour, minute and second, and a year may stand in front.</remarks>
internal static class DigitTime
{
    private const long Minute = 100, Hour = 100 * Minute, Day = 100 * Hour, Month = 100 * Day, Year = 100 * Month;

    /// <summary>For digits without a year. The second is taken if they include 29 February.</summary>
    private const int CommonYear = 2001, LeapYear = 2000;

    /// <returns>Seconds since 1970, or null if the numbers may just as well be a count.</returns>
    public static double[]? Decode(double[] numbers)
    {
        if (!Array.TrueForAll(numbers, number => double.IsInteger(number) && number is >= Month and < 3000.0 * Year))
        {
            return null;
        }

        int unstatedYear = Array.Exists(numbers, number => (long)number / Day == 229) ? LeapYear : CommonYear;
        double[] seconds = new double[numbers.Length];
        for (int row = 0; row < numbers.Length; row++)
        {
            long digits = (long)numbers[row];
            if (row > 0 && (long)numbers[row - 1] / Month == 12 && digits / Month == 1)
            {
                unstatedYear++;
            }

            if (MomentOf(digits, unstatedYear) is not { } moment)
            {
                return null;
            }

            seconds[row] = (moment - DateTime.UnixEpoch).TotalSeconds;
        }

        return WouldShowACount(numbers) ? seconds : null;
    }

    /// <summary>Times of day alone, such as 93015 for 9:30:15.</summary>
    /// <returns>Seconds since midnight, or null unless the rows come at a steadier rate so than as a count.</returns>
    public static double[]? DecodeTimesOfDay(double[] numbers)
    {
        const int FewestRows = 10;
        const double SteadyShare = 0.9;
        static bool IsTime(double number) =>
            number is >= 0 and < 24 * Hour && number % Minute < 60 && number % Hour < 60 * Minute;
        if (numbers.Length < FewestRows || !Array.TrueForAll(numbers, IsTime) || !WouldShowACount(numbers))
        {
            return null;
        }

        double[] seconds = Array.ConvertAll(numbers, number =>
            3600 * Math.Floor(number / Hour) + 60 * Math.Floor(number % Hour / Minute) + number % Minute);
        return SteadyRows(seconds) > Math.Max(SteadyRows(numbers), SteadyShare * numbers.Length) ? seconds : null;
    }

    /// <summary>Days alone, such as 20240305.</summary>
    /// <returns>Seconds since 1970, or null if some number is no such day.</returns>
    public static double[]? DecodeDays(double[] numbers)
    {
        double[] seconds = new double[numbers.Length];
        for (int row = 0; row < numbers.Length; row++)
        {
            if (numbers[row] is not (>= 1970_00_00 and < 2100_00_00) || !double.IsInteger(numbers[row])
                || MomentOf((long)numbers[row] * Day, CommonYear) is not { } day)
            {
                return null;
            }

            seconds[row] = (day - DateTime.UnixEpoch).TotalSeconds;
        }

        return seconds;
    }

    private static int SteadyRows(double[] time)
    {
        double longest = 1.5 * Typical.Step(time);
        return Enumerable.Range(1, time.Length - 1).Count(row => time[row] - time[row - 1] < longest);
    }

    private static DateTime? MomentOf(long digits, int unstatedYear)
    {
        int Field(long place) => (int)(digits / place % 100);
        int year = (int)(digits / Year) switch
        {
            0 => unstatedYear,
            < 100 and var ofCentury => 2000 + ofCentury,
            var whole => whole,
        };
        bool isValid = year >= DateTime.UnixEpoch.Year
            && Field(Month) is >= 1 and <= 12
            && Field(Day) >= 1 && Field(Day) <= DateTime.DaysInMonth(year, Field(Month))
            && Field(Hour) < 24 && Field(Minute) < 60 && Field(1) < 60;
        return isValid ? new DateTime(year, Field(Month), Field(Day), Field(Hour), Field(Minute), Field(1)) : null;
    }

    /// <summary>A count in such steps and of such a length would have passed a second or minute of 60 to 99.</summary>
    private static bool WouldShowACount(double[] numbers)
    {
        double[] steps = [.. numbers.Zip(numbers.Skip(1), (before, after) => Math.Abs(after - before)).Order()];
        if (steps.Length == 0)
        {
            return false;
        }

        double usualStep = steps[steps.Length / 2];
        return (usualStep < 40 && usualStep * steps.Length >= Minute)
            || (usualStep < 40 * Minute && usualStep * steps.Length >= Hour);
    }
}
