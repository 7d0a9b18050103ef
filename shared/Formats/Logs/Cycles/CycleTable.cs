using BatteryPlatform.Formats.Tables;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Cycles;

/// <summary>A row for each cycle of a log, in the form that the ageing fit takes.</summary>
internal static class CycleTable
{
    /// <summary>A step shows a resistance if it is this share of the cycle's peak, and no longer than this.</summary>
    private const double LeastStepShare = 0.2, LongestStepS = 60;

    /// <summary>Below this share of the test's peak, a step is noise.</summary>
    private const double NoiseShare = 0.005;

    /// <param name="tests">One log for each battery.</param>
    /// <param name="notes">Gets what was assumed.</param>
    public static Table Of(IReadOnlyList<BatteryLog> tests, List<string> notes)
    {
        Row[] rows = [.. tests.SelectMany(log => RowsOf(log, notes))];
        if (rows.Count(row => !row.IsWhole) is > 0 and var partial)
        {
            notes.Add($"{partial:N0} of {rows.Length:N0} cycles have no whole discharge, and so no capacity_ah.");
        }

        Column Numbers(string name, Func<Row, double> pick) => Column.Of(name, [.. rows.Select(pick)]);
        Column[] series = tests.Count > 1 ? [Column.OfText("series", [.. rows.Select(row => row.Series)])] : [];
        return new Table(rows.Length,
        [
            .. series,
            Numbers("cycle", row => row.Number),
            Numbers("start_s", row => row.StartS),
            Numbers("duration_s", row => row.DurationS),
            Numbers("capacity_ah", row => row.IsWhole ? row.Discharge!.DepthAh : double.NaN),
            Numbers("charged_ah", row => row.Ah.Charged),
            Numbers("discharged_ah", row => row.Ah.Discharged),
            Numbers("charged_wh", row => row.Wh.Charged),
            Numbers("discharged_wh", row => row.Wh.Discharged),
            Numbers("coulombic_efficiency", row => row.HasBoth ? row.Ah.Discharged / row.Ah.Charged : double.NaN),
            Numbers("min_voltage_v", row => row.Volts.Min),
            Numbers("max_voltage_v", row => row.Volts.Max),
            Numbers("temperature_c", row => row.MeanC),
            Numbers("max_temperature_c", row => row.MaxC),
            Numbers("resistance_ohm", row => row.Step.Ohm),
            Numbers("resistance_after_s", row => row.Step.AfterS),
        ]);
    }

    private static IEnumerable<Row> RowsOf(BatteryLog log, List<string> notes)
    {
        double[] time = log.TimeS;
        double[] volts = log[Voltage]!;
        double[]? celsius = log[Temperature] ?? log[Ambient];
        double peakA = Typical.Peak(log[Current]);
        List<Row> rows = [];
        foreach ((double number, int first, int end) in CycleFinder.Of(log, notes))
        {
            rows.Add(new Row
            {
                Series = log.Name,
                Number = number,
                StartS = Math.Round(time[first] - time[0], 6),
                DurationS = Math.Round(time[Math.Min(end, time.Length - 1)] - time[first], 6),
                Ah = log.Integral(first, end, weights: null),
                Wh = log.Integral(first, end, volts),
                Volts = Typical.Range(volts.AsSpan(first..end)),
                Discharge = Discharge.In(log, first, end),
                MeanC = celsius is null ? double.NaN : MeanOverTime(log, celsius, first, end),
                MaxC = celsius is null ? double.NaN : Typical.Range(celsius.AsSpan(first..end)).Max,
                Step = Resistance(log, first, end, peakA),
            });
        }

        bool[] areWhole = Discharge.AreWhole(log, [.. rows.Select(row => row.Discharge)]);
        return rows.Select((row, index) => row with { IsWhole = areWhole[index] });
    }

    private static double MeanOverTime(BatteryLog log, double[] values, int first, int end)
    {
        double sum = 0;
        double seconds = 0;
        int gap = log.FirstGapFrom(first);
        for (int row = first; row + 1 < end; row++)
        {
            if (gap < log.Gaps.Count && log.Gaps[gap].Row == row)
            {
                gap++;
                continue;
            }

            double stepS = log.TimeS[row + 1] - log.TimeS[row];
            sum += stepS * ((values[row] + values[row + 1]) / 2 - values[first]);
            seconds += stepS;
        }

        return values[first] + (seconds > 0 ? sum / seconds : 0);
    }

    /// <summary>
    /// −ΔV/ΔI at the first step into a discharge, or else at the first of any kind. Like is thus compared with like
    /// from cycle to cycle.
    /// </summary>
    private static (double Ohm, double AfterS) Resistance(BatteryLog log, int first, int end, double peakA)
    {
        double[] time = log.TimeS;
        double[] amps = log[Current]!;
        double[] volts = log[Voltage]!;
        double leastA = Math.Max(LeastStepShare * Typical.Peak(amps.AsSpan(first..end)), NoiseShare * peakA);
        double Ohm(int row) => (volts[row - 1] - volts[row]) / (amps[row] - amps[row - 1]);
        bool FollowsGap(int row) => log.FirstGapFrom(row - 1) < log.FirstGapFrom(row);
        int[] steps = [.. Enumerable.Range(first, end - first).Where(row => row > 0
            && Math.Abs(amps[row] - amps[row - 1]) > leastA && time[row] - time[row - 1] <= LongestStepS
            && Ohm(row) > 0 && !FollowsGap(row))];
        if (steps.Length == 0)
        {
            return (double.NaN, double.NaN);
        }

        int step = steps.FirstOrDefault(row => amps[row] > leastA && amps[row - 1] < leastA, steps[0]);
        return (Ohm(step), Math.Round(time[step] - time[step - 1], 6));
    }

    private sealed record Row
    {
        public required string Series { get; init; }

        public required double Number { get; init; }

        public required double StartS { get; init; }

        public required double DurationS { get; init; }

        public required (double Charged, double Discharged) Ah { get; init; }

        public required (double Charged, double Discharged) Wh { get; init; }

        public required (double Min, double Max) Volts { get; init; }

        public required Discharge? Discharge { get; init; }

        public required double MeanC { get; init; }

        public required double MaxC { get; init; }

        public required (double Ohm, double AfterS) Step { get; init; }

        public bool IsWhole { get; init; }

        /// <summary>Each direction has more than the noise of a rest.</summary>
        public bool HasBoth => Math.Min(Ah.Charged, Ah.Discharged) > 0.01 * Math.Max(Ah.Charged, Ah.Discharged);
    }
}
