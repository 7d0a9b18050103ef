using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>Where a producer's JSON has each field of a sample. Fields may then arrive one at a time.</summary>
public sealed record FieldMapping
{
    /// <summary>The vehicle's id. Without it in a line, the id comes from the address or the topic.</summary>
    public MappedField Vehicle { get; init; } = new() { Names = ["vehicle"] };

    /// <summary>Unix seconds or ISO 8601. Without it in a line, the time is that of arrival.</summary>
    public MappedField Time { get; init; } = new() { Names = ["time"] };

    /// <summary>The voltage at the battery's terminals.</summary>
    public MappedField VoltageV { get; init; } = new() { Names = ["voltage_v"] };

    /// <summary>The current, positive on discharge.</summary>
    public MappedField CurrentA { get; init; } = new() { Names = ["current_a"] };

    /// <summary>The cells' temperature.</summary>
    public MappedField TemperatureC { get; init; } = new() { Names = ["temperature_c"] };

    /// <summary>For a producer that sends only changes: how long its values hold when it sends nothing.</summary>
    [Range(0.0, 1e7)]
    public double HoldS { get; init; }
}

/// <summary>All mappings.</summary>
/// <param name="Mappings">They are in the order of their names.</param>
public sealed record MappingList(IReadOnlyList<NamedMapping> Mappings);

/// <summary>A mapping in a list.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Preset">It is built in.</param>
/// <param name="Mapping">Its fields.</param>
public sealed record NamedMapping(string Name, bool Preset, FieldMapping Mapping);

/// <summary>One field. Its value is the producer's × scale + offset.</summary>
public sealed record MappedField
{
    /// <summary>
    /// Its names: keys, the ends of dotted paths or of topics, or the key or path of a pair that has a value. A *
    /// stands for any one part of a path.
    /// </summary>
    [Required]
    public IReadOnlyList<string> Names { get; init; } = [];

    /// <summary>Such as 0.001 for millivolts, or −1 for a current that is positive on charge.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>Such as −273.15 for kelvin.</summary>
    public double Offset { get; init; }
}
