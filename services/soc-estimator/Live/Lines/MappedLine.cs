using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace BatteryPlatform.SocEstimator.Live.Lines;

/// <summary>
/// One line of a producer's own JSON, read through a mapping. Fields that it does not name are passed over.
/// </summary>
/// <remarks>
/// A field is a key at any depth, or a pair such as Tesla's {key, value: {doubleValue}} or VISS's {path, dp: {value,
/// ts}}. A pair's own time goes before the line's.
/// </remarks>
internal sealed class MappedLine(LineSource source, double nowMs)
{
    private const string Battery = "TractionBattery";

    private readonly FieldMapping _mapping = source.Mapping!;
    private readonly List<Sample> _samples = [];
    private string? _vehicle = source.Vehicle;
    private double? _timeMs;

    /// <summary>Both count current into the battery as positive.</summary>
    public static IReadOnlyDictionary<string, FieldMapping> Presets { get; } = new Dictionary<string, FieldMapping>
    {
        ["tesla"] = new()
        {
            Vehicle = Named("vin"),
            Time = Named("createdAt", "created_at"),
            VoltageV = Named("PackVoltage"),
            CurrentA = Named("PackCurrent") with { Scale = -1 },
            TemperatureC = Named("ModuleTempMax"),
        },
        ["vss"] = new()
        {
            Vehicle = Named("vehicle", "vin"),
            Time = Named("ts", "time", "timestamp"),
            VoltageV = Named($"{Battery}.CurrentVoltage"),
            CurrentA = Named($"{Battery}.CurrentCurrent") with { Scale = -1 },
            TemperatureC = Named($"{Battery}.Temperature.Average"),
        },
    };

    public void Read(ReadOnlySpan<byte> text, int line, SampleBatch batch)
    {
        Visit(JsonElement.Parse(text), source.Field ?? "", double.NaN);
        foreach (IGrouping<double,
            Sample> moment in _samples.GroupBy(s => double.IsNaN(s.TimeMs) ? _timeMs ?? nowMs : s.TimeMs))
        {
            Sample whole = moment.Aggregate((all, next) => all.Or(next)) with { TimeMs = moment.Key };
            string vehicle = _vehicle ?? throw new FormatException($"{_mapping.Vehicle.Names[0]} is missing.");
            batch.Add(line, Encoding.UTF8.GetBytes(vehicle), whole, nowMs);
        }
    }

    private static MappedField Named(params string[] names) => new() { Names = names };

    private static bool Is(MappedField field, string path) => field.Names.Any(name =>
        path.EndsWith(name, StringComparison.OrdinalIgnoreCase)
        && (path.Length == name.Length || path[^(name.Length + 1)] == '.'));

    private static JsonElement? Under(JsonElement owner, params string[] keys) => keys
        .Select(key => owner.TryGetProperty(key, out JsonElement found) ? found : (JsonElement?)null)
        .FirstOrDefault(found => found is not null);

    private static Utf8JsonReader ReaderOf(JsonElement value)
    {
        var json = new Utf8JsonReader(JsonMarshal.GetRawUtf8Value(value));
        json.Read();
        return json;
    }

    private double TimeMs(JsonElement value)
    {
        Utf8JsonReader json = ReaderOf(value);
        return LineReader.TimeMs(ref json, _mapping.Time.Scale, _mapping.Time.Offset);
    }

    private void Visit(JsonElement value, string path, double timeMs)
    {
        if (value.ValueKind == JsonValueKind.Array)
        {
            value.EnumerateArray().ToList().ForEach(item => Visit(item, path, timeMs));
        }
        else if (value.ValueKind == JsonValueKind.Object)
        {
            VisitObject(value, path, timeMs);
        }
        else if (value.ValueKind != JsonValueKind.Null)
        {
            _vehicle = Is(_mapping.Vehicle, path) ? value.ToString() : _vehicle;
            _timeMs = Is(_mapping.Time, path) ? TimeMs(value) : _timeMs;
            var sample = new Sample(timeMs, Number(_mapping.VoltageV), Number(_mapping.CurrentA),
                Number(_mapping.TemperatureC));
            _samples.AddRange(sample is { VoltageV: double.NaN, CurrentA: double.NaN, Celsius: double.NaN }
                ? []
                : [sample]);
        }

        double Number(MappedField field)
        {
            Utf8JsonReader json = ReaderOf(value);
            return Is(field, path)
                ? LineReader.Number(ref json, field.Names[0]) * field.Scale + field.Offset
                : double.NaN;
        }
    }

    private void VisitObject(JsonElement value, string path, double timeMs)
    {
        JsonElement? wrapped = Under(value, "value", "dp", "doubleValue", "floatValue", "intValue", "longValue",
            "stringValue");
        JsonElement? name = Under(value, "key", "path", "name");
        foreach (JsonProperty property in value.EnumerateObject().Where(property => Is(_mapping.Time, property.Name)))
        {
            timeMs = property.Value.ValueKind is JsonValueKind.String or JsonValueKind.Number
                ? TimeMs(property.Value)
                : timeMs;
        }

        if (wrapped is not null)
        {
            Visit(wrapped.Value, name?.ToString().Replace('/', '.') ?? path, timeMs);
        }

        foreach (JsonProperty property in value.EnumerateObject()
            .Where(p => wrapped is null || p.Name is not ("value" or "dp")))
        {
            Visit(property.Value, $"{path}.{property.Name}", timeMs);
        }
    }
}
