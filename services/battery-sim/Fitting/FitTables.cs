using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.BatterySim.Fitting;

/// <summary>A fit's measured and modelled voltage, and its error in each file.</summary>
internal static class FitTables
{
    public static Table Series(Prediction[][] byFile, Cell cell)
    {
        (int File, Row Row, double ModelV, double Soc)[] rows =
        [
            .. from file in byFile.Index()
               from run in file.Item
               from row in run.Run.Rows.Index()
               where row.Item.Readings > 0
               select (file.Index + 1, row.Item, run.VoltageV[row.Index],
                   run.Run.SocAt(row.Index, run.Start.Soc, cell.CapacityAh)),
        ];
        return new Table(
            (StageTables.TimeS, [.. rows.Select(row => row.Row.TimeS)]),
            ("file", [.. rows.Select(row => (double)row.File)]),
            (StageTables.CurrentA, [.. rows.Select(row => row.Row.CurrentA)]),
            (StageTables.VoltageV, [.. rows.Select(row => row.Row.VoltageV)]),
            ("model_voltage_v", [.. rows.Select(row => row.ModelV)]),
            (StageTables.Soc, [.. rows.Select(row => row.Soc)]),
            (StageTables.TemperatureC, [.. rows.Select(row => row.Row.Celsius)]));
    }

    public static Table Files(Prediction[][] byFile, Func<TableFile, IEnumerable<string>> notes)
    {
        Column Numbers(string name, Func<Prediction[], double> pick) => Column.Of(name, [.. byFile.Select(pick)]);
        Column Texts(string name, Func<Prediction, string> pick) =>
            Column.OfText(name, [.. byFile.Select(file => pick(file[0]))]);
        return new Table(byFile.Length,
        [
            Numbers("file", file => Array.IndexOf(byFile, file) + 1),
            Texts("name", run => run.Run.File.Name),
            Texts("use", run => run.LeftOut ? "left out" : "fitted"),
            Numbers("rmse_mv", file => 1000 * Prediction.Rmse(file)),
            Numbers("max_error_mv", file =>
                1000 * file.SelectMany(run => run.Errors).Select(pair => Math.Abs(pair.Error)).DefaultIfEmpty().Max()),
            Numbers("readings", file => file.SelectMany(run => run.Errors).Sum(pair => pair.Readings)),
            Numbers("initial_soc", file => file[0].Start.Soc),
            Numbers("min_temperature_c", file => file.Min(run => run.Run.MinC)),
            Numbers("max_temperature_c", file => file.Max(run => run.Run.MaxC)),
            Texts("notes", run => string.Join(' ', notes(run.Run.File))),
            Texts("run", run => run.Run.File.Run ?? ""),
        ]);
    }
}
