using System.Text.Json;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Contracts;

/// <summary>How contracts are spelt in JSON: keys in snake_case, choices in kebab-case, no nulls.</summary>
public static class ContractJson
{
    /// <summary>Options for <see cref="JsonSerializer"/>.</summary>
    public static JsonSerializerOptions Options { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    };

    internal static string Spell<T>(T choice) where T : Enum =>
        JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());
}
