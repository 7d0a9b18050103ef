using BatteryPlatform.Formats.Logs.Checks;
using BatteryPlatform.Formats.Logs.Clocks;
using BatteryPlatform.Formats.Logs.Currents;
using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs;

/// <summary>What one run showed of the way in which its file is written, for the runs that cannot show it.</summary>
/// <param name="Units">The unit of each signal.</param>
/// <param name="Positive">What positive current does.</param>
internal sealed record FileHabits(IReadOnlyDictionary<Signal, Unit> Units, Direction? Positive);

/// <summary>Makes a log of the table of one run: settles its time, units and sign, and finds its gaps.</summary>
internal static class RunReader
{
    /// <returns>The log, and what it showed of its file.</returns>
    public static (BatteryLog Log, FileHabits Habits) Read(
        ReadTable table, TableFile options, LogUse use, FileHabits? habits)
    {
        Vendor? vendor = Vendor.Of(table.Layout.Header);
        if (vendor?.Refusal is { } refusal)
        {
            throw new InputException(refusal);
        }

        bool isImpedanceTest = ImpedanceTest.Is(table);
        int rows = table.Rows;
        LogUnits.SettleVoltage(table, options);
        table = Placeholders.WithoutMarks(table, vendor, use);
        LogUnits.SettleOthers(table, vendor);
        (double MinV, double MaxV)? range = table[Voltage] is { } voltage ? Typical.Range(voltage.Values) : null;

        Signal clock = WallClock.Settle(table, options);
        var time = new LogTime(table, clock);
        foreach ((Signal signal, ReadColumn column) in table.Columns.Where(pair => pair.Key != clock).ToList())
        {
            table.Columns[signal] = column with { Values = time.Keep(column.Values) };
        }

        double[]? dates = table[clock]!.Form == TimeForm.Date ? time.Keep(table[clock]!.Values) : null;
        table.Columns[clock] = table[clock]! with { Values = time.Values };
        if (time.Values is [var start, _, _, .., var end] && end == start)
        {
            throw new InputException(
                $"{table[clock]!.Heading.Text} is the same in all rows. Name the time with columns: "
                + "{time: HEADING}.");
        }

        CurrentSource.FromColumns(table, options);
        foreach ((Signal signal, ReadColumn column) in table.Columns.Where(pair => pair.Key != Mode))
        {
            LogReader.FillGaps(column.Values);
        }

        new UnitCheck(table, clock, vendor, options, habits).Settle();
        CurrentSource.FromCounter(table, clock);
        Dictionary<Signal, double[]> values = ValuesOf(table, clock, dates);
        CurrentSign sign = CurrentSource.KnownSign(table, values)
            ?? (isImpedanceTest ? CurrentSign.OfPotentiostat : null)
            ?? CurrentSign.Settle(values, vendor, options.Positive, habits?.Positive, table.Notes);
        sign.Apply(values);
        values.Remove(Mode);

        var log = new BatteryLog
        {
            Name = table.Name,
            Values = values,
            Gaps = new GapFinder(values, vendor is { IsPlain: true }).Find(),
            Description = new LogDescription
            {
                Format = FormatOf(table, vendor, isImpedanceTest),
                Rows = rows,
                RowsTimeRepeats = time.Repeats,
                RowsTimeBackwards = time.Backwards,
                MinVoltageV = range?.MinV,
                MaxVoltageV = range?.MaxV,
                Columns = table.Columns.Where(pair => pair.Value.Heading.Column != Heading.Derived)
                    .OrderBy(pair => Array.IndexOf(LogQuery.Signals, pair.Key))
                    .ToDictionary(pair => pair.Key.Key, pair => UsedColumn.Of(pair.Value)),
                Sign = sign.Basis,
                Notes = table.Notes,
                IsImpedanceTest = isImpedanceTest,
            },
        };
        var units = table.Columns.Where(pair => pair.Value.Unit is not null)
            .ToDictionary(pair => pair.Key, pair => pair.Value.Unit!);
        return (log.WithNotes(ChargeNotes.Of(log)), new FileHabits(units, sign.Positive));
    }

    private static Dictionary<Signal, double[]> ValuesOf(ReadTable table, Signal clock, double[]? dates)
    {
        Signal[] spent = [ChargeCurrent, DischargeCurrent, CRate, SetCurrent, ChargeStep, Frequency];
        Dictionary<Signal, double[]> values = table.Columns
            .Where(pair => pair.Key.Dimension != Dimension.Time && !pair.Key.IsLabel && !spent.Contains(pair.Key))
            .ToDictionary(pair => pair.Key, pair => pair.Value.Values);
        values[Time] = table[clock]!.Values;
        dates ??= table[Date] is { Form: TimeForm.Date } wall ? wall.Values : null;
        if (dates is not null)
        {
            values[Date] = dates;
        }

        // A pack's mean cell is taken to lie halfway between its warmest and its coldest.
        values.Remove(MaxTemperature, out double[]? warmest);
        values.Remove(MinTemperature, out double[]? coldest);
        if ((warmest ?? coldest) is { } either)
        {
            values.TryAdd(Temperature, [.. either.Zip(coldest ?? either, (high, low) => (high + low) / 2)]);
        }

        return values;
    }

    private static string FormatOf(ReadTable table, Vendor? vendor, bool isImpedanceTest)
    {
        string delimiter = table.Layout.Delimiter switch
        {
            null => "",
            '\t' => " with tabs",
            ' ' => " with spaces",
            var other => $" with '{other}'",
        };
        string mark = table.Layout.Mark == DecimalMark.Comma ? " and decimal commas" : "";
        string?[] parts = [vendor?.Name, isImpedanceTest ? ImpedanceTest.Name : null, table.Kind + delimiter + mark];
        return string.Join(", ", parts.OfType<string>());
    }
}
