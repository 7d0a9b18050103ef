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
internal sealed record CapacityTable(IReadOnlyList<AgeingSeries> Series) : ISized
{
    private static readonly Signal Cycle =
        new("cycle", Dimension.None, "cycle cycles cyclenumber cycleindex cyclecount");
    private static readonly Signal Time = new("time", Dimension.Time, "time storagetime age days hours");
    private static readonly Signal Relative =
        new("relative_capacity", Dimension.Fraction, "relativecapacity soh health capacityretention");
    private static readonly Signal Capacity = new("capacity", Dimension.Charge, "capacity dischargecapacity");
    private static readonly Signal Group = new("series", Dimension.None, "series cell cellid");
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
        if (Attempt(() => LogReader.Measured(files, file), out InputException? notALog) is not null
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
        (Signal age, double[] capacity) = (table.Layout.Needed[0], table[table.Layout.Needed[1]]!.Values);
        if (age == Time && table[Time]!.Unit is null)
        {
            throw new InputException($"{table[Time]!.Heading.Text} states no unit. Set units: {{time: h}} or d.");
        }

        IGrouping<double, int>[] groups =
            [.. Enumerable.Range(0, capacity.Length).GroupBy(row => table[Group]?.Values[row] ?? 0)];
        return new([.. groups.Select(group =>
        {
            int[] rows = [.. group.Where(row => capacity[row] > 0).OrderBy(row => table[age]!.Values[row])];
            double[]? Of(Signal signal) =>
                table[signal] is { } column ? [.. rows.Select(row => column.Values[row])] : null;
            double[]? Shares(double[]? values) => values?.Select(value => value / values[0]).ToArray();
            if (rows.Length < 3 || (age == Cycle && Of(age)!.Distinct().Count() < rows.Length))
            {
                throw new InputException(
                    "a capacity table needs three or more rows for each cell, and one for each cycle. Number the "
                    + "cells in a column series.");
            }

            double soc = Of(Soc)?[0] ?? file.InitialSoc ?? double.NaN;
            return new AgeingSeries(
                groups.Length > 1 ? $"{file.Name}, series {group.Key}" : file.Name,
                [.. Of(age)!.Select(value => value - table[age]!.Values[rows[0]])],
                Shares([.. rows.Select(row => capacity[row])])!,
                age == Time ? (file.TemperatureC ?? Of(LogSignals.Temperature)?.Average() ?? double.NaN, soc > 1.5
                    ? soc / 100
                    : soc) : null,
                Shares(Of(Resistance)));
        })]);
    }
}
