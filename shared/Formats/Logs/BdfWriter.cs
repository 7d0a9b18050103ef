using BatteryPlatform.Formats.Logs.Currents;
using BatteryPlatform.Formats.Reading;
using BatteryPlatform.Formats.Tables;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs;

/// <summary>
/// Logs in the Battery Data Format: its preferred labels, time from zero, positive current charging, and counters
/// that never start again.
/// </summary>
internal static class BdfWriter
{
    private const int ChunkRows = 1 << 16;

    private static readonly (string Label, Func<BatteryLog, double[]?> Values)[] Columns =
    [
        ("Test Time / s", log => Array.ConvertAll(log.TimeS, seconds => Math.Round(seconds - log.TimeS[0], 9))),
        ("Voltage / V", log => log[Voltage]),
        ("Current / A", log => Array.ConvertAll(log[Current]!, amps => 0 - amps)),
        ("Surface Temperature / degC", log => log[Temperature]),
        ("Ambient Temperature / degC", log => log[Ambient]),
        ("Unix Time / s", log => log[Date]),
        ("Cycle Count / 1", log => log[Cycle]),
        ("Step ID", log => log[Step]),
        ("Charging Capacity / Ah", log => Total(log, ChargeIn) ?? Directed(log, -1)),
        ("Discharging Capacity / Ah", log => Total(log, ChargeOut) ?? Directed(log, 1)),
        ("Net Capacity / Ah", Net),
        ("Charging Energy / Wh", log => Total(log, EnergyIn)),
        ("Discharging Energy / Wh", log => Total(log, EnergyOut)),
        ("SOC / 1", log => log[Soc]),
    ];

    /// <summary>Several tests stand one under the other, and a last column names each.</summary>
    public static IEnumerable<Table> Chunks(IReadOnlyList<BatteryLog> tests)
    {
        double[]?[][] values = [.. tests.Select(log => Array.ConvertAll(Columns, column => column.Values(log)))];
        int[] present =
            [.. Enumerable.Range(0, Columns.Length).Where(index => values.Any(test => test[index] is not null))];
        foreach ((BatteryLog log, double[]?[] test) in tests.Zip(values))
        {
            for (int first = 0; first < log.TimeS.Length; first += ChunkRows)
            {
                int rows = Math.Min(ChunkRows, log.TimeS.Length - first);
                List<Column> columns =
                    [.. present.Select(index => Column.Of(Columns[index].Label, test[index]?[first..(first + rows)]))];
                if (tests.Count > 1)
                {
                    columns.Add(Column.OfText("Run", [.. Enumerable.Repeat(log.Name, rows)]));
                }

                yield return new Table(rows, columns);
            }
        }
    }

    private static double[]? Total(BatteryLog log, Signal signal) =>
        log[signal] is { } counter
            ? Sums(Math.Abs(counter[0]), counter.Length, row => ChargeCounter.Rise(counter, row))
            : null;

    private static double[]? Net(BatteryLog log) =>
        log[NetCharge] is { } net ? Sums(-net[0], net.Length, row => -ChargeCounter.Change(net, row)) : null;

    /// <summary>What a counter of either direction gained while the current flowed in one.</summary>
    private static double[]? Directed(BatteryLog log, int direction)
    {
        if (log[Capacity] is not { } counter)
        {
            return null;
        }

        double[] amps = log[Current]!;
        bool Flows(int row) => Math.Sign(amps[row] != 0 ? amps[row] : amps[row - 1]) == direction;
        return Sums(0, counter.Length, row => Flows(row) ? Math.Abs(ChargeCounter.Change(counter, row)) : 0);
    }

    private static double[] Sums(double start, int rows, Func<int, double> gainAt)
    {
        const int Decimals = 12;
        double[] sums = new double[rows];
        double sum = start;
        for (int row = 0; row < rows; row++)
        {
            sum += row == 0 ? 0 : gainAt(row);
            sums[row] = Math.Round(sum, Decimals) + 0.0;
        }

        return sums;
    }
}
