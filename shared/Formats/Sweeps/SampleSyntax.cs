using System.Text.Json;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>Reads a sweep's sample: {method, count, seed, keys: {KEY: {SHAPE: [NUMBERS]}}}.</summary>
internal static class SampleSyntax
{
    private static readonly Dictionary<Shape, string> Forms = new()
    {
        [Shape.Uniform] = "[low, high]",
        [Shape.Normal] = "[mean, standard deviation above 0]",
        [Shape.LogUniform] = "[low above 0, high]",
        [Shape.LogNormal] = "[median above 0, standard deviation of the logarithm]",
        [Shape.Triangular] = "[low, mode, high]",
        [Shape.Choice] = "a list of values",
    };

    public static string Spell(Shape shape) => JsonNamingPolicy.SnakeCaseLower.ConvertName(shape.ToString());

    public static AxisDraft Read(Node node, long seed, Func<string, KeyPath> claim)
    {
        if (node is MapNode typed)
        {
            KeyDraft.Allow(typed, "sample", ["method", "count", "seed", "keys"]);
        }

        if (node is not MapNode map || map["count"] is not { } size
            || map["keys"] is not MapNode { Entries: [_, ..] keys })
        {
            throw new InputException("sample needs a count and keys, as in {count: 100, keys: {ambient_c: {uniform: "
                + "[0, 40]}}}.");
        }

        int count = (int)Scalars.Read(size, typeof(int), "sample.count", new(1, (int)RunPlan.MaxPoints));
        SampleMethod method = map["method"] is { } named
            ? (SampleMethod)Scalars.Read(named, typeof(SampleMethod), "sample.method", null)
            : SampleMethod.Random;
        if (method == SampleMethod.Sobol && keys.Count > UnitSequence.MaxSobolDimensions)
        {
            throw new InputException(
                $"a Sobol sample has at most {UnitSequence.MaxSobolDimensions} keys. Use latin-hypercube.");
        }

        seed = map["seed"] is { } own ? (long)Scalars.Read(own, typeof(long), "sample.seed", null) : seed;
        return new AxisDraft(AxisKind.Sample, count, [.. keys.Select((key, dimension) =>
            Read(claim(key.Key), key.Value, new UnitSequence(method, count, dimension, seed)))]);
    }

    private static KeyDraft Read(KeyPath path, Node node, UnitSequence sequence)
    {
        if (node is not MapNode { Entries: [var only] } map)
        {
            throw new InputException($"{path.Text} needs one distribution, such as {{uniform: [low, high]}}.");
        }

        KeyDraft.Allow(map, path.Text, [.. Forms.Keys.Select(Spell)]);
        Shape shape = Forms.Keys.Single(each => Spell(each) == only.Key);
        var mistake = new InputException($"{only.Key} for {path.Text} must be {Forms[shape]}.");
        KeyDraft listed = only.Value is ListNode ? KeyDraft.Read(path, only.Value) : throw mistake;
        if (shape == Shape.Choice)
        {
            return listed with { Draw = new Draw(shape, [listed.Count], sequence) };
        }

        double[] p = listed.TakesNumbers
            ? [.. listed.Nodes.Select(number => Scalars.Number(number!, path.Text, null))]
            : throw new InputException($"{path.Text} is not a number, so it takes {{choice: [...]}}.");
        bool hasTails = shape is Shape.Normal or Shape.LogNormal;
        if (p.Length != (shape == Shape.Triangular ? 3 : 2)
            || (shape is Shape.LogUniform or Shape.LogNormal && p[0] <= 0)
            || (hasTails ? p[1] <= 0 : p[0] >= p[^1] || !p.SequenceEqual(p.Order())))
        {
            throw mistake;
        }

        var draw = new Draw(shape, p, sequence) { IsWhole = path.Type == typeof(int) || path.Type == typeof(long) };
        return new KeyDraft(path, hasTails ? [listed.Nodes[0]] : listed.Nodes)
        {
            Draw = path.Range is { } range
                ? draw.Within(Convert.ToDouble(range.Minimum), Convert.ToDouble(range.Maximum))
                : draw,
        };
    }
}
