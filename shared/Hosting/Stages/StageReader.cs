using System.Runtime.CompilerServices;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Artifacts;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>Reads a stage's stored results at places of the sweep. One thread uses it at a time.</summary>
/// <remarks>
/// Going through a sweep in order goes through each stage's computations in runs, so a few recent batches are all
/// that is worth keeping. They are kept here and not in the shared cache, which would fill up with tables read once.
/// </remarks>
internal sealed class StageReader(RunPlan plan, Stage stage, Manifest manifest, ArtifactCache cache) : IDisposable
{
    private const int RecentRows = 100_000;
    private readonly StageGrid _grid = new(plan, stage);
    private readonly OrderedDictionary<long, Table> _recent = [];

    /// <summary>The columns of a table that has gone. Arrays of this size are dear to make and to collect.</summary>
    private readonly Stack<double[]> _spare = [];
    private StoredBatch? _batch;
    private Column? _status;
    private (string Hash, Stream Contents)? _open;
    private (long Computation, StageOutputs? Outputs) _last = (-1, null);

    public Stage Stage => stage;

    /// <summary>The table that holds the present computation. It is sound until the second move from here.</summary>
    public Table Results { get; private set; } = null!;

    public int Row { get; private set; }

    /// <summary>The columns of the stage's batches, or none if no batch is finished.</summary>
    public IReadOnlyList<Column> Schema => field ??= manifest.Batches is [var first, ..]
        ? [.. Load(first).Columns.Select(column => column with { Numbers = null, Texts = null })]
        : [];

    public PointStatus Status => BatchResults.StatusOf(_status!.Number(Row));

    public string? Error => Results.Find(BatchResults.Error)!.Text(Row);

    /// <returns>False if that computation is not finished.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool MoveTo(ReadOnlySpan<int> place)
    {
        long computation = _grid.ComputationAt(place);
        if (_batch is null || !Manifest.Holds(_batch, computation))
        {
            _batch = manifest.Find(computation);
            if (_batch is null)
            {
                return false;
            }

            Results = Load(_batch);
            _status = Results.Find(BatchResults.Status);
        }

        Row = (int)(computation - _batch.First);
        return true;
    }

    /// <summary>The outputs of the present computation, if it has any.</summary>
    /// <exception cref="ArtifactLostException">It had some, and they are gone.</exception>
    public StageOutputs? Outputs()
    {
        if (_last.Computation == _batch!.First + Row)
        {
            return _last.Outputs;
        }

        double at = Results.Find(BatchResults.OutputsAt)!.Number(Row);
        _last = (_batch.First + Row, double.IsNaN(at) ? null : StageOutputs.Read(OutputsAt(at)));
        return _last.Outputs;
    }

    public void Dispose() => _open?.Contents.Dispose();

    /// <summary>An artifact is checked when it is opened, so it stays open for the rows that follow.</summary>
    private Stream OutputsAt(double position)
    {
        if (position == BatchResults.OutputsLetGo || _batch!.Outputs is not { } hash)
        {
            throw new ArtifactLostException($"with the series of {stage.Name}");
        }

        if (_open?.Hash != hash)
        {
            Stream contents = cache.Store.Open(hash);
            _open?.Contents.Dispose();
            _open = (hash, contents);
        }

        _open.Value.Contents.Position = (long)position;
        return _open.Value.Contents;
    }

    private Table Load(StoredBatch batch)
    {
        if (_recent.TryGetValue(batch.First, out Table? table))
        {
            return table;
        }

        while (_recent.Count > 1 && (_recent.Count > 1000 || _recent.Values.Sum(kept => kept.Rows) > RecentRows))
        {
            Table oldest = _recent.GetAt(0).Value;
            _recent.RemoveAt(0);
            if (oldest != Results)
            {
                _spare.Clear();
                oldest.Columns.Select(column => column.Numbers).OfType<double[]>().ToList().ForEach(_spare.Push);
            }
        }

        using var reader = new BinaryReader(cache.Store.Open(batch.Results));
        return _recent[batch.First] = TableCodec.Read(reader, _spare);
    }
}
