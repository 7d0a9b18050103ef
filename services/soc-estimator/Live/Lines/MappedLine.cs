using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace BatteryPlatform.SocEstimator.Live.Lines;

/// <summary>
/// One line of a producer's own JSON, read through a mapping. Fields that it does not name are passed over.
/// </summary>
/// <remarks>
/// A field is a key at any depth, or a pair such as Tesla's {key, value: {doubleValue}} or VISS's {path, dp: {value,
/// ts}}.
/// </remarks>
internal sealed class MappedLine(LineSource source, SampleBatch batch, int line, double nowMs)
{
    private static readonly string[] NameKeys = ["key", "path", "name"];

    /// <summary>Protobuf's JSON has either spelling.</summary>
    private static readonly string[] ValueKeys =
    [
        "value", "dp", "doubleValue", "floatValue", "intValue", "longValue", "stringValue",
        "double_value", "float_value", "int_value", "long_value", "string_value",
    ];

    private readonly FieldMapping _mapping = source.Mapping!;

    public void Read(ReadOnlySpan<byte> text)
    {
        // A topic of another field may have any payload.
        bool isOtherField = source.Field is not null && text is not [(byte)'{' or (byte)'[', ..]
            && !_mapping.HasReading(source.Field);
        int refusedBefore = batch.Refused;
        List<Reading> readings = isOtherField ? [] : Visit(JsonElement.Parse(text), source.Field ?? "", 0).Readings;
        if (readings.Count == 0 && batch.Refused == refusedBefore)
        {
            batch.NoteUnmatched(text);
        }

        foreach (var moment in readings.GroupBy(
            reading => (Vehicle: reading.Labels[(int)Label.Vehicle], Time: reading.Labels[(int)Label.Time])))
        {
            if (((string?)moment.Key.Vehicle ?? source.Vehicle) is not { } vehicle)
            {
                batch.Refuse(line, $"{_mapping.Vehicle.Names[0]} is missing.");
                continue;
            }

            // A field of the same name that lies deeper is that of a part, such as an auxiliary battery.
            Dictionary<Fields, int> least = moment.GroupBy(reading => reading.Values.Fields)
                .ToDictionary(field => field.Key, field => field.Min(reading => reading.Depth));
            IEnumerable<Reading> own = moment.Where(reading => reading.Depth == least[reading.Values.Fields]);
            foreach (Sample round in Sample.Rounds(own.Select(reading => reading.Values)))
            {
                double timeMs = (double?)moment.Key.Time ?? source.SentMs ?? double.NaN;
                batch.Add(line, Encoding.UTF8.GetBytes(vehicle), round with { TimeMs = timeMs }, nowMs);
            }
        }
    }

    private static string? FirstKey(JsonElement owner, string[] keys) =>
        owner.ValueKind == JsonValueKind.Object ? Array.Find(keys, key => owner.TryGetProperty(key, out _)) : null;

    private static Utf8JsonReader ReaderOf(JsonElement value)
    {
        var json = new Utf8JsonReader(JsonMarshal.GetRawUtf8Value(value));
        json.Read();
        return json;
    }

    private static double Number(JsonElement value, string name)
    {
        Utf8JsonReader json = ReaderOf(value);
        return LineReader.Number(ref json, name);
    }

    private static double ValueOf(MappedField field, JsonElement value, string path) =>
        field.Matches(path) ? Number(value, field.Names[0]) * field.Scale + field.Offset : double.NaN;

    private Finds Visit(JsonElement value, string path, int depth) => value.ValueKind switch
    {
        JsonValueKind.Null => new Finds(),
        JsonValueKind.Array => VisitArray(value, path, depth),
        JsonValueKind.Object => VisitObject(value, path, depth),
        _ => VisitScalar(value, path, depth),
    };

    /// <summary>
    /// A bad item is refused alone. An item's labels are its own, unless it is a pair that only names one.
    /// </summary>
    private Finds VisitArray(JsonElement array, string path, int depth)
    {
        if (_mapping.Time.Matches(path) && array.GetArrayLength() > 0 && array[0].ValueKind != JsonValueKind.Object)
        {
            throw new FormatException("time is a list. Send one item for each time, with its own readings.");
        }

        var finds = new Finds();
        foreach (JsonElement item in array.EnumerateArray())
        {
            try
            {
                bool isLabel = FirstKey(item, NameKeys) is { } key && item.GetProperty(key).ToString() is var name
                    && (_mapping.Vehicle.Matches(name) || _mapping.Time.Matches(name));
                finds.Add(Visit(item, path, depth + 1), withLabels: isLabel);
            }
            catch (FormatException mistake)
            {
                batch.Refuse(line, mistake.Message);
            }
        }

        return finds;
    }

    private Finds VisitObject(JsonElement value, string path, int depth)
    {
        var finds = new Finds();
        if (_mapping.Time.Matches(path) && value.TryGetProperty("seconds", out JsonElement seconds))
        {
            double nanos = value.TryGetProperty("nanos", out JsonElement part) ? Number(part, "nanos") : 0;
            finds.Add(Label.Time, Sample.Milliseconds(Number(seconds, "seconds") + nanos / 1e9), depth);
            return finds;
        }

        string? valueKey = FirstKey(value, ValueKeys);
        string pairPath = FirstKey(value, NameKeys) is { } nameKey ? value.GetProperty(nameKey).ToString() : path;
        foreach (JsonProperty member in value.EnumerateObject())
        {
            string memberPath = $"{path}.{member.Name}";
            bool isPairsValue = member.Name == valueKey && !_mapping.HasReading(memberPath);
            finds.Add(Visit(member.Value, isPairsValue ? pairPath : memberPath, depth + 1), withLabels: true);
        }

        finds.Close();
        return finds;
    }

    private Finds VisitScalar(JsonElement value, string path, int depth)
    {
        var finds = new Finds();
        if (_mapping.Vehicle.Matches(path))
        {
            finds.Add(Label.Vehicle, value.ToString(), depth);
        }

        if (_mapping.Time.Matches(path))
        {
            Utf8JsonReader json = ReaderOf(value);
            finds.Add(Label.Time, LineReader.TimeMs(ref json, _mapping.Time.Scale, _mapping.Time.Offset), depth);
        }

        var values = new Sample(
            double.NaN,
            ValueOf(_mapping.VoltageV, value, path),
            ValueOf(_mapping.CurrentA, value, path),
            ValueOf(_mapping.TemperatureC, value, path));
        if (values.Fields != Fields.None)
        {
            finds.Readings.Add(new Reading(values, depth));
        }

        return finds;
    }
}
