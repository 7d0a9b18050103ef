using System.Collections.Concurrent;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Formats.Sweeps;

internal enum AxisKind
{
    Key,
    Zip,
    Cases,
    Sample,
}

/// <summary>One dimension of a sweep: keys that change together.</summary>
internal sealed class Axis
{
    private readonly ConcurrentDictionary<string, AxisClasses> _classes = [];

    public AxisKind Kind { get; init; }

    public required int Count { get; init; }

    public required IReadOnlyList<SweptKey> Keys { get; init; }

    /// <summary>The keys that the user has named, which the results show.</summary>
    [JsonIgnore]
    public IEnumerable<SweptKey> NamedKeys => Keys.Where(key => !key.IsImplied);

    /// <summary>The names of cases.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>Groups the indices that look alike to one who sees only some of the keys.</summary>
    public AxisClasses SeenThrough(IReadOnlyList<SweptKey> seen) =>
        _classes.GetOrAdd(string.Join(' ', seen.Select(key => key.Path)), _ => Classify(seen));

    private AxisClasses Classify(IReadOnlyList<SweptKey> seen)
    {
        // Only lists are written out, so only they are searched for repeats.
        if (seen.Count == 0 || seen.Any(key => key.Values is null || key.Draw is not null))
        {
            return new AxisClasses(seen.Count == 0 ? 1 : Count, null, null);
        }

        Dictionary<string, int> known = [];
        List<int> firsts = [];
        int[] classes = new int[Count];
        for (int index = 0; index < Count; index++)
        {
            string values = string.Join('\n', seen.Select(key => key.Values![index].GetRawText()));
            if (known.TryAdd(values, firsts.Count))
            {
                firsts.Add(index);
            }

            classes[index] = known[values];
        }

        return new AxisClasses(firsts.Count, classes, [.. firsts]);
    }
}

/// <summary>The distinct things that a stage sees along an axis.</summary>
/// <param name="Count">How many there are.</param>
/// <param name="OfIndex">The class of each index. Without it, each index is a class, or all are one.</param>
/// <param name="Firsts">The first index of each class.</param>
internal sealed record AxisClasses(int Count, int[]? OfIndex, int[]? Firsts)
{
    public int Of(int index) => OfIndex?[index] ?? index;
}
