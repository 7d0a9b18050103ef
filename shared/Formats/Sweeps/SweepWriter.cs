using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>Writes axes as the sweep section that <see cref="SweepReader"/> reads.</summary>
internal static class SweepWriter
{
    public static JsonObject ToNode(IReadOnlyList<Axis> axes)
    {
        JsonObject sweep = [];
        foreach (Axis axis in axes)
        {
            switch (axis.Kind)
            {
                case AxisKind.Key:
                    sweep[axis.Keys[0].Path] = Values(axis.Keys[0]);
                    break;
                case AxisKind.Zip:
                    (sweep[SweepSyntax.Zip] ??= new JsonArray()).AsArray().Add(Map(axis.NamedKeys, Values));
                    break;
                case AxisKind.Cases:
                    sweep[SweepSyntax.Cases] = new JsonArray(
                        [.. axis.Names!.Select((name, index) => Case(axis, name, index))]);
                    break;
                default:
                    UnitSequence sequence = axis.Keys[0].Draw!.Sequence;
                    sweep[SweepSyntax.Sample] = new JsonObject
                    {
                        ["method"] = ContractJson.Spell(sequence.Method),
                        ["count"] = axis.Count,
                        ["seed"] = sequence.Seed,
                        ["keys"] = Map(axis.NamedKeys, Distribution),
                    };
                    break;
            }
        }

        return sweep;
    }

    private static JsonObject Map(IEnumerable<SweptKey> keys, Func<SweptKey, JsonNode?> write) =>
        new(keys.Select(key => KeyValuePair.Create(key.Path, write(key))));

    private static JsonNode? Values(SweptKey key) =>
        ScenarioWriter.ToNode((object?)key.Range
            ?? Enumerable.Range(0, key.Values!.Count).Select(key.Listed).ToArray());

    private static JsonObject Distribution(SweptKey key) => new()
    {
        [SampleSyntax.Spell(key.Draw!.Shape)] = key.Values is null
            ? ScenarioWriter.ToNode(key.Draw.Parameters)
            : Values(key),
    };

    private static JsonObject Case(Axis axis, string name, int index)
    {
        JsonObject keys = Map(axis.NamedKeys.Where(key => key.Listed(index) is not null), key =>
            ScenarioWriter.ToNode(key.Listed(index)));
        keys.Remove("name");
        keys.Insert(0, "name", name);
        return keys;
    }
}
