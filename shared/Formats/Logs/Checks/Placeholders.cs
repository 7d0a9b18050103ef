using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Checks;

/// <summary>Finds the numbers that a logger or a battery management system writes when it has no reading.</summary>
/// <remarks>Most are a field of all zeros or all ones, after the field's scale and offset.</remarks>
internal static class Placeholders
{
    /// <summary>
    /// A byte of temperature has an offset of −40 °C, and a DS18B20 reads 85 °C until it has measured.
    /// </summary>
    private static readonly double[] Celsius = [-40, 85, 214, 215, 254, 255, -99, -99.9];

    /// <summary>
    /// The ends of 16 and 32 bits, 16 bits with the offset of GB/T 32960's current, and rows of nines.
    /// </summary>
    private static readonly double[] Marks =
    [
        65535, 65534, 32767, -32767, -32768, 4294967295, 2147483647, -2147483648, 55535, 55534, 9999, -9999, 99999,
        -99999, 999999, -999999,
    ];

    private static readonly double[] Scales = [1, 10, 100, 1000];

    /// <summary>An instrument's overflow is 9.9e37, and the largest float 3.4e38.</summary>
    private const double Overflow = 1e30;

    /// <summary>A temperature is real if another reading comes this near to it.</summary>
    private const double NearK = 5;

    /// <summary>A lone cell may truly be at 0 V, but a battery of more than this is not.</summary>
    private const double PackV = 10;

    /// <summary>A pack's voltage stays within this factor of its median.</summary>
    private const double VoltageFactor = 4;

    /// <summary>A mark is this many times as large as any reading. A voltage moves less than the others.</summary>
    private const double OutlierFactor = 1.5, VoltageOutlierFactor = 1.05;

    private const double MostSoc = 1.5;

    /// <summary>Says whether a number, as a file has it, could be one.</summary>
    public static bool IsMark(double value)
    {
        double size = Math.Abs(value);
        if (size < 9 || size >= Overflow || size == 999)
        {
            return size >= Overflow || size == 999;
        }

        return Array.Exists(Scales, scale => Marks.Contains(Math.Round(value * scale, 3)));
    }

    /// <summary>Blanks them in the temperatures and the state of charge, which then hold their last reading.</summary>
    public static void Blank(ReadTable table)
    {
        foreach (Signal signal in new[] { Temperature, MaxTemperature, MinTemperature, Ambient })
        {
            double[] values = table[signal]?.Values ?? [];
            double[] absent = Array.FindAll(Celsius, mark => values.Contains(mark)
                && !Array.Exists(values, value => Math.Abs(value - mark) <= NearK && !Celsius.Contains(value)));

            // A typed table may step to 85 °C and stay there.
            absent = Array.FindAll(absent, mark => mark != 85 || values.Count(85.0) < values.Length / 20.0);
            if (absent.Length > 0)
            {
                Blank(table, signal, absent.Contains);
            }
        }

        Blank(table, Soc, soc => soc is > MostSoc or < -MostSoc);
    }

    /// <summary>Blanks them in the counters, and leaves out the rows that have one for a voltage or current.</summary>
    /// <remarks>A pack at 0 V has its contactors open. That is no measurement of its cells, but is a load.</remarks>
    public static ReadTable WithoutMarks(ReadTable table, Vendor? vendor, LogUse use)
    {
        foreach (Signal counter in new[] { NetCharge, ChargeIn, ChargeOut, Capacity })
        {
            HashSet<double> marks = MarksIn(table[counter], OutlierFactor);
            if (marks.Count > 0)
            {
                Blank(table, counter, marks.Contains);
            }
        }

        double[]? volts = table[Voltage]?.Values;
        double[]? amps = (table[Current] ?? table[Power])?.Values;
        HashSet<double> voltMarks = MarksIn(table[Voltage], VoltageOutlierFactor);
        HashSet<double> ampMarks = MarksIn(table[Current] ?? table[Power], OutlierFactor);
        ampMarks.RemoveWhere(mark => Math.Abs(mark) < Overflow && IsFelt(amps!, volts, mark));
        if (vendor?.NoCurrent is { } unknown && amps?.Contains(unknown) == true)
        {
            ampMarks.Add(unknown);
        }

        double usualV = volts is null || use == LogUse.Load
            ? 0
            : Typical.Median(volts.Length, row => volts[row] > 0 && !IsMark(volts[row]) ? volts[row] : double.NaN);
        if (voltMarks.Count + ampMarks.Count == 0 && !(usualV >= PackV))
        {
            return table;
        }

        bool IsReading(int row) => !voltMarks.Contains(volts?[row] ?? 0) && !ampMarks.Contains(amps?[row] ?? 0)
            && !(usualV >= PackV && (volts![row] <= usualV / VoltageFactor || volts[row] >= usualV * VoltageFactor));
        int[] kept = [.. Enumerable.Range(0, table.Rows).Where(IsReading)];
        if (kept.Length == table.Rows || kept.Length == 0)
        {
            return table;
        }

        table.Notes.Add(
            $"{table.Rows - kept.Length:N0} rows are left out, since their voltage or current is no reading.");
        return table.Select(kept, table.Name);
    }

    /// <summary>The values of a column that could be marks, and lie far beyond all its others.</summary>
    private static HashSet<double> MarksIn(ReadColumn? column, double factor)
    {
        const int MostMarks = 4;
        HashSet<double> marks = [];
        double scale = column?.Unit?.Scale ?? 1;
        double[] values = column?.Values ?? [];
        for (double below = double.PositiveInfinity; values.Length > 0 && marks.Count <= MostMarks;)
        {
            double largest = LargestBelow(values, below);
            if (!IsMark(Math.Round(largest / scale, 6)))
            {
                marks.RemoveWhere(mark => Math.Abs(mark) <= factor * Math.Abs(largest));
                break;
            }

            marks.Add(largest);
            below = Math.Abs(largest);
        }

        return marks;
    }

    private static double LargestBelow(double[] values, double size)
    {
        double largest = 0;
        foreach (double value in values)
        {
            if (Math.Abs(value) > Math.Abs(largest) && Math.Abs(value) < size)
            {
                largest = value;
            }
        }

        return largest;
    }

    /// <summary>
    /// A true pulse of 9,999 mA moves the voltage as it starts. Without a voltage, it was typed, or it lasts.
    /// </summary>
    private static bool IsFelt(double[] amps, double[]? volts, double mark)
    {
        const double LeastShare = 0.005;
        int[] starts =
            [.. Enumerable.Range(1, amps.Length - 1).Where(row => amps[row] == mark && amps[row - 1] != mark)];
        bool isOnlyCurrent = !amps.Any(value => value != mark && value != 0);
        bool isNines = Math.Abs(mark).ToString("G6").All(digit => digit is '9' or '.' or '0');
        if (volts is null || isOnlyCurrent)
        {
            return isOnlyCurrent || (isNines && mark > 0) || amps.Count(mark) > amps.Length / 20.0;
        }

        bool Moves(int row) => Math.Abs(volts[row] - volts[row - 1]) is var stepV && stepV > LeastShare * volts[row - 1]
            && stepV < volts[row - 1] / 2;
        return isNines && starts.Count(Moves) > starts.Length / 2;
    }

    private static void Blank(ReadTable table, Signal signal, Func<double, bool> isPlaceholder)
    {
        // A column of nothing else may have been typed.
        if (table[signal] is not { Values: var values } column
            || !values.Any(value => double.IsFinite(value) && !isPlaceholder(value)))
        {
            return;
        }

        int[] rows = [.. Enumerable.Range(0, values.Length).Where(row => isPlaceholder(values[row]))];
        if (rows.Length > 0)
        {
            table.Notes.Add(
                $"{column.Heading.Text} has no reading in {rows.Length:N0} rows, and holds its last value there.");
            Array.ForEach(rows, row => values[row] = double.NaN);
        }
    }
}
