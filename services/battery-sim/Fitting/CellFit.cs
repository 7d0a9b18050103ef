using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.BatterySim.Fitting.Forms;
using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.BatterySim.Fitting.Solver;
using BatteryPlatform.Physics.Cells;
using MathNet.Numerics.Statistics;

namespace BatteryPlatform.BatterySim.Fitting;

/// <summary>A run with the state in which it starts and the voltage that the fitted cell gives for it.</summary>
internal sealed record Prediction(Run Run, CellStart Start, double[] VoltageV, bool LeftOut)
{
    /// <summary>The errors that count: those of readings from the first current on.</summary>
    public IEnumerable<(double Error, int Readings)> Errors => Run.Rows.Zip(VoltageV)
        .SkipWhile(pair => pair.First.CurrentA == 0)
        .Where(pair => pair.First.Readings > 0)
        .Select(pair => (pair.Second - pair.First.VoltageV, pair.First.Readings));

    public static double Rmse(IEnumerable<Prediction> predictions)
    {
        (double Error, int Readings)[] errors = [.. predictions.SelectMany(prediction => prediction.Errors)];
        return Math.Sqrt(
            errors.Sum(pair => pair.Error * pair.Error * pair.Readings) / errors.Sum(pair => (double)pair.Readings));
    }
}

/// <summary>Fits a cell to runs: first its voltage, then its heat.</summary>
internal sealed class CellFit
{
    /// <summary>Tables are stored to this many digits, which is far finer than any fit.</summary>
    private const int Digits = 6;

    public CellFit(LogRuns[] logs, IReadOnlyList<Run> leftOut, FitSettings settings, CancellationToken cancel)
    {
        Run[] runs = [.. logs.SelectMany(log => log.Runs)];
        SocCapacity = SocCapacity.Of([.. logs.SelectMany(log => (log.Soc?.Swings ?? [])
            .Select(swing => swing with { Soc = swing.Soc * (log.File.Health ?? 1) }))]);
        var guess = new FirstGuess(runs, settings.CapacityAh, SocCapacity);
        bool isTelemetry = logs.Any(log => log.IsTelemetry) && logs.All(log => log.Soc is not null);
        VoltageProblem problem = settings.Form switch
        {
            FitForm.Polynomial => new PolynomialProblem(runs, guess, settings.RcPairs),
            _ when isTelemetry => new TelemetryProblem(runs, guess, settings.RcPairs),
            _ => new TableProblem(runs, guess, settings.RcPairs),
        };
        var solver = new LevenbergMarquardt(problem, runs, cancel);
        double[] x = solver.Solve(problem.Unknowns.Start, stiffness: 30, maxIterations: 6);
        x = solver.Solve(x, stiffness: 1, maxIterations: 40);
        (Cell cell, Iterations) = (problem.CellAt(x), solver.Iterations);
        List<(Run Run, CellStart Start)> starts = [.. runs.Select(run => (run, problem.StartAt(x, run)))];
        cell = WithLimits(
            WithHeat(cell, guess, starts.FindAll(pair => HeatProblem.CanUse(pair.Run)), cancel), guess, starts);
        Cell = settings.Form == FitForm.Polynomial ? cell : Rounded(cell);

        leftOut.ToList().ForEach(guess.Place);
        var placing = new StartProblem(leftOut, guess, Cell);
        double[] placed = leftOut.Count == 0
            ? []
            : new LevenbergMarquardt(placing, leftOut, cancel).Solve(placing.Unknowns.Start, 1, 20);
        var model = new CellModel(Cell);
        Predictions = [.. starts.Concat(leftOut.Select(run => (Run: run, Start: placing.StartAt(placed, run))))
            .Select(pair => new Prediction(
                pair.Run, pair.Start, Replay.Predict(pair.Run, model, pair.Start), leftOut.Contains(pair.Run)))];
        if (isTelemetry)
        {
            Cell = Cell with { Telemetry = ErrorsOf(logs) };
        }
    }

    public Cell Cell { get; }

    /// <summary>The capacity by the logs' own state of charge, if they have one.</summary>
    public SocCapacity? SocCapacity { get; }

    public IReadOnlyList<Prediction> Predictions { get; }

    public int Iterations { get; }

    /// <summary>The median over runs, if heat was fitted.</summary>
    public double? TemperatureRmseC { get; private set; }

    /// <summary>
    /// The voltage limits are those that the tests kept to, rounded outwards but for a small overshoot.
    /// </summary>
    private static Cell WithLimits(Cell cell, FirstGuess guess, List<(Run Run, CellStart Start)> starts)
    {
        Row[] rows = [.. starts.SelectMany(pair => pair.Run.Rows).Where(row => row.Readings > 0)];
        Row[] loaded = Array.FindAll(rows, row => row.CurrentA != 0);
        double step = Math.Pow(10, Math.Round(Math.Log10(guess.VoltageV / 4))) / 20;
        double Steps(double share) => rows.Select(row => row.VoltageV).Quantile(share) / step;
        double minSoc = starts.Min(pair => Enumerable.Range(0, pair.Run.Rows.Length)
            .Min(row => pair.Run.SocAt(row, pair.Start.Soc, guess.CapacityAh)));
        return cell with
        {
            MinVoltageV = Math.Round(step * Math.Floor(Steps(1e-4) + 0.25), 6),
            MaxVoltageV = Math.Round(step * Math.Ceiling(Steps(1 - 1e-3) - 0.25), 6),
            FittedRange = new FittedRange
            {
                MinSoc = Math.Round(Math.Max(minSoc, 0), 3),
                MinTemperatureC = Math.Round(loaded.Min(row => row.Celsius), 1),
                MaxTemperatureC = Math.Round(loaded.Max(row => row.Celsius), 1),
                MaxChargeA = Math.Max(-loaded.Min(row => row.CurrentA), 0),
                MaxDischargeA = Math.Max(loaded.Max(row => row.CurrentA), 0),
            },
        };
    }

    private static Cell Rounded(Cell cell)
    {
        static JsonNode? Round(JsonNode? node) => node switch
        {
            JsonObject map => new JsonObject(map.Select(pair => KeyValuePair.Create(pair.Key, Round(pair.Value)))),
            JsonArray list => new JsonArray([.. list.Select(Round)]),
            JsonValue value when value.GetValueKind() == JsonValueKind.Number =>
                double.Parse(((double)value).ToString($"G{Digits}")),
            _ => node?.DeepClone(),
        };
        return Round(JsonSerializer.SerializeToNode(cell, ContractJson.Options))
            .Deserialize<Cell>(ContractJson.Options)!;
    }

    private TelemetryErrors ErrorsOf(LogRuns[] logs)
    {
        // Fewer gaps do not show what is usual. Nor is the battery taken to be quite still in one.
        const int LeastGaps = 10;
        const double LeastGapSoc = 0.003;

        // A larger change is a charge or a trip that was not logged, which an estimator sees in the voltage.
        const double MostGapSoc = 0.1;
        double[] changes = [.. logs.SelectMany(log => log.Soc!.GapChanges).Where(soc => Math.Abs(soc) < MostGapSoc)];
        return new TelemetryErrors
        {
            VoltageRmseV = Math.Round(Prediction.Rmse(Predictions.Where(run => !run.LeftOut)), Digits),
            GapSocDeviation = changes.Length < LeastGaps
                ? null
                : Math.Round(Math.Max(changes.RootMeanSquare(), LeastGapSoc), Digits),
        };
    }

    private Cell WithHeat(
        Cell cell, FirstGuess guess, List<(Run Run, CellStart Start)> warming, CancellationToken cancel)
    {
        if (warming.Count == 0)
        {
            return cell;
        }

        var problem = new HeatProblem(cell, guess.VoltageV, warming);
        double[] x = new LevenbergMarquardt(problem, [.. warming.Select(pair => pair.Run)], cancel)
            .Solve(problem.Unknowns.Start, 1, 12);
        var model = new CellModel(problem.CellAt(x));
        TemperatureRmseC =
            warming.Select(pair => Replay.Predict(pair.Run, model, problem.StartAt(x, pair.Run), givesTemperature: true)
            .Zip(pair.Run.Rows, (celsius, row) => celsius - row.Celsius).RootMeanSquare()).Median();
        return model.Spec;
    }
}
