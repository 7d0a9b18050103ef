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
    /// <summary>A batch is sized by those before it. If its points are far larger, it hands the rest back.</summary>
    private const long MostOutputBytes = 24 << 20;
    private static readonly TimeSpan LongestBatch = TimeSpan.FromSeconds(4);

    private readonly BatchId _batch;
    private readonly IStageSolver _solver;
    private readonly RunPlan _plan;
    private readonly string? _gathered;
    private readonly StageGrid _grid;
    private readonly StageReader[] _upstream;
    private readonly DonatedRows? _donated;
    private readonly int[] _place;
    private readonly Dictionary<int, string> _reasons = [];
    private readonly HashSet<int> _copied = [];
    private readonly ArtifactStore _store;
    private readonly ArtifactWriter _outputs;
    private readonly Action<Exception> _onBug;
    private readonly TimeSpan _timeLimit;
    private readonly bool _killsWorkers;
    private readonly bool _checksPoints;
    private readonly bool _mayHandBack;
    private readonly bool _showsOutputs;

    /// <summary>The columns of its series that are stored empty.</summary>
    private readonly IReadOnlyList<string> _dropped;

    /// <summary>A point failed for a reason that lies outside its inputs.</summary>
    private bool _unlucky;

    /// <param name="order">The batch.</param>
    /// <param name="solver">The solver of its stage.</param>
    /// <param name="cache">The artifacts.</param>
    /// <param name="ceilings">The server's limits.</param>
    /// <param name="onBug">Is told of an exception that the solver did not mean to throw.</param>
    public BatchComputation(
        ComputeBatch order, IStageSolver solver, ArtifactCache cache, Ceilings ceilings, Action<Exception> onBug)
    {
        (_batch, _solver, _store, _onBug) = (order.Batch, solver, cache.Store, onBug);
        RunPlan plan = cache.Get(order.Plan, RunPlan.Read);
        if (plan is { Version: 1, Base: { Drive: not null } or { Charge: not null } })
        {
            throw new InvalidDataException(
                "Release 0.1.0 began this trip, with another model of the vehicle. Submit the scenario again.");
        }

        Manifest ManifestOf(Stage earlier) => order.Upstream.TryGetValue(earlier.Name, out string? hash)
            ? cache.Get(hash, Manifest.Read)
            : new Manifest(order.UpstreamBatches[earlier.Name]);

        Stage stage = Stage.Find(_batch.Stage)!;
        (_plan, _gathered, _grid) = (plan, stage.Gathers, new StageGrid(plan, stage));
        _place = new int[plan.Axes.Count];
        _upstream = [.. stage.Upstream(plan.Base).Select(earlier =>
            new StageReader(plan, earlier, ManifestOf(earlier), cache))];
        _donated = order.Donors.ContainsKey(stage.Name) ? new DonatedRows(order, plan, stage, cache) : null;
        _timeLimit = TimeSpan.FromSeconds(Math.Min(plan.Base.TimeLimitS, ceilings.Seconds));
        _killsWorkers = order.Suspicion == Suspicion.Proved;
        _checksPoints = _grid.CombinesKeys;
        _mayHandBack = order.MayHandBack;
        _showsOutputs = plan.ShowsOutputs(stage);
        _outputs = new ArtifactWriter(cache.Store.Shelf, isTransient: !_showsOutputs);
        _dropped = order.TrimsOutputs ? stage.OnlyShown : [];
        KeepsOutputs = plan.KeepsOutputs(stage);
        MostSteps = ceilings.Steps;
        Files = new TimedFiles(cache);
        Results = new BatchResults(solver, _batch.Count);
    }

    public bool KeepsOutputs { get; }

    public long MostSteps { get; }

    public TimedFiles Files { get; }

    public BatchResults Results { get; }

    public BatchFinished Run(CancellationToken cancel)
    {
        long started = Stopwatch.GetTimestamp();
        int atOnce = KeepsOutputs ? _solver.PointsAtOnceWithOutputs : _solver.PointsAtOnce;
        int rows = 0;
        bool isFull = false;
        while (rows < _batch.Count && !isFull)
        {
            List<StagePoint> points = new(atOnce);
            for (; rows < _batch.Count && points.Count < atOnce && !IsOverOutputs(rows); rows++)
            {
                if (!TryCopy(rows) && Expand(rows) is { } point)
                {
                    points.Add(point);
                }
            }

            cancel.ThrowIfCancellationRequested();
            if (points.Count > 0)
            {
                Solve(points, cancel);
            }

            isFull = IsOverOutputs(rows) || (_mayHandBack && Stopwatch.GetElapsedTime(started) > LongestBatch);
        }

        return Finish(rows) with { ElapsedMs = Stopwatch.GetElapsedTime(started).TotalMilliseconds };
    }

    public StageOutputs? Upstream(string stage, int row)
    {
        foreach (StageReader reader in _upstream)
        {
            if (reader.Stage.Name == stage)
            {
                _grid.PlaceOf(_batch.First + row, _place);
                return OutputsAtPlace(reader);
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
                Files.Time(() => MoveTo(reader, place).Status == PointStatus.Ok ? reader.Outputs() : null));
        }
    }

    public void Fail(int row, Exception error)
    {
        _unlucky |= error is OperationCanceledException or OutOfMemoryException or PointException { IsAtCeiling: true };
        if (error is OperationCanceledException or PointException { IsAtCeiling: true })
        {
            _reasons[row] = BatchMetrics.TimeLimit;
        }
        else if (error is not (PointException or InputException))
        {
            _reasons[row] = BatchMetrics.Bug;
            _onBug(error);
        }

        string overran = $"{_solver.Stage} took over {_timeLimit.TotalSeconds} s";
        Results.Fail(row, (error as PointException)?.Status ?? PointStatus.Failed, error switch
        {
            PointException => error.Message,
            InputException unreadable => unreadable.Located,
            OperationCanceledException when _timeLimit.TotalSeconds < _plan.Base.TimeLimitS =>
                $"{overran}, which is this server's limit for a point. {Ceilings.SecondsKey} sets it.",
            OperationCanceledException => $"{overran}. Raise time_limit_s to allow that.",
            _ => $"The solver stopped with an error of its own, which is a bug: {error.Message}",
        });
    }

    public void Dispose()
    {
        _outputs.Dispose();
        Results.Dispose();
        _donated?.Dispose();
        Array.ForEach(_upstream, reader => reader.Dispose());
    }

    private static StageReader MoveTo(StageReader upstream, int[] place) => upstream.MoveTo(place)
        ? upstream
        : throw new ArtifactLostException($"with the results of {upstream.Stage.Name}");

    private StageOutputs? OutputsAtPlace(StageReader reader) => Files.Time(() => MoveTo(reader, _place).Outputs());

    private bool IsOverOutputs(int rows) => _mayHandBack && rows > 0 && _outputs.Length > MostOutputBytes;

    private BatchFinished Finish(int rows)
    {
        Table results = Results.Table(rows);
        BatchMetrics.Record(Stage.Find(_batch.Stage)!, results, _reasons, _copied);
        using var table = new ArtifactWriter(_store.Shelf, isTransient: false);
        TableCodec.Write(table.Writer, results);
        long outputBytes = _outputs.Length;
        if (outputBytes > 0 && !_showsOutputs)
        {
            // These are deleted once they have been used, which must not take those of an equal batch.
            _outputs.Writer.Write($"{_batch}");
        }

        return new BatchFinished
        {
            Batch = _batch,
            Results = table.Publish(),
            Outputs = outputBytes == 0 ? null : _outputs.Publish(),
            OutputBytes = outputBytes,
            Left = _batch.Count - rows,
            Reused = _copied.Count,
            LacksOutputs = _dropped.Count > 0 || (KeepsOutputs && _copied.Count > 0 && !_donated!.HasOutputs),
            NotOk = Results.NotOk,
            SolverVersion = _unlucky ? null : SolverVersions.Of(_batch.Stage),
        };
    }

    private bool TryCopy(int row)
    {
        if (_donated is null)
        {
            return false;
        }

        _grid.PlaceOf(_batch.First + row, _place);
        if (!_donated.MoveTo(_place))
        {
            return false;
        }

        _copied.Add(row);
        Results.Copy(row, _donated.Reader.Results, _donated.Reader.Row);
        if (KeepsOutputs && _donated.HasOutputs)
        {
            Keep(row, _donated.Reader.Outputs());
        }
        else if (KeepsOutputs)
        {
            Results.Set(BatchResults.OutputsAt, row, BatchResults.OutputsLetGo);
        }

        return true;
    }

    private void Keep(int row, StageOutputs? outputs)
    {
        if (outputs is not null)
        {
            Results.Set(BatchResults.OutputsAt, row, _outputs.Length);
            outputs.Write(_outputs.Writer, _dropped);
        }
    }

    /// <returns>Null if the point ends before it reaches the solver.</returns>
    private StagePoint? Expand(int row)
    {
        _grid.PlaceOf(_batch.First + row, _place);
        foreach (StageReader reader in _upstream)
        {
            if (reader.Stage.Name != _gathered && MoveTo(reader, _place).Status != PointStatus.Ok)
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
                _unlucky = true;
                _reasons[row] = BatchMetrics.LostWorkers;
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
            Keep(point.Row, KeepsOutputs ? point.Outputs : null);
        }
    }
}
