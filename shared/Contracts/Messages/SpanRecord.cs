namespace BatteryPlatform.Contracts;

/// <summary>A finished span, on its way to the run's trace.json.</summary>
public sealed record SpanRecord
{
    /// <summary>The service.name of its resource.</summary>
    public required string Service { get; init; }

    /// <summary>What was done.</summary>
    public required string Name { get; init; }

    /// <summary>The trace, in hex.</summary>
    public required string TraceId { get; init; }

    /// <summary>The span, in hex.</summary>
    public required string SpanId { get; init; }

    /// <summary>Its parent, in hex.</summary>
    public string? ParentSpanId { get; init; }

    /// <summary>The kind, as OTLP numbers it.</summary>
    public required int Kind { get; init; }

    /// <summary>The start.</summary>
    public required DateTimeOffset Start { get; init; }

    /// <summary>The end.</summary>
    public required DateTimeOffset End { get; init; }

    /// <summary>What went wrong.</summary>
    public string? Error { get; init; }

    /// <summary>Its attributes that are text.</summary>
    public IReadOnlyDictionary<string, string> Texts { get; init; } = new Dictionary<string, string>();

    /// <summary>Its attributes that are whole numbers.</summary>
    public IReadOnlyDictionary<string, long> Counts { get; init; } = new Dictionary<string, long>();
}
