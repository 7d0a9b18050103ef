using System.ComponentModel.DataAnnotations;
using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Formats.Schemas;

/// <summary>JSON Schema for contracts, from their types, attributes and doc comments.</summary>
/// <param name="prefix">Where the definitions will lie in the document.</param>
internal sealed class SchemaWriter(string prefix)
{
    /// <summary>Every record that has been referred to, by name.</summary>
    public JsonObject Definitions { get; } = [];

    /// <summary>A whole schema for one kind of file, in the draft that editors know best.</summary>
    public static JsonObject Document(Type type)
    {
        var writer = new SchemaWriter("#/definitions/");
        JsonObject root = writer.Reference(type, isTyped: true);
        writer.Definitions[type.Name]!["properties"]![Binder.SchemaKey] = Plain("string");
        return new JsonObject
        {
            [Binder.SchemaKey] = "http://json-schema.org/draft-07/schema#",
            ["title"] = $"BatteryPlatform {type.Name.ToLowerInvariant()}",
            ["allOf"] = new JsonArray(root),
            ["definitions"] = writer.Definitions,
        };
    }

    /// <summary>What a key is when it is left out, if that is a plain value.</summary>
    public static JsonNode? DefaultOf(Type owner, Key key) =>
        key.IsRequired || owner.GetConstructor([]) is null || Key.IsRecord(key.Type)
            ? null
            : ScenarioWriter.ToNode(key.Get(Activator.CreateInstance(owner)!)) is var node
            and not JsonArray { Count: 0 } ? node : null;

    /// <param name="type">The type of a value.</param>
    /// <param name="isTyped">People type it, so it has short forms, and an unknown key is a mistake.</param>
    /// <param name="range">The limits of its numbers.</param>
    public JsonObject Of(Type type, bool isTyped, RangeAttribute? range = null)
    {
        if (Key.ListItem(type) is { } item)
        {
            JsonObject list = ListOf(Of(item, isTyped, range));
            return isTyped ? AnyOf(list, Of(item, isTyped, range)) : list;
        }

        return Key.MapValue(type) is { } value
            ? new() { ["type"] = "object", ["additionalProperties"] = Of(value, isTyped) }
            : type.IsEnum ? Choices(type)
            : Scalars.IsNumeric(type) ? Number(type, range)
            : type == typeof(bool) ? Plain("boolean")
            : type == typeof(DateTimeOffset) ? new() { ["type"] = "string", ["format"] = "date-time" }
            : type == typeof(string) ? isTyped ? AnyOf(Plain("string"), Plain("number")) : Plain("string")
            : !Key.IsRecord(type) ? []
            : isTyped && ShortForms(type, range) is [_, ..] forms ? AnyOf([Reference(type, isTyped), .. forms])
            : Reference(type, isTyped);
    }

    private static JsonObject Choices(Type type) =>
        new() { ["enum"] = new JsonArray([.. Enum.GetValues(type).Cast<object>().Select(ScenarioWriter.ToNode)]) };

    private static JsonObject Plain(string type) => new() { ["type"] = type };

    private static JsonObject ListOf(JsonObject item) => new() { ["type"] = "array", ["items"] = item };

    private static JsonObject AnyOf(params JsonObject[] forms) => new() { ["anyOf"] = new JsonArray(forms) };

    private static JsonObject Number(Type type, RangeAttribute? range)
    {
        JsonObject number = Plain(type == typeof(double) ? "number" : "integer");
        if (range is not null)
        {
            number[range.MinimumIsExclusive ? "exclusiveMinimum" : "minimum"] = Convert.ToDouble(range.Minimum);
        }

        if (range is not null && Convert.ToDouble(range.Maximum) is < int.MaxValue and var most)
        {
            number["maximum"] = most;
        }

        return number;
    }

    /// <summary>What <see cref="Binder"/> takes in place of a record's keys.</summary>
    private JsonObject[] ShortForms(Type type, RangeAttribute? range) =>
        Scenarios.Definitions.Covers(type) ? [NameOf(type)]
        : type.IsAssignableTo(typeof(FileRef)) ? [Plain("string")]
        : type == typeof(GeoPoint) ? [ListOf(Plain("number")), Plain("string")]
        : type == typeof(CellParameter)
        ? [Number(typeof(double), range), ListOf(Number(typeof(double), range)), Plain("string")]
        : type == typeof(ProtocolEntry)
        ? [Plain("string"), ListOf(AnyOf(Plain("string"), Reference(type, isTyped: true)))]
        : [];

    private static JsonObject NameOf(Type type) => new()
    {
        ["type"] = "string",
        ["examples"] = new JsonArray(
            [.. BuiltIns.Names(type.Name.ToLowerInvariant()).Select(name => JsonValue.Create(name))]),
    };

    private JsonObject Reference(Type type, bool isTyped)
    {
        if (!Definitions.ContainsKey(type.Name))
        {
            var properties = new JsonObject();
            var record = new JsonObject
            {
                ["type"] = "object",
                ["description"] = Remarks.Of(type),
                ["properties"] = properties
            };
            Definitions[type.Name] = record;
            foreach (Key key in Key.Of(type).Values)
            {
                properties[key.Name] = Property(type, key, isTyped);
            }

            Require(type, record, isTyped);
        }

        return new JsonObject { ["$ref"] = prefix + type.Name };
    }

    private JsonObject Property(Type owner, Key key, bool isTyped)
    {
        // A table's values may be nested, a row for each temperature.
        JsonObject schema = owner == typeof(CellParameter) && key.Name == "values"
            ? Plain("array")
            : Of(key.Type, isTyped, key.Range);

        // An empty stage section asks for its defaults. Beside a $ref, draft 7 would pass over the description.
        schema = owner == typeof(Scenario) && Stage.Find(key.Name) is not null ? AnyOf(schema, Plain("null"))
            : schema.ContainsKey("$ref") ? new() { ["allOf"] = new JsonArray(schema) }
            : schema;
        schema["description"] = Remarks.Of(key.Property);
        if (isTyped && DefaultOf(owner, key) is { } usual)
        {
            schema["default"] = usual;
        }

        return schema;
    }

    private static void Require(Type type, JsonObject record, bool isTyped)
    {
        static JsonObject Required(params IEnumerable<string> names) =>
            new() { ["required"] = new JsonArray([.. names.Select(name => JsonValue.Create(name))]) };

        string[] names = [.. Key.Of(type).Values.Where(key => key.IsRequired).Select(key => key.Name)];
        if (Scenarios.Definitions.Covers(type))
        {
            JsonObject basis = NameOf(type);
            basis["description"] = "A built-in or a file to start from. Each key that is given replaces its value.";
            record["properties"]![Scenarios.Definitions.BaseKey] = basis;
            record["anyOf"] = new JsonArray(Required(names), Required(Scenarios.Definitions.BaseKey));
        }
        else if (names is [_, ..])
        {
            record["required"] = Required(names)["required"]!.DeepClone();
        }

        if (isTyped)
        {
            record["additionalProperties"] = false;
        }
    }
}
