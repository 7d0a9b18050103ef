using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using BatteryPlatform.Formats.Sweeps;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Writes contracts as people would type them, in a form that reads back to the same values.</summary>
internal static partial class ScenarioWriter
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };
    private static readonly JsonSerializerOptions Shorthand = new(ContractJson.Options)
    {
        Converters =
        {
            new Shortened<GeoPoint>(place => new[] { place.Lat, place.Lon }),
            new Shortened<CellParameter>(Shorten),
            new Shortened<ProtocolEntry>(entry =>
                entry is { Repeat: 1, Step: { } step } ? step : new { entry.Repeat, entry.Step, entry.Steps }),
        },
    };

    public static JsonNode? ToNode(object? contract) => JsonSerializer.SerializeToNode(contract, Shorthand);

    public static string Yaml(RunPlan plan, string productVersion)
    {
        JsonNode scenario = ToNode(plan.Base with { ProductVersion = productVersion })!;
        if (plan.Axes.Count > 0)
        {
            scenario["sweep"] = SweepWriter.ToNode(plan.Axes);
        }

        return Yaml(scenario);
    }

    public static string Yaml(JsonNode node)
    {
        using var text = new StringWriter { NewLine = "\n" };
        var emitter =
            new Emitter(text, new EmitterSettings().WithBestWidth(110).WithNewLine("\n").WithIndentedSequences());
        emitter.Emit(new StreamStart());
        emitter.Emit(new DocumentStart());
        Emit(emitter, node);
        emitter.Emit(new DocumentEnd(isImplicit: true));
        emitter.Emit(new StreamEnd());
        return text.ToString();
    }

    /// <summary>Indented JSON, with each list of numbers on one line.</summary>
    public static string Json(object contract) => NumberList().Replace(
        ToNode(contract)!.ToJsonString(Indented), list => string.Join(' ', list.Value.Split(
            '\n', StringSplitOptions.TrimEntries)).Replace("[ ", "[").Replace(" ]", "]")) + "\n";

    [GeneratedRegex(@"\[\n[-+0-9.eE,\s]+\]")]
    private static partial Regex NumberList();

    private static object Shorten(CellParameter p)
    {
        if (p is { Soc: null, TemperatureC: null, CurrentA: null, Values: { } even })
        {
            return even.Count == 1 ? even[0] : even;
        }

        int rows = (p.TemperatureC?.Count ?? 1) * (p.CurrentA?.Count ?? 1);
        object? values = rows == 1 || p.Values is null ? p.Values : p.Values.Chunk(p.Values.Count / rows).ToArray();
        return new { p.Soc, p.TemperatureC, p.CurrentA, Values = values, p.Polynomial };
    }

    private static void Emit(Emitter emitter, JsonNode? node)
    {
        if (node is JsonObject map)
        {
            emitter.Emit(new MappingStart());
            foreach ((string key, JsonNode? value) in map)
            {
                emitter.Emit(new Scalar(key));
                Emit(emitter, value);
            }

            emitter.Emit(new MappingEnd());
        }
        else if (node is JsonArray list)
        {
            bool numbers = list.All(item => item?.GetValueKind() == JsonValueKind.Number);
            emitter.Emit(new SequenceStart(default, default, true, numbers ? SequenceStyle.Flow : SequenceStyle.Block));
            list.ToList().ForEach(item => Emit(emitter, item));
            emitter.Emit(new SequenceEnd());
        }
        else
        {
            // Text is quoted where another reader could take it for a number, a flag or nothing.
            string text = node?.ToString() ?? "null";
            bool ambiguous = node?.GetValueKind() == JsonValueKind.String
                && (text.Length == 0 || !char.IsLetter(text[0])
                || text.ToLowerInvariant() is "null" or "true" or "false" or "yes" or "no" or "on" or "off");
            emitter.Emit(
                new Scalar(default, default, text, ambiguous ? ScalarStyle.DoubleQuoted : ScalarStyle.Any, true, true));
        }
    }

    private sealed class Shortened<T>(Func<T, object> shorten) : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException($"Short forms are read by {nameof(Binder)}.");

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, shorten(value), options);
    }
}
