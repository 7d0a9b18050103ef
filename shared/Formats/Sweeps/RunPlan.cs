using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>A checked scenario and its sweep. Its size does not depend on the number of points.</summary>
/// <param name="Base">The scenario that the axes change, with built-ins and files resolved.</param>
/// <param name="Axes">The grid. The last axis changes fastest.</param>
internal sealed record RunPlan(Scenario Base, IReadOnlyList<Axis> Axes) : ISized
{
    public const long MaxPoints = 1_000_000_000;
    public const string AllSeries = "all";

    /// <summary>
    /// In version 1 no stage read another's keys. That decides which points share a computation, and so where a
    /// stored result lies.
    /// </summary>
    public const int NewestVersion = 2;

    public int Version { get; init; } = NewestVersion;

    [JsonIgnore]
    public long Points => Axes.Aggregate(1L, (points, axis) => points * axis.Count);

    [JsonIgnore]
    public IReadOnlyList<Stage> Stages => [.. Stage.All.Where(stage => stage.IsIn(Base))];

    /// <summary>The indices of the axes, in the order in which stages count through them.</summary>
    [JsonIgnore]
    public IReadOnlyList<int> CountingOrder => field ??= AxisOrder.Of(this);

    [JsonIgnore]
    public long Bytes { get; private init; }

    public static RunPlan Read(Stream json) =>
        StoredVersion.Read<RunPlan>(json, "A stored run", NewestVersion) with { Bytes = 8 * json.Length };

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, ContractJson.Options);

    /// <summary>The scenario of one point.</summary>
    public Scenario At(long point)
    {
        int[] place = new int[Axes.Count];
        StageGrid.PlaceOfPoint(this, point, place);
        return Axes.SelectMany((axis, index) => axis.Keys.Select(key => (Key: key, Index: place[index])))
            .OrderBy(set => set.Key.Target.Steps.Length)
            .Aggregate(Base, (scenario, set) => set.Key.Apply(scenario, set.Index));
    }

    /// <summary>An axis sets the key, or one inside or around it.</summary>
    public bool Sweeps(string key) =>
        Axes.SelectMany(axis => axis.Keys).Any(swept =>
            Findings.IsWithin(swept.Path, key) || Findings.IsWithin(key, swept.Path));

    /// <summary>The user gets the stage's series.</summary>
    public bool ExportsSeries(Stage stage) =>
        Points == 1 || Base.KeepSeries?.Any(name => name == stage.Name || name == AllSeries) == true;

    /// <summary>The user gets the stage's outputs, so they stay as long as the run does.</summary>
    public bool ShowsOutputs(Stage stage) => ExportsSeries(stage) || IsShared(stage);

    /// <summary>A later stage takes the stage's outputs, or the user gets them.</summary>
    public bool KeepsOutputs(Stage stage) => ShowsOutputs(stage) || BuildingOn(stage).Any();

    /// <summary>The later stages that take its outputs, or those of such a stage.</summary>
    public IEnumerable<Stage> BuildingOn(Stage stage) => Stages.Where(later => later.Upstream(Base).Contains(stage))
        .SelectMany(later => BuildingOn(later).Prepend(later))
        .Distinct();

    /// <summary>
    /// The stage is computed once for all points, so its tables are exported as those of one point are.
    /// </summary>
    public bool IsShared(Stage stage) => Points == 1 || new StageGrid(this, stage).Count == 1;

    /// <summary>The hashes of the files that it names.</summary>
    public IEnumerable<string> Inputs() =>
        FileNodes(JsonNode.Parse(ToJson())).Select(file => (string)file["sha256"]!).Distinct();

    /// <summary>The file references in a contract's JSON.</summary>
    public static IEnumerable<JsonObject> FileNodes(JsonNode? node) => node switch
    {
        JsonObject file when file["sha256"] is JsonValue => [file],
        JsonObject map => map.SelectMany(pair => FileNodes(pair.Value)),
        JsonArray list => list.SelectMany(FileNodes),
        _ => [],
    };
}
