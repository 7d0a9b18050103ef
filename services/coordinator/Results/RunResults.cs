using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>Joins the stages' stored batches into the run's table, a few rows at a time and in sweep order.</summary>
internal sealed class RunResults
{
    /// <summary>The status of a point that a run has not reached.</summary>
    public const string Pending = "pending";

    /// <summary>The column that names a point's case.</summary>
    public const string Case = "case";

    private const int ChunkRows = 32_768;
    private readonly ArtifactCache _cache;
    private readonly List<(Stage Stage, Manifest Manifest)> _stages;
    private readonly bool _allOk;

    private RunResults(RunPlan plan, List<(Stage, Manifest)> stages, bool allOk, ArtifactCache cache) =>
        (Plan, _stages, _allOk, _cache) = (plan, stages, allOk, cache);

    public RunPlan Plan { get; }

    /// <summary>Differs between runs, and whenever one has more results.</summary>
    public string Version { get; private init; } = "";

    /// <summary>The stages whose series were for later ones only, and are gone.</summary>
    public IReadOnlySet<Stage> LetGo { get; private init; } = new HashSet<Stage>();

    /// <summary>The results that a run has so far.</summary>
    public static async Task<RunResults> OpenAsync(RunRow run, RunRecords records, ArtifactCache cache)
    {
        List<(Stage, Manifest)> stages = [];
        HashSet<Stage> letGo = [];
        bool allOk = true;
        foreach (StageRow stage in await records.StagesAsync(run.Id))
        {
            List<BatchRow> batches = await records.BatchesAsync(stage);
            stages.Add((Stage.Find(stage.Name)!, ManifestOf(batches)));
            allOk &= batches.TrueForAll(batch => batch.NotOk == 0);
            if (batches.Exists(batch => batch.LacksOutputs))
            {
                letGo.Add(stage.Definition);
            }
        }

        return new RunResults(cache.Get(run.Plan, RunPlan.Read), stages, allOk, cache)
        {
            Version = $"{run.Id} {stages.Sum(pair => pair.Item2.Batches.Count)}",
            LetGo = letGo,
        };
    }

    public static Manifest ManifestOf(IEnumerable<BatchRow> batches) => new([.. batches
        .Where(batch => batch.State == BatchRow.Done)
        .Select(batch => new StoredBatch(batch.First, (int)batch.Count, batch.Results!, batch.Outputs))]);

    /// <summary>All points; but of a large run that is unfinished, as far as its first open stage has come.</summary>
    public long Reach => Plan.Points > ChunkRows && _stages.Find(
        pair => pair.Manifest.Batches.Sum(batch => (long)batch.Count) < new StageGrid(Plan, pair.Stage).Count) is (
        { } stage, { } done)
        ? new StageGrid(Plan, stage).FirstPointOf(done.Batches is [.., var last] ? last.First + last.Count - 1 : 0) + 1
        : Plan.Points;

    /// <summary>The whole table. Each chunk is overwritten by the next.</summary>
    public IEnumerable<Table> Chunks()
    {
        StageReader[] readers = Readers();
        ResultJoin? join = null;
        for (long first = 0, end = Reach; first < end; first += ChunkRows)
        {
            int rows = (int)Math.Min(ChunkRows, end - first);
            join = join?.Rows == rows ? join : new ResultJoin(Plan, readers, rows);
            yield return join.Join(row => first + row);
        }
    }

    public Table Rows(long first, int count) =>
        new ResultJoin(Plan, Readers(), (int)Math.Clamp(Plan.Points - first, 0, count)).Join(row => first + row);

    public Table Rows(long[] points) => new ResultJoin(Plan, Readers(), points.Length).Join(row => points[row]);

    /// <summary>One stage's series at each point that has one.</summary>
    public IEnumerable<(long Point, Table Series)> Series(Stage stage)
    {
        using StageReader reader = Readers().Single(each => each.Stage == stage);
        int[] place = new int[Plan.Axes.Count];
        for (long point = 0, end = Reach; point < end; point++)
        {
            StageGrid.PlaceOfPoint(Plan, point, place);
            if (reader.MoveTo(place) && reader.Outputs()?.GetValueOrDefault(StageTables.Series) is { } series)
            {
                yield return (point, series);
            }
        }
    }

    /// <summary>The outputs of each stage that kept any, at one point.</summary>
    public OrderedDictionary<string, StageOutputs> Outputs(long point, Func<Stage, bool>? wanted = null)
    {
        int[] place = new int[Plan.Axes.Count];
        StageGrid.PlaceOfPoint(Plan, point, place);
        OrderedDictionary<string, StageOutputs> outputs = [];
        foreach (StageReader reader in Readers().Where(reader => wanted?.Invoke(reader.Stage) != false))
        {
            using (reader)
            {
                if (HasOutputs(reader.Stage) && reader.MoveTo(place) && reader.Outputs() is { } own)
                {
                    outputs[reader.Stage.Name] = own;
                }
            }
        }

        return outputs;
    }

    public bool HasOutputs(Stage stage) => Plan.KeepsOutputs(stage) && !LetGo.Contains(stage);

    public (long Infeasible, long Failed) CountNotOk()
    {
        long[] counts = new long[Enum.GetValues<PointStatus>().Length];
        StageReader[] readers = Readers();
        int[] place = new int[Plan.Axes.Count];
        for (long point = 0, end = _allOk ? 0 : Plan.Points; point < end; point++)
        {
            StageGrid.PlaceOfPoint(Plan, point, place);
            counts[(int)(Array.Find(readers, r => r.MoveTo(place) && r.Status != PointStatus.Ok)?.Status ?? 0)]++;
        }

        return (counts[(int)PointStatus.Infeasible], counts[(int)PointStatus.Failed]);
    }

    private StageReader[] Readers() =>
        [.. _stages.Select(pair => new StageReader(Plan, pair.Stage, pair.Manifest, _cache))];
}
