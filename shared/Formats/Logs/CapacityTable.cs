using BatteryPlatform.Formats.Logs.Runs;
using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Logs;

/// <summary>
/// One cell's capacity over its life: over cycles, or over time in storage at one temperature and SOC.
/// </summary>
/// <param name="Name">The file, and the series in it if there are several.</param>
/// <param name="Age">Cycle numbers, or seconds.</param>
/// <param name="Health">Capacity as a share of the first.</param>
/// <param name="Storage">The conditions, if it was stored and not cycled. Each is NaN if the table lacks it.</param>
/// <param name="ResistanceScale">Resistance as a share of the first, if the table has it.</param>
internal sealed record AgeingSeries(
    string Name, double[] Age, double[] Health, (double Celsius, double Soc)? Storage, double[]? ResistanceScale);

/// <summary>A table of capacity tests.</summary>
/// <param name="Series">Its cells.</param>
/// <param name="Notes">What was assumed or left out.</param>
internal sealed record CapacityTable(IReadOnlyList<AgeingSeries> Series, IReadOnlyList<string> Notes) : ISized
{
    private const int FewestRows = 3;

    private static readonly Signal Cycle =
        new("cycle", Dimension.None, string.Join(' ', ["cycle", "cycles", .. LogSignals.Cycle.Names]));
    private static readonly Signal Time = new("time", Dimension.Time, "time storagetime age days hours");
    private static readonly Signal Relative =
        new("relative_capacity", Dimension.Fraction, "relativecapacity soh health capacityretention");
    private static readonly Signal Capacity = new(
        "capacity",
        Dimension.Charge,
        string.Join(' ', ["capacity", .. LogSignals.ChargeOut.Names, "kapazitat capacite capacidad 容量 용량"]));
    private static readonly Signal Group =
        new("series", Dimension.None, "series cell cellid batteryid channel") { IsLabel = true };
    private static readonly Signal Soc = new("soc", Dimension.Fraction, "soc storagesoc");
    private static readonly Signal Resistance =
        new("resistance", Dimension.Resistance, "resistance internalresistance");

    private static readonly TableQuery Query = new(
        [Cycle, Time, Relative, Capacity, Group, Soc, Resistance, LogSignals.Temperature],
        [Cycle, Time],
        [Relative, Capacity]);

    public long Bytes => Series.Sum(series => 24L * series.Age.Length);

    /// <returns>Null if the file is a log of current and voltage, or is neither.</returns>
    public static CapacityTable? TryRead(IInputFiles files, TableFile file)
    {
        if (Attempt(() => LogReader.Runs(files, file), out InputException? notALog) is not null
            || !notALog!.NothingFound)
        {
            return null;
        }

        CapacityTable? table = Attempt(
            () => files.Read(file, stream => Read(stream, file), LogReader.Variant(file)), out InputException? refusal);
        return table is not null || refusal!.NothingFound ? table : throw refusal;
    }

    private static T? Attempt<T>(Func<T> read, out InputException? refusal) where T : class
    {
        try
        {
            refusal = null;
            return read();
        }
        catch (InputException error)
        {
            refusal = error;
            return null;
        }
    }

    public static CapacityTable Read(Stream stream, TableFile file)
    {
        ReadTable table = TableReader.Read(stream, Query, file);
        Signal age = table.Layout.Needed[0];
        double[] capacity = table[table.Layout.Needed[1]]!.Values;
        if (age == Time && table[Time]!.Unit is null)
        {
            throw new InputException($"{table[Time]!.Heading.Text} states no unit. Set units: {{time: h}} or d.");
        }

        double[]? labels = table[Group] is { } named ? LogReader.FillGaps(named.Values) : null;
        IGrouping<double, int>[] groups = [.. Enumerable.Range(0, capacity.Length).GroupBy(row => labels?[row] ?? 0)];
        (string Name, int[] Rows)[] cells = [.. groups.Select(group => (
            groups.Length > 1 ? $"{file.Name}, series {table[Group]!.Labels![(int)group.Key]}" : file.Name,
            group.Where(row => Math.Abs(capacity[row]) > 0).OrderBy(row => table[age]!.Values[row]).ToArray()))];
        string[] tooShort = [.. cells.Where(cell => cell.Rows.Length < FewestRows).Select(cell => cell.Name)];
        if (tooShort.Length > 0 && tooShort.Length < cells.Length)
        {
            table.Notes.Add($"Left out {Names.List(tooShort)}: each has under three rows.");
            cells = Array.FindAll(cells, cell => cell.Rows.Length >= FewestRows);
        }

        AgeingSeries[] all = Array.ConvertAll(cells, cell => SeriesOf(table, file, cell.Name, cell.Rows));
        return new(all, [.. table.Notes.Distinct()]);
    }

    private static AgeingSeries SeriesOf(ReadTable table, TableFile file, string name, int[] rows)
    {
        Signal age = table.Layout.Needed[0];
        double[]? Of(Signal signal) => table[signal] is { } column ? [.. rows.Select(row => column.Values[row])] : null;
        double[] ages = Of(age)!;
        if (rows.Length < FewestRows || (age == Cycle && ages.Distinct().Count() < rows.Length))
        {
            throw new InputException(
                "a capacity table needs three or more rows for each cell, and one for each cycle. Number the "
                + "cells in a column series.");
        }

        double[] capacity = Array.ConvertAll(Of(table.Layout.Needed[1])!, Math.Abs);
        if (age == Cycle && IsRunningTotal(ages, capacity))
        {
            capacity = [capacity[0], .. capacity.Zip(capacity.Skip(1), (before, after) => after - before)];
            table.Notes.Add("The capacity is a running total, so each cycle's is taken as its rise.");
        }

        double soc = Of(Soc)?[0] ?? file.InitialSoc ?? double.NaN;
        double celsius = file.TemperatureC ?? Of(LogSignals.Temperature)?.Average() ?? double.NaN;
        return new AgeingSeries(
            name,
            Array.ConvertAll(ages, value => value - ages[0]),
            Shares(capacity)!,
            age == Time ? (celsius, soc > 1.5 ? soc / 100 : soc) : null,
            Shares(Of(Resistance)));
    }

    /// <summary>Arbin's counters may never start again, so that each cycle adds about as much as the first.</summary>
    private static bool IsRunningTotal(double[] cycles, double[] capacity) =>
        Enumerable.Range(1, cycles.Length - 1)
            .All(row => cycles[row] == cycles[row - 1] + 1 && capacity[row] > capacity[row - 1])
        && capacity[^1] > capacity[0] * (1 + 0.3 * (cycles.Length - 1));

    /// <returns>Each value over the first that there is, or null if there is none.</returns>
    private static double[]? Shares(double[]? values) =>
        values?.FirstOrDefault(value => value > 0) is > 0 and var first
            ? Array.ConvertAll(values, value => value > 0 ? value / first : double.NaN)
            : null;
}
