using System.Text;
using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Schemas;

namespace BatteryPlatform.Tests.Manual;

/// <summary>Makes docs/keys.md from the JSON Schema.</summary>
internal static class KeyPage
{
    public static string Text()
    {
        var writer = new SchemaWriter("#");
        Array.ForEach([typeof(Scenario), typeof(LiveVehicle), typeof(FieldMapping)], type => writer.Of(type, true));
        var page = new StringBuilder("""
            # Keys

            Every key of scenarios, cells, vehicles and live vehicles. This page is generated from the same types as
            `battery schema`. A key in bold is required. Where a list is asked for, one item alone will do.

            """);
        foreach ((string name, JsonNode? record) in writer.Definitions)
        {
            string[] required =
                [.. ((record!["anyOf"]?[0] ?? record)["required"]?.AsArray() ?? []).GetValues<string>()];
            page.Append(
                $"\n## {name}\n\n{record["description"]}\n\n| Key | Type | Default | Meaning |\n|---|---|---|---|\n");
            foreach ((string key, JsonNode? schema) in record["properties"]!.AsObject())
            {
                string shown = required.Contains(key) ? $"**`{key}`**" : $"`{key}`";
                string? usual = schema!["default"]?.ToJsonString().Trim('"');
                string meaning = $"{schema["description"]}".Replace("|", "\\|");
                page.Append($"| {shown} | {TypeOf(schema)} | {usual} | {meaning} |\n");
            }
        }

        return page.ToString();
    }

    private static string TypeOf(JsonNode schema) =>
        (schema["anyOf"] ?? schema["allOf"])?[0] is { } first ? TypeOf(first)
        : schema["$ref"]?.ToString() is { } link ? $"[{link[1..]}]({link.ToLowerInvariant()})"
        : schema["enum"] is JsonArray choices ? string.Join(", ", choices.Select(choice => $"`{choice}`"))
        : schema["items"] is { } item ? $"list of {TypeOf(item)}"
        : schema["additionalProperties"] is { } value ? $"names for {TypeOf(value)}"
        : $"{schema["type"] ?? "any"}{Bound(schema, "minimum", "≥")}{Bound(schema, "exclusiveMinimum", ">")}"
            + Bound(schema, "maximum", "≤");

    private static string Bound(JsonNode schema, string name, string sign) =>
        schema[name] is { } limit ? $" {sign} {limit}" : "";
}
