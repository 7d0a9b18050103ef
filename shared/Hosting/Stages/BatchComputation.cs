using System.Diagnostics;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>Expands one batch into points, has a solver fill them in, and stores what they give.</summary>
internal sealed class BatchComputation : IDisposable
{
    private readonly BatchId _batch;
    private readonly IStageSolver _solver;
    private readonly ArtifactStore _store;
    private readonly RunPlan _plan;
    private readonly string? _gathered;
    private readonly StageGrid _grid;
    private readonly StageReader[] _upstream;
    private readonly int[] _place;
    private readonly Dictionary<int, string> _reasons = [];
    private readonly MemoryStream _outputs = new();
    private readonly Action<Exception> _onBug;
    private readonly TimeSpan _timeLimit;
    private readonly bool _killsWorkers;
    private readonly bool _checksPoints;

    /// <summary>A point failed for a reason that lies outside its inputs.</summary>
    private bool _unlucky;

    /// <param name="order">The batch.</param>
    /// <param name="solver">The solver of its stage.</param>
    /// <param name="cache">The artifacts.</param>
    /// <param name="onBug">Is told of an exception that the solver did not mean to throw.</param>
    public BatchComputation(ComputeBatch order, IStageSolver solver, ArtifactCache cache, Action<Exception> onBug)
    {
        (_batch, _solver, _store, _onBug) = (order.Batch, solver, cache.Store, onBug);
        RunPlan plan = cache.Get(order.Plan, RunPlan.Read);
        if (plan is { Version: 1, Base: { Drive: not null } or { Charge: not null } })
        {
            throw new InvalidDataException(
                "Release 0.1.0 began this trip, with another model of the vehicle. Submit the scenario again.");
        }

        Stage stage = Stage.Find(_batch.Stage)!;
        (_plan, _gathered, _grid) = (plan, stage.Gathers, new StageGrid(plan, stage));
        _place = new int[plan.Axes.Count];
        _upstream = [.. stage.Upstream(plan.Base).Select(earlier =>
            new StageReader(plan, earlier, cache.Get(order.Upstream[earlier.Name], Manifest.Read), cache))];
        (_timeLimit, _killsWorkers) = (TimeSpan.FromSeconds(plan.Base.TimeLimitS), order.Suspicion == Suspicion.Proved);
        _checksPoints = _grid.CombinesKeys;
        KeepsOutputs = plan.KeepsOutputs(stage);
        Files = new TimedFiles(cache);
        Results = new BatchResults(solver, _batch.Count);
    }

    public bool KeepsOutputs { get; }

    public TimedFiles Files { get; }

    public BatchResults Results { get; }

    public BatchFinished Run(CancellationToken cancel)
    {
        long started = Stopwatch.GetTimestamp();
        List<StagePoint> points = [];
        for (int row = 0; row < _batch.Count; row++)
        {
            if (Expand(row) is { } point)
            {
                points.Add(point);
            }

            if (points.Count == _solver.PointsAtOnce || (row + 1 == _batch.Count && points.Count > 0))
            {
                cancel.ThrowIfCancellationRequested();
                Solve(points, cancel);
                points.Clear();
            }
        }

        BatchMetrics.Record(Stage.Find(_batch.Stage)!, Results.Table, _reasons);
        using var table = new MemoryStream((int)Results.Table.Bytes);
        TableCodec.Write(new BinaryWriter(table), Results.Table);
        return new BatchFinished
        {
            Batch = _batch,
            Results = Store(table),
            Outputs = _outputs.Length == 0 ? null : Store(_outputs),
            OutputBytes = _outputs.Length,
            NotOk = Results.NotOk,
            SolverVersion = _unlucky ? null : Product.SolverVersion,
            ElapsedMs = Stopwatch.GetElapsedTime(started).TotalMilliseconds,
        };
    }

    public StageOutputs? Upstream(string stage, int row)
    {
        foreach (StageReader reader in _upstream)
        {
            if (reader.Stage.Name == stage)
            {
                _grid.PlaceOf(_batch.First + row, _place);
                return Files.Time(() => reader.MoveTo(_place) ? reader.Outputs() : null);
            }
        }

        return null;
    }

    public IEnumerable<GatheredRun> Gather(int row)
    {
        StageReader reader = _upstream.Single(each => each.Stage.Name == _gathered);
        _grid.PlaceOf(_batch.First + row, _place);
        foreach (int[] place in new StageGrid(_plan, reader.Stage).PlacesFeeding(_grid, [.. _place]))
        {
            string[] cases = [.. _plan.Axes.Zip(place, (axis, index) => axis.Names?[index]).OfType<string>()];
            yield return new GatheredRun(
                cases is [] ? null : string.Join(' ', cases),
                Files.Time(() => reader.MoveTo(place) && reader.Status == PointStatus.Ok ? reader.Outputs() : null));
        }
    }

    public void Dispose() => _outputs.Dispose();

    /// <returns>Null if the point ends before it reaches the solver.</returns>
    private StagePoint? Expand(int row)
    {
        _grid.PlaceOf(_batch.First + row, _place);
        foreach (StageReader reader in _upstream)
        {
            if (reader.Stage.Name != _gathered && reader.MoveTo(_place) && reader.Status != PointStatus.Ok)
            {
                _reasons[row] = "earlier-stage";
                Results.Fail(row, reader.Status, null);
                return null;
            }
        }

        try
        {
            if (_killsWorkers)
            {
                (_unlucky, _reasons[row]) = (true, "lost-workers");
                throw PointException.Failed("This point ended each worker that tried it. It may need more memory "
                    + "than they have.");
            }

            Scenario scenario = _grid.ScenarioAt(_place);
            if (_checksPoints && ScenarioRules.CheckValues(scenario).FirstOrDefault() is { } breach)
            {
                Results.Fail(row, PointStatus.Failed, breach.Message);
                return null;
            }

            if (Upstream("fit", row) is { } fit)
            {
                scenario = scenario with
                {
                    Cell = fit.Cell ?? throw PointException.Failed(
                    "The fit gave no cell: it had only capacity tables. Name a cell for them.")
                };
            }

            return new StagePoint(this, row, scenario);
        }
        catch (Exception error) when (error is PointException or InputException)
        {
            Fail(row, error);
            return null;
        }
    }

    private void Solve(List<StagePoint> points, CancellationToken cancel)
    {
        (long started, TimeSpan readingBefore) = (Stopwatch.GetTimestamp(), Files.Elapsed);
        try
        {
            Files.Limit(_timeLimit, limited => _solver.Solve(points, limited), cancel);
        }
        catch (Exception error) when (error is not IOException && !cancel.IsCancellationRequested)
        {
            foreach (StagePoint point in points)
            {
                point.Outputs = null;
                Results.Clear(point.Row);
                if (points.Count > 1)
                {
                    Solve([point], cancel);
                }
            }

            if (points.Count > 1)
            {
                return;
            }

            Fail(points[0].Row, error);
        }

        TimeSpan solving = Stopwatch.GetElapsedTime(started) - (Files.Elapsed - readingBefore);
        foreach (StagePoint point in points)
        {
            Results.Set(BatchResults.SolveMs, point.Row, Math.Round(solving.TotalMilliseconds / points.Count, 6));
            if (KeepsOutputs && point.Outputs is not null)
            {
                Results.Set(BatchResults.OutputsAt, point.Row, _outputs.Position);
                point.Outputs.Write(new BinaryWriter(_outputs));
            }
        }
    }

    private void Fail(int row, Exception error)
    {
        _unlucky |= error is OperationCanceledException or OutOfMemoryException;
        if (error is not (PointException or InputException))
        {
            _reasons[row] = error is OperationCanceledException ? "time-limit" : "bug";
        }

        if (_reasons.GetValueOrDefault(row) == "bug")
        {
            _onBug(error);
        }

        Results.Fail(row, (error as PointException)?.Status ?? PointStatus.Failed, error switch
        {
            PointException => error.Message,
            InputException unreadable => unreadable.Located,
            OperationCanceledException =>
                $"{_solver.Stage} took over {_timeLimit.TotalSeconds} s. Raise time_limit_s to allow that.",
            _ => $"The solver stopped with an error of its own, which is a bug: {error.Message}",
        });
    }

    private string Store(MemoryStream contents) => _store.Put(contents.GetBuffer().AsSpan(0, (int)contents.Length));
}
