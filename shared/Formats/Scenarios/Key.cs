using System.Collections.Concurrent;
using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>A property of a contract, seen as a key of a scenario file.</summary>
internal sealed class Key(PropertyInfo property)
{
    private static readonly ConcurrentDictionary<Type, OrderedDictionary<string, Key>> Known = [];

    public string Name { get; } = property.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name
        ?? JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name);

    /// <summary>The type of its value, without <see cref="Nullable{T}"/>.</summary>
    public Type Type { get; } = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;

    public bool IsRequired => property.IsDefined(typeof(RequiredAttribute));

    public PropertyInfo Property => property;

    public RangeAttribute? Range => property.GetCustomAttribute<RangeAttribute>();

    public static OrderedDictionary<string, Key> Of(Type record) => Known.GetOrAdd(record, type => new(
        type.GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.CanWrite && !property.IsDefined(typeof(JsonIgnoreAttribute)))
            .Select(property => new Key(property))
            .Select(key => KeyValuePair.Create(key.Name, key))));

    public static Type? ListItem(Type type) => Argument(type, typeof(IReadOnlyList<>));

    public static Type? MapValue(Type type) => Argument(type, typeof(IReadOnlyDictionary<,>));

    public static bool IsRecord(Type type) => type.IsClass && type.Assembly == typeof(Scenario).Assembly;

    public object? Get(object owner) => property.GetValue(owner);

    public void Set(object owner, object? value) => property.SetValue(owner, value);

    private static Type? Argument(Type type, Type generic) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == generic ? type.GenericTypeArguments[^1] : null;
}
