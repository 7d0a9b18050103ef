using System.Text.Json;
using System.Text.Json.Serialization;
using BatteryPlatform.Hosting;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>Spans in OTLP's JSON encoding: ids in hex, 64-bit numbers as text and enums as numbers.</summary>
internal static class OtlpJson
{
    private const int StatusError = 2;
    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    public static string Write(IEnumerable<SpanRecord> spans) => JsonSerializer.Serialize(
        new
        {
            ResourceSpans = spans.GroupBy(span => span.Service).Select(service => new
            {
                Resource = new { Attributes = new[] { Text("service.name", service.Key) } },
                ScopeSpans = new[]
                {
                    new
                    {
                        Scope = new { Name = $"BatteryPlatform.{service.Key}", Product.Version },
                        Spans = service.Select(Span),
                    },
                },
            }),
        },
        Options) + "\n";

    private static object Span(SpanRecord span) => new
    {
        span.TraceId,
        span.SpanId,
        span.ParentSpanId,
        span.Name,
        span.Kind,
        StartTimeUnixNano = Nanoseconds(span.Start),
        EndTimeUnixNano = Nanoseconds(span.End),
        Attributes = span.Texts.Select(tag => Text(tag.Key, tag.Value))
            .Concat(span.Counts.Select(tag => new { tag.Key, Value = new { IntValue = tag.Value.ToString() } })),
        Status = span.Error is null ? null : new { Code = StatusError, Message = span.Error },
    };

    private static object Text(string key, string text) => new { Key = key, Value = new { StringValue = text } };

    private static string Nanoseconds(DateTimeOffset time) =>
        ((time - DateTimeOffset.UnixEpoch).Ticks * 100).ToString();
}
