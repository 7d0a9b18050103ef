using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Coordinator.Summaries;

/// <summary>Adds up one column for each level of one swept key, or for each case.</summary>
internal sealed class EffectTally
{
    private const int MostNumericLevels = 12;
    private const int Groups = 10;

    private readonly Axis _axis;
    private readonly SweptKey? _key;
    private readonly bool _grouped;
    private readonly int[]? _rank;
    private readonly SortedDictionary<int, Level> _levels = [];
    private readonly Level _all = new();

    public EffectTally(Axis axis, SweptKey? key)
    {
        (_axis, _key) = (axis, key);
        _grouped = key is { Labels: null, Draw.Shape: not Shape.Choice } or { Labels: null, Draw: null }
            && (key.Draw is not null || axis.Count > MostNumericLevels);
        if (_grouped && key!.Values is not null)
        {
            _rank = new int[axis.Count];
            Enumerable.Range(0, axis.Count).OrderBy(key.Number).Index().ToList().ForEach(pair =>
                _rank[pair.Item] = pair.Index);
        }
    }

    public void Add(int index, double value)
    {
        int level = !_grouped ? _key?.Slot(index) ?? index
            : (int)(Groups * (_key!.Draw?.Sequence.At(index) ?? (_rank?[index] ?? index) / (double)_axis.Count));
        if (!_levels.TryGetValue(level, out Level? tally))
        {
            _levels[level] = tally = new Level
            {
                Label = _key is null ? _axis.Names![index] : _key.Labels is null
                ? null
                : _key.Label(index)
            };
        }

        tally.Add(value, _key is { Labels: null } ? _key.Number(index) : 0);
        _all.Add(value, 0);
    }

    public AxisEffect Of(string column)
    {
        double between = _levels.Values.Sum(level => level.Count * Math.Pow(level.Mean - _all.Mean, 2));
        return new AxisEffect(
            column,
            _key?.Path ?? Results.RunResults.Case,
            _all.Squares > 0 ? between / _all.Squares : 0,
            [.. _levels.Values.Select(level => new AxisLevel(
                level.Label ?? (level.Low == level.High ? $"{level.Low:G6}" : $"{level.Low:G4} to {level.High:G4}"),
                level.Count,
                level.Mean,
                level.Min,
                level.Max))]);
    }

    /// <summary>Welford's running mean and sum of squares, and the extremes of the column and of the key.</summary>
    private sealed class Level
    {
        public string? Label;
        public long Count;
        public double Mean, Squares;
        public double Min = double.MaxValue, Max = double.MinValue, Low = double.MaxValue, High = double.MinValue;

        public void Add(double value, double key)
        {
            double step = value - Mean;
            Mean += step / ++Count;
            Squares += step * (value - Mean);
            (Min, Max, Low, High) = (Math.Min(Min, value), Math.Max(Max, value), Math.Min(Low, key),
                Math.Max(High, key));
        }
    }
}
