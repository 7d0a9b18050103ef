using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Artifacts;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.Coordinator.Views;

/// <summary>
/// One whole column of a sweep, with each point's rank, so that it can be sorted and grouped at once.
/// </summary>
internal sealed class SweepColumn : ISized
{
    private const long MostPoints = 20_000_000;

    /// <summary>The distinct values in order. For texts, they are indices of <see cref="_labels"/>.</summary>
    private readonly double[] _distinct;
    private readonly string[]? _labels;

    private SweepColumn(double[] values, Dictionary<string, int>? texts)
    {
        _labels = texts is null ? null : [.. texts.Keys];
        double[] sorted = [.. values];
        int[] order = [.. Enumerable.Range(0, values.Length)];
        Array.Sort(sorted, order);
        List<double> distinct = [];
        Ranks = new int[values.Length];
        for (int place = 0; place < sorted.Length; place++)
        {
            if (double.IsFinite(sorted[place]) && (distinct.Count == 0 || distinct[^1] != sorted[place]))
            {
                distinct.Add(sorted[place]);
            }

            Ranks[order[place]] = double.IsFinite(sorted[place]) ? distinct.Count - 1 : -1;
        }

        _distinct = [.. distinct];
    }

    /// <summary>
    /// Each point's place among the distinct values, or −1 if it has none. Texts rank as they first occur.
    /// </summary>
    public int[] Ranks { get; }

    public int Distinct => _distinct.Length;

    public bool IsText => _labels is not null;

    public long Bytes => 4L * Ranks.Length + (IsText ? 200L : 8L) * Distinct;

    /// <summary>Reads those of some columns that are not in the cache, in one pass.</summary>
    public static SweepColumn[] Read(
        RunResults results, ArtifactCache cache, CancellationToken cancel, params string[] names)
    {
        string[] known = [.. results.Rows(0, 1).Columns.Select(column => column.Name)];
        if (names.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new BadHttpRequestException($"The results have no column {Findings.Shorten(unknown)}. "
                + $"Did you mean {Spelling.Nearest(unknown, known)}?");
        }

        if (results.Reach > MostPoints)
        {
            throw new BadHttpRequestException(
                $"At most {MostPoints:N0} points are sorted or plotted. Use results.parquet.");
        }

        Dictionary<string, Func<SweepColumn>>? read = null;
        return [.. names.Select((name, index) => cache.Cached(
            $"{results.Version} {name}", () => (read ??= Gather(results, names[index..], cancel))[name]()))];
    }

    public double Value(int point) => _distinct[Ranks[point]];

    /// <summary>A page of the points in order of this column. Those without a value come last.</summary>
    public long[] Sorted(bool descending, int offset, int limit) =>
    [
        .. Enumerable.Range(0, Ranks.Length)
            .OrderBy(point => Ranks[point] < 0 ? int.MaxValue : descending ? -Ranks[point] : Ranks[point])
            .Skip(offset).Take(limit),
    ];

    /// <summary>The values of some neighbouring ranks.</summary>
    public GridLevel Level(int first, int last) => _labels is null
        ? new(null, _distinct[first], _distinct[last])
        : new(first == last ? _labels[first] : $"{_labels[first]} … {_labels[last]}", null, null);

    private static Dictionary<string, Func<SweepColumn>> Gather(
        RunResults results, string[] names, CancellationToken cancel)
    {
        var columns = names.Distinct().ToDictionary(
            name => name, _ => (Values: new double[results.Reach], Texts: new Dictionary<string, int>()));
        int first = 0;
        foreach (Table chunk in results.Chunks())
        {
            cancel.ThrowIfCancellationRequested();
            foreach ((string name, (double[] values, Dictionary<string, int> texts)) in columns)
            {
                Column column = chunk.Find(name)!;
                for (int row = 0; row < chunk.Rows; row++)
                {
                    values[first + row] = column.Text(row) is not { } text ? column.Number(row)
                        : texts.TryAdd(text, texts.Count) ? texts.Count - 1
                        : texts[text];
                }
            }

            first += chunk.Rows;
        }

        return columns.ToDictionary(pair => pair.Key, pair => (Func<SweepColumn>)(() =>
            new SweepColumn(pair.Value.Values, pair.Value.Texts.Count > 0 ? pair.Value.Texts : null)));
    }
}
