using System.Text.Json;
using System.Text.Json.Serialization;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>
/// The values that one key takes along an axis: a list, or a range or draw that is never written out.
/// </summary>
internal sealed class SweptKey
{
    private object?[]? _objects;

    public required string Path { get; init; }

    /// <summary>A list, or what a draw chooses from. A null leaves the key alone.</summary>
    public IReadOnlyList<JsonElement>? Values { get; init; }

    /// <summary>What the results show for each value of a list, where all are numbers.</summary>
    public IReadOnlyList<double?>? Numbers { get; init; }

    /// <summary>What the results show for each value of any other list.</summary>
    public IReadOnlyList<string?>? Labels { get; init; }

    public NumberRange? Range { get; init; }

    public Draw? Draw { get; init; }

    /// <summary>The user has not named it: it follows from the axis's other keys.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsImplied { get; init; }

    /// <summary>No case leaves it alone.</summary>
    [JsonIgnore]
    public bool IsAlwaysSet => Values is null || Values.All(value => value.ValueKind != JsonValueKind.Null);

    [JsonIgnore]
    public KeyPath Target => field ??= KeyPath.Parse(Path);

    /// <summary>The place in the list of the value at an index of the axis.</summary>
    public int Slot(int index) => Draw is null ? index : (int)Draw.At(index);

    public double Number(int index) =>
        Values is null ? Range?.At(index) ?? Draw!.At(index) : Numbers![Slot(index)] ?? double.NaN;

    public string? Label(int index) => Labels![Slot(index)];

    /// <summary>The scenario with the value at an index of the axis.</summary>
    public Scenario Apply(Scenario scenario, int index) =>
        (Values is null ? Scalars.Convert(Number(index), Target.Type, Path) : Listed(Slot(index))) is { } value
            ? Target.Set(scenario, value)
            : scenario;

    /// <summary>A value of the list. It is the same object each time, so that its users can cache.</summary>
    public object? Listed(int slot)
    {
        _objects ??= new object?[Values!.Count];
        return _objects[slot] ??= Values![slot].ValueKind == JsonValueKind.Null
            ? null
            : Values[slot].Deserialize(Target.Type, ContractJson.Options);
    }
}

/// <summary>Evenly spaced numbers, or numbers of even ratio, with both ends.</summary>
internal sealed record NumberRange(double From, double To, int Count, bool Log)
{
    private readonly double _evenScale = ScaleFor(Math.Max(Math.Abs(From), Math.Abs(To)));

    /// <summary>Rounded to 14 digits, so that a tenth of the way from 0 to 3 is 0.3.</summary>
    public double At(int index)
    {
        if (index == 0 || index == Count - 1)
        {
            return index == 0 ? From : To;
        }

        double share = index / (Count - 1.0);
        double value = Log ? From * Math.Pow(To / From, share) : From + (To - From) * share;
        double scale = Log ? ScaleFor(value) : _evenScale;
        return double.IsNaN(scale) ? value : Math.Round(value * scale) / scale;
    }

    /// <returns>The power of ten that leaves 14 digits before the point, or NaN if that is not exact.</returns>
    private static double ScaleFor(double size)
    {
        double digits = 14 - Math.Ceiling(Math.Log10(Math.Abs(size)));
        return digits is < 0 or > 22 ? double.NaN : double.Exp10(digits);
    }
}
