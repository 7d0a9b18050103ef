namespace BatteryPlatform.SocEstimator.Live.Lines;

/// <summary>A value of a line, with its vehicle and time once they are known.</summary>
internal sealed class Reading(Sample values, int depth)
{
    public Sample Values => values;

    /// <summary>How many objects and arrays lie around it.</summary>
    public int Depth => depth;

    /// <summary>For each <see cref="Label"/>: the vehicle's id, and the time in milliseconds.</summary>
    public object?[] Labels { get; } = new object?[2];
}

/// <summary>What a line says of its readings.</summary>
internal enum Label
{
    Vehicle,
    Time,
}

/// <summary>What has been found within one JSON value.</summary>
/// <remarks>
/// A vehicle or a time belongs to the readings of the smallest object that holds both. So each item of a batch keeps
/// its own, and one without any takes those of the whole.
/// </remarks>
internal sealed class Finds
{
    /// <summary>Labels that no reading has taken yet, each with how deep it lies.</summary>
    private readonly List<(Label Label, object Value, int Depth)> _open = [];

    public List<Reading> Readings { get; } = [];

    public void Add(Label label, object value, int depth) => _open.Add((label, value, depth));

    /// <param name="part">What a member or an item holds.</param>
    /// <param name="withLabels">Its open labels speak for its neighbours too.</param>
    public void Add(Finds part, bool withLabels)
    {
        Readings.AddRange(part.Readings);
        _open.AddRange(withLabels ? part._open : []);
    }

    /// <summary>Gives the open labels to the readings that lack them, at the end of an object.</summary>
    /// <exception cref="FormatException">Several labels are as near, and differ.</exception>
    public void Close()
    {
        foreach (Label label in Readings.Count > 0 ? [Label.Vehicle, Label.Time] : Array.Empty<Label>())
        {
            List<Reading> lacking = Readings.FindAll(reading => reading.Labels[(int)label] is null);
            object? value = lacking.Count == 0 ? null : Nearest(label) ?? OfNeighbours(label, lacking);
            lacking.ForEach(reading => reading.Labels[(int)label] = value);
            _open.RemoveAll(open => open.Label == label);
        }
    }

    private object? Nearest(Label label)
    {
        object[] nearest = [.. _open.Where(open => open.Label == label)
            .GroupBy(open => open.Depth, open => open.Value)
            .MinBy(depth => depth.Key)
            ?.Distinct() ?? []];
        if (nearest.Length > 1 && label == Label.Vehicle)
        {
            throw new FormatException("the line names several vehicles, and not which of them its readings are of.");
        }

        return nearest.FirstOrDefault();
    }

    /// <summary>Other fields of one battery may stand in another member, as its temperature often does.</summary>
    private object? OfNeighbours(Label label, List<Reading> lacking)
    {
        Reading[] labelled = [.. Readings.Where(reading => reading.Labels[(int)label] is not null)];
        object?[] values = [.. labelled.Select(reading => reading.Labels[(int)label]).Distinct()];
        bool repeatsField =
            lacking.Exists(one => labelled.Any(other => (one.Values.Fields & other.Values.Fields) != 0));
        return values is [var only] && !repeatsField ? only : null;
    }
}
