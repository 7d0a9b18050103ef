using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>The hashes by which a stage finds its results in other runs, wherever its files lie.</summary>
/// <param name="plan">The run.</param>
/// <param name="stage">The stage.</param>
/// <param name="solverVersion">The version of its code.</param>
internal sealed class StageKeys(RunPlan plan, Stage stage, string solverVersion)
{
    /// <summary>The values of longer axes are not compared one by one.</summary>
    private const int LongestComparedAxis = 100_000;

    private readonly StageGrid _grid = new(plan, stage);

    /// <summary>A value as JSON, with its files known by name and contents.</summary>
    public static JsonNode? Portable(object? value)
    {
        JsonNode? json = JsonSerializer.SerializeToNode(value, ContractJson.Options);

        // A file's name stays, since that of a height tile says where it lies.
        foreach (JsonObject file in RunPlan.FileNodes(json).Where(file => file["path"] is not null).ToList())
        {
            file["path"] = new FileRef { Path = (string)file["path"]! }.Name;
        }

        return json;
    }

    /// <summary>A hash of all that the stage's results depend on.</summary>
    /// <param name="upstream">That of each stage that it builds on.</param>
    public string Content(IEnumerable<string> upstream)
    {
        var axes = _grid.Axes.Select(axis => plan.Axes[axis.Index]).Select(axis => new
        {
            axis.Count,
            Keys = axis.Keys.Where(key => stage.ReadsIn(plan, key.Target))
                .Select(key => new { key.Path, key.Values, key.Range, key.Draw }),
            Feeds = stage.Upstream(plan.Base).Select(earlier => axis.SeenThrough(_grid.KeysFor(earlier, axis))),
        });
        return Hash(new { stage.Name, solverVersion, upstream, Scenario = stage.Narrow(plan), axes });
    }

    /// <summary>The same without the values along the axes. Within a family, equal values give equal results.</summary>
    /// <param name="upstream">That of each stage that it builds on.</param>
    /// <returns>Null if the stage's points cannot be reused one by one.</returns>
    public string? Family(IReadOnlyList<string?> upstream)
    {
        Axis[] axes = [.. _grid.Axes.Select(axis => plan.Axes[axis.Index])];
        bool gathers = stage.Upstream(plan.Base).Any(earlier => earlier.Name == stage.Gathers);
        if (gathers || upstream.Contains(null) || Array.Exists(axes, axis => axis.Count > LongestComparedAxis))
        {
            return null;
        }

        JsonNode? scenario = Portable(stage.Narrow(plan));
        foreach (SweptKey key in axes.SelectMany(axis => axis.Keys).Where(key => key.IsAlwaysSet))
        {
            Blank(scenario, key.Target.Steps);
        }

        IEnumerable<string[]> paths = axes.Select(axis => _grid.KeysFor(stage, axis).Select(key => key.Path).ToArray());
        return Hash(new { stage.Name, solverVersion, upstream, scenario, paths });
    }

    private static void Blank(JsonNode? node, ReadOnlySpan<KeyPath.Step> steps)
    {
        KeyPath.Step step = steps[0];
        if (node is JsonObject map && steps.Length == 1)
        {
            map.Remove(step.Name);
        }
        else if (node is JsonObject parent)
        {
            Blank(parent[step.Name], steps[1..]);
        }
        else if (node is JsonArray list && step.Index >= 0 && step.Index < list.Count)
        {
            if (steps.Length == 1)
            {
                list[step.Index] = null;
            }
            else
            {
                Blank(list[step.Index], steps[1..]);
            }
        }
    }

    private static string Hash(object content) =>
        Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(Portable(content))));
}
