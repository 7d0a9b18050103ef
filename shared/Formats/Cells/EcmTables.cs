using BatteryPlatform.Formats.Reading;
using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.Formats.Cells;

/// <summary>Reads the parameter CSVs of PyBaMM's equivalent-circuit model: a row for each knot, in any order.</summary>
internal static class EcmTables
{
    private static readonly Signal Soc = new("soc", Dimension.Fraction, "soc stateofcharge");
    private static readonly Signal Temperature = new("temperature", Dimension.Temperature, "temperature temp t");
    private static readonly Signal Current = new("current", Dimension.Current, "current i");
    private static readonly Signal Ocv = new("ocv", Dimension.Voltage, "ocv opencircuitvoltage voltage");

    /// <param name="files">The files.</param>
    /// <param name="file">The table.</param>
    /// <param name="key">The key that names it, which says what kind of value it holds.</param>
    /// <param name="ocv">The cell's OCV, for a table that has OCV as an axis in place of state of charge.</param>
    public static CellParameter Read(IInputFiles files, FileRef file, string key, CellParameter? ocv)
    {
        static string Numbered(string name) =>
            string.Join(' ', Enumerable.Range(0, 10).Select(n => $"{name}{n}").Prepend(name));
        Signal value = key.Split('.')[^1] switch
        {
            "ocv_v" => Ocv,
            "voltage_v" => new("hysteresis", Dimension.Voltage, "hysteresis m voltage"),
            "c_f" => new("capacitance", Dimension.Capacitance, $"{Numbered("c")} capacitance"),
            "tau_s" => new("tau", Dimension.Time, Numbered("tau")),
            "entropic_v_k" => new("dudt", Dimension.VoltsPerKelvin, "dudt docvdt"),
            _ => new("resistance", Dimension.Resistance, $"{Numbered("r")} resistance"),
        };
        Signal[] along = value.Dimension == Dimension.VoltsPerKelvin ? [Soc, Ocv] : [Soc];
        var query = new TableQuery([value, .. along, Temperature, Current], [value], along);
        ReadTable table = files.Read(file, stream => TableReader.Read(stream, query, new TableFile()), value.Key);
        CellParameter grid = Grid(table, value, table.Layout.Needed[1], file.Name);
        return table[Soc] is not null
            ? grid
            : OverSoc(grid, ocv ?? throw new InputException($"{key} is over OCV, so the cell needs ocv_v."));
    }

    private static CellParameter Grid(ReadTable table, Signal value, Signal along, string name)
    {
        double[] values = table[value]!.Values;
        double[][] axes = [.. new[] { along, Temperature, Current }.Select(
            signal => table[signal]?.Values ?? new double[values.Length])];
        double[][] knots = [.. axes.Select(axis => axis.Distinct().Order().ToArray())];
        double cells = knots.Aggregate(1.0, (product, axis) => product * axis.Length);
        double[] grid = [.. Enumerable.Repeat(double.NaN, cells <= values.Length ? (int)cells : 0)];
        for (int row = 0; row < values.Length && grid.Length > 0; row++)
        {
            int Knot(int axis) => Array.BinarySearch(knots[axis], axes[axis][row]);
            ref double cell = ref grid[Knot(0) + knots[0].Length * (Knot(1) + knots[1].Length * Knot(2))];
            cell = double.IsNaN(cell) || cell == values[row]
                ? values[row]
                : throw new InputException($"data row {row + 1} gives a second value for one knot. Remove one.")
                {
                    File = name,
                };
        }

        if (grid.Length == 0 || grid.Contains(double.NaN) || knots.Any(axis => double.IsNaN(axis[0])))
        {
            throw new InputException(
                $"its {values.Length} rows do not fill the grid of "
                + $"{string.Join(" × ", knots.Select(axis => axis.Length))} "
                + "knots in SOC, temperature and current. Add a row for each.")
            { File = name };
        }

        // An axis along which nothing changes would only slow the simulation down.
        double[][] slices = [.. grid.Chunk(knots[0].Length * knots[1].Length)];
        bool byCurrent = slices.Any(slice => !slice.SequenceEqual(slices[0]));
        return new CellParameter
        {
            Soc = knots[0],
            TemperatureC = knots[1].Length > 1 ? knots[1] : null,
            CurrentA = byCurrent ? knots[2] : null,
            Values = byCurrent ? grid : slices[0],
        };
    }

    private static CellParameter OverSoc(CellParameter overOcv, CellParameter ocv)
    {
        using ParameterProbe table = new(new Parameter(overOcv)), volts = new(new Parameter(ocv));
        double[] socs = Parameter.EvenKnots(101);
        return new CellParameter
        {
            TemperatureC = overOcv.TemperatureC,
            Values = [.. from celsius in overOcv.TemperatureC
                ?? [25] from soc in socs select table.At(volts.At(soc, celsius), celsius)],
        };
    }
}
