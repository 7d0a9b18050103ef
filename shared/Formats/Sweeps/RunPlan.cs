using System.Text.Json;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>A checked scenario and its sweep. Its size does not depend on the number of points.</summary>
/// <param name="Base">The first point, with built-ins and files resolved.</param>
/// <param name="Axes">The grid. The last axis changes fastest.</param>
internal sealed record RunPlan(Scenario Base, IReadOnlyList<Axis> Axes) : ISized
{
    public const long MaxPoints = 1_000_000_000;

    [JsonIgnore]
    public long Points => Axes.Aggregate(1L, (points, axis) => points * axis.Count);

    [JsonIgnore]
    public IReadOnlyList<Stage> Stages => [.. Stage.All.Where(stage => stage.IsIn(Base))];

    [JsonIgnore]
    public long Bytes { get; private init; }

    public static RunPlan Read(Stream json) =>
        JsonSerializer.Deserialize<RunPlan>(json, ContractJson.Options)! with { Bytes = 8 * json.Length };

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, ContractJson.Options);

    /// <summary>A later stage takes the stage's outputs, or the user gets them.</summary>
    public bool KeepsOutputs(Stage stage) => Points == 1 || Stages.Any(later => later.Upstream(Base).Contains(stage));
}

/// <summary>One dimension of a sweep: keys that change together.</summary>
internal sealed record Axis(int Count, IReadOnlyList<SweptKey> Keys);
