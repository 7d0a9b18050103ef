using BatteryPlatform.Hosting;
using BatteryPlatform.SocEstimator.Live.Lines;
using MQTTnet;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>One entry of BATTERY_MQTT_TOPICS: a filter, the meaning of its levels, and its mapping.</summary>
/// <remarks>Where no level is named, the first + is the vehicle and the second the field.</remarks>
internal sealed class TopicFilter
{
    private const string Key = "BATTERY_MQTT_TOPICS";
    private const string VehicleLevel = "{vehicle}";
    private const string FieldLevel = "{field}";

    private readonly string[] _levels;

    private TopicFilter(string entry)
    {
        string[] parts = entry.Split('=', 2, StringSplitOptions.TrimEntries);
        Text = parts[0];
        Mapping = parts.ElementAtOrDefault(1);
        _levels = Text.Split('/');
        Filter = string.Join('/', _levels.Select(level => level is VehicleLevel or FieldLevel ? "+" : level));
        foreach ((int index, string level) in Filter.Split('/').Index())
        {
            bool isWildcard = level == "+" || (level == "#" && index == _levels.Length - 1);
            if (!isWildcard && level.AsSpan().ContainsAny("+#{}"))
            {
                throw new SetupException($"{Key} has the level {level} in {Text}. A level is a word, +, {VehicleLevel} "
                    + $"or {FieldLevel}, or # at the end.");
            }
        }

        foreach (string name in Filter == Text ? [VehicleLevel, FieldLevel] : Array.Empty<string>())
        {
            if (Array.IndexOf(_levels, "+") is >= 0 and var open)
            {
                _levels[open] = name;
            }
        }
    }

    /// <summary>As it was typed.</summary>
    public string Text { get; }

    /// <summary>As the broker takes it.</summary>
    public string Filter { get; }

    public string? Mapping { get; }

    /// <exception cref="SetupException">One has the wrong form.</exception>
    public static TopicFilter[] Of(Settings settings) =>
        [.. Settings.Split(settings[Key] ?? "battery/telemetry,battery/telemetry/+")
            .Select(one => new TopicFilter(one))];

    public bool Matches(string topic) =>
        MqttTopicFilterComparer.Compare(topic, Filter) == MqttTopicFilterCompareResult.IsMatch;

    /// <summary>The field is the whole topic, unless levels are named for it and the filter ends with none.</summary>
    public LineSource SourceOf(string topic)
    {
        string[] levels = topic.Split('/');
        string[] Named(string name) => [.. levels.Where((_, index) => _levels.ElementAtOrDefault(index) == name)];
        string[] vehicle = Named(VehicleLevel);
        string[] field = Named(FieldLevel);
        return new LineSource(
            null,
            vehicle.Length > 0 ? string.Join(':', vehicle) : null,
            field.Length > 0 && _levels[^1] != "#" ? string.Join('.', field) : topic);
    }
}
