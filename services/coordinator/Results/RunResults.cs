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

    private const int ChunkRows = 32_768;
    private static readonly string[] StatusNames = [.. Enum.GetValues<PointStatus>().Select(ContractJson.Spell)];
    private readonly ArtifactCache _cache;
    private readonly List<(Stage Stage, Manifest Manifest)> _stages;
    private readonly bool _allOk;

    private RunResults(RunPlan plan, List<(Stage, Manifest)> stages, bool allOk, ArtifactCache cache) =>
        (Plan, _stages, _allOk, _cache) = (plan, stages, allOk, cache);

    public RunPlan Plan { get; }

    /// <summary>The results that a run has so far.</summary>
    public static async Task<RunResults> OpenAsync(RunRow run, RunRecords records, ArtifactCache cache)
    {
        List<(Stage, Manifest)> stages = [];
        bool allOk = true;
        foreach (StageRow stage in await records.StagesAsync(run.Id))
        {
            List<BatchRow> batches = await records.BatchesAsync(stage);
            stages.Add((Stage.Find(stage.Name)!, ManifestOf(batches)));
            allOk &= batches.TrueForAll(batch => batch.NotOk == 0);
        }

        return new RunResults(cache.Get(run.Plan, RunPlan.Read), stages, allOk, cache);
    }

    public static Manifest ManifestOf(IEnumerable<BatchRow> batches) => new([.. batches
        .Where(batch => batch.State == BatchRow.Done)
        .Select(batch => new StoredBatch(batch.First, (int)batch.Count, batch.Results!, batch.Outputs))]);

    public IEnumerable<Table> Chunks()
    {
        StageReader[] readers = Readers();
        for (long first = 0; first < Plan.Points; first += ChunkRows)
        {
            yield return Join(readers, first, ChunkRows);
        }
    }

    public Table Rows(long first, int count) => Join(Readers(), first, count);

    /// <summary>The outputs of each stage that kept any, at one point.</summary>
    public OrderedDictionary<string, StageOutputs> Outputs(long point)
    {
        int[] place = new int[Plan.Axes.Count];
        StageGrid.PlaceOfPoint(Plan, point, place);
        return new(Readers()
            .Where(reader => Plan.KeepsOutputs(reader.Stage) && reader.MoveTo(place) && reader.Outputs() is not null)
            .Select(reader => KeyValuePair.Create(reader.Stage.Name, reader.Outputs()!)));
    }

    public (long Infeasible, long Failed) CountNotOk()
    {
        long[] counts = new long[StatusNames.Length];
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

    private Table Join(StageReader[] readers, long first, int most)
    {
        int rows = (int)Math.Clamp(Plan.Points - first, 0, most);
        int axes = Plan.Axes.Count;
        int[] places = new int[rows * axes];
        for (int row = 0; row < rows; row++)
        {
            StageGrid.PlaceOfPoint(Plan, first + row, places.AsSpan(row * axes, axes));
        }

        List<Column> columns = [.. Plan.Axes.SelectMany((axis, index) => axis.Keys.Select(key =>
        {
            IEnumerable<int> along = Enumerable.Range(0, rows).Select(row => places[row * axes + index]);
            return key.Labels is { } labels
                ? Column.OfText(key.Path, [.. along.Select(at => labels[at])])
                : Column.Of(key.Path, [.. along.Select(key.Number)]);
        }))];
        string?[] status = [.. Enumerable.Repeat(StatusNames[0], rows)];
        string?[] errors = new string?[rows];
        columns.AddRange(Column.OfText("status", status), Column.OfText("error", errors));
        for (int stage = 0; stage < readers.Length; stage++)
        {
            StageReader reader = readers[stage];
            var gathered = new StageColumns(reader, rows);
            for (int row = 0; row < rows; row++)
            {
                bool found = reader.MoveTo(places.AsSpan(row * axes, axes));
                gathered.Take(row, found);
                if ((!found || reader.Status != PointStatus.Ok) && status[row] == StatusNames[0])
                {
                    (status[row], errors[row]) = found
                        ? (StatusNames[(int)reader.Status], reader.Error)
                        : (Pending, null);
                }
            }

            columns.AddRange(gathered.Columns());
        }

        // A key such as route.objective is a result too. The result keeps the name.
        return new Table(rows, [.. columns.Select((column, index) =>
            columns.FindLastIndex(other => other.Name == column.Name) > index
                ? column with { Name = $"sweep.{column.Name}" }
                : column)]);
    }
}
