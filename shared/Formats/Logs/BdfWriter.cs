using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Formats.Logs;

/// <summary>
/// A log in the Battery Data Format: its preferred labels, time from zero, and positive current charging.
/// </summary>
internal static class BdfWriter
{
    private const int ChunkRows = 1 << 16;

    public static IEnumerable<Table> Chunks(BatteryLog log)
    {
        (string Label, double[]? Values, Func<double, double> Convert)[] columns =
        [
            ("Test Time / s", log.TimeS, seconds => Math.Round(seconds - log.TimeS[0], 9)),
            ("Voltage / V", log[LogSignals.Voltage], volts => volts),
            ("Current / A", log[LogSignals.Current], amps => -amps),
            ("Surface Temperature / degC", log[LogSignals.Temperature], celsius => celsius),
            ("Ambient Temperature / degC", log[LogSignals.Ambient], celsius => celsius),
        ];
        for (int first = 0; first < log.TimeS.Length; first += ChunkRows)
        {
            Range rows = first..Math.Min(first + ChunkRows, log.TimeS.Length);
            yield return new Table([.. columns.Where(column => column.Values is not null)
                .Select(column => (column.Label, column.Values![rows].Select(column.Convert).ToArray()))]);
        }
    }
}
