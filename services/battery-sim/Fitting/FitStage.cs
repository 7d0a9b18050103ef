using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.BatterySim.Fitting.Wear;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Logs.Runs;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using MathNet.Numerics.Statistics;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.BatterySim.Fitting;

/// <summary>The fit stage: a cell from logs, and its ageing from capacity tables.</summary>
internal sealed class FitStage() : PointSolver(
    "fit", "voltage_rmse_mv", "validation_rmse_mv", "capacity_ah", "temperature_rmse_c", "iterations",
    "ageing_rmse_pct",
    "ageing_left_out_rmse_pct")
{
    /// <summary>A file whose error is this many times the median is pointed out.</summary>
    private const double OddErrors = 4;

    protected override void Solve(StagePoint point, CancellationToken cancel)
    {
        FitSettings settings = point.Scenario.Fit!;
        (TableFile File, CapacityTable? Table)[] files =
            [.. settings.Logs.Select(settings.WithCapacity)
                .Select(file => (file, CapacityTable.TryRead(point.Files, file)))];
        TableFile[] logs = [.. files.Where(pair => pair.Table is null).Select(pair => pair.File)];
        AgeingSeries[] wear = [.. files.SelectMany(pair => pair.Table?.Series ?? [])];
        point.Outputs = [];
        foreach ((TableFile file, CapacityTable? table) in files)
        {
            table?.Notes.ToList().ForEach(note => point.Warn($"{file.Name}: {note}"));
        }

        Cell? cell = logs.Length > 0 ? FitLogs(point, logs, cancel) : point.Scenario.Cell;
        Ageing? ageing = wear.Length > 0 ? FitWear(point, wear) : null;
        if (cell is null)
        {
            point.Warn("There is no cell for the ageing that was fitted. Add logs or name a cell to get cell.json.");
            return;
        }

        point.Outputs.Cell = cell with
        {
            Name = settings.CellName ?? cell.Name,
            Source =
                $"{(logs.Length == 0 ? cell.Source : "")} Fitted to {files.Length} files. {settings.Credit}".Trim(),
            Ageing = ageing is null ? cell.Ageing : AgeingFit.ScaledTo(ageing, cell.CapacityAh),
        };
    }

    private static Cell FitLogs(StagePoint point, TableFile[] logs, CancellationToken cancel)
    {
        (FitSettings settings, double ambientC) = (point.Scenario.Fit!, point.Scenario.AmbientC);
        Dictionary<TableFile, BatteryLog> read = [];
        LogRuns[] RunsOf(IEnumerable<TableFile> files) => [.. files.SelectMany(file => Open(point, file)).Select(run =>
        {
            read[run.File] = run.Log;
            return RunBuilder.Of(run.Log, run.File, ambientC, mayFollowSoc: true);
        })];
        LogRuns[] fitted = RunsOf(logs);
        LogRuns[] leftOut = RunsOf(settings.Validate.Select(settings.WithCapacity));
        if (fitted.Any(log => log.IsLaboratoryTest))
        {
            // A laboratory works out each file's state of charge from a count of its own, on no common scale.
            LogRuns Counted(LogRuns log) =>
                log.CouldBeCounted ? RunBuilder.Of(read[log.File], log.File, ambientC, mayFollowSoc: false) : log;
            fitted = Array.ConvertAll(fitted, Counted);
            leftOut = Array.ConvertAll(leftOut, Counted);
        }

        var fit = new CellFit(fitted, [.. leftOut.SelectMany(log => log.Runs)], settings, cancel);
        FitChecks.Warnings(fit, settings).ToList().ForEach(point.Warn);
        point.Set("voltage_rmse_mv", 1000 * Prediction.Rmse(fit.Predictions.Where(run => !run.LeftOut)));
        point.Set("validation_rmse_mv", 1000 * Prediction.Rmse(fit.Predictions.Where(run => run.LeftOut)));
        point.Set("capacity_ah", fit.Cell.CapacityAh);
        point.Set("temperature_rmse_c", fit.TemperatureRmseC ?? double.NaN);
        point.Set("iterations", fit.Iterations);

        Prediction[][] byFile = [.. fit.Predictions.GroupBy(
            run => (run.Run.File with { InitialSoc = null }, run.LeftOut)).Select(file => file.ToArray())];
        double usualV = byFile.Select(Prediction.Rmse).Where(double.IsFinite).Median();
        WarnOf(
            point,
            "fit far worse than the rest, and had little say. Check that they are of the same cell at the same age",
            byFile.Where(file => !file[0].LeftOut && Prediction.Rmse(file) > Math.Max(OddErrors * usualV, 0.01))
                .Select(file => file[0].Run.File));
        WarnOf(
            point,
            $"state no temperature, and are taken to be at {ambientC} °C. Set temperature_c for each, or write FILE@10",
            read.Where(pair => (pair.Value[LogSignals.Temperature] ?? pair.Value[LogSignals.Ambient]) is null
                && pair.Key.TemperatureC is null).Select(pair => pair.Key));
        LogRuns[] all = [.. fitted, .. leftOut];
        WarnOf(
            point,
            "have a soc column that does not follow their current, and it is not used",
            all.Where(log => log.HasOddSoc).Select(log => log.File));
        WarnOf(
            point,
            "have gaps in which an unknown charge flowed. Nothing is counted there, so the capacity may be too small",
            all.Where(log => log.IsCutAtGaps).Select(log => log.File));
        WarnOf(
            point,
            "follow their soc column, so their initial_soc is not used",
            all.Where(log => log.Soc is not null && log.File.InitialSoc is not null).Select(log => log.File));
        point.Outputs![Series] = FitTables.Series(byFile, fit.Cell);
        point.Outputs["files"] = FitTables.Files(byFile, file => read[file].Description.Notes);

        // What logs cannot show comes from the scenario's cell, if it has one.
        Cell? known = point.Scenario.Cell;
        return fit.Cell with
        {
            MinVoltageV = known?.MinVoltageV ?? fit.Cell.MinVoltageV,
            MaxVoltageV = known?.MaxVoltageV ?? fit.Cell.MaxVoltageV,
            HeatCapacityJK = fit.Cell.HeatCapacityJK ?? known?.HeatCapacityJK,
            HeatTransferWK = fit.Cell.HeatTransferWK ?? known?.HeatTransferWK,
            Ageing = known?.Ageing,
        };
    }

    /// <summary>Each run of a file, with options that name it.</summary>
    private static IEnumerable<(TableFile File, BatteryLog Log)> Open(StagePoint point, TableFile file)
    {
        LogRunSet set = LogReader.Runs(point.Files, file);
        foreach (string note in set.Notes)
        {
            point.Warn($"{file.Name}: {note}");
        }

        if (set.Runs is [var only])
        {
            return [(file, only)];
        }

        // The state of charge that the options give is that at which each test starts.
        HashSet<string> starts = [.. set.Starts.Select(run => run.Name)];
        return set.Runs.Select(run =>
            (file with { Run = run.Name, InitialSoc = starts.Contains(run.Name) ? file.InitialSoc : null }, run));
    }

    private static Ageing FitWear(StagePoint point, AgeingSeries[] all)
    {
        Ageing ageing = AgeingFit.Of(all);
        double[][] errors = [.. all.Select(series => AgeingFit.Errors(ageing, series).ToArray())];
        double[][] leftOut = [.. all.AsParallel().AsOrdered().Select(series =>
        {
            AgeingSeries[] others = Array.FindAll(
                all, other => !ReferenceEquals(other, series) && other.Storage is null == series.Storage is null);
            return others.Length == 0 ? [] : AgeingFit.Errors(AgeingFit.Of(others), series).ToArray();
        })];
        point.Set("ageing_rmse_pct", 100 * errors.SelectMany(each => each).RootMeanSquare());
        point.Set("ageing_left_out_rmse_pct", 100 * leftOut.SelectMany(each => each).RootMeanSquare());
        point.Outputs!["ageing"] = new Table(all.Length,
        [
            Column.OfText("cell", [.. all.Select(series => series.Name)]),
            Column.Of("rmse_pct", [.. errors.Select(each => 100 * each.RootMeanSquare())]),
            Column.Of("left_out_rmse_pct", [.. leftOut.Select(each => 100 * each.RootMeanSquare())]),
        ]);
        return ageing;
    }

    private static void WarnOf(StagePoint point, string fault, IEnumerable<TableFile> files)
    {
        if (files.Select(file => file.Name).Distinct().ToList() is [_, ..] names)
        {
            point.Warn($"These files {fault}: {string.Join(", ", names)}.");
        }
    }
}
