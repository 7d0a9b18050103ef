using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>Writes axes as the sweep section that <see cref="SweepReader"/> reads.</summary>
internal static class SweepWriter
{
    public static JsonObject ToNode(IReadOnlyList<Axis> axes) => new(
        axes.SelectMany(axis => axis.Keys).Select(key => KeyValuePair.Create(
            key.Path,
            ScenarioWriter.ToNode(
                (object?)key.Range ?? Enumerable.Range(0, key.Values!.Count).Select(key.Value).ToArray()))));
}
