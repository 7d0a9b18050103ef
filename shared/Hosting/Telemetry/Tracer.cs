using System.Diagnostics;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>The spans of one service, under its own service.name even where services share a process.</summary>
/// <remarks>
/// A span's parent is always passed in, and never taken from the libraries' own activities, which belong to the
/// process and not to a service. Spans are made whether or not they are exported, because trace.json needs them.
/// </remarks>
internal sealed class Tracer : IDisposable
{
    public const string Header = "traceparent";

    private readonly string _service;
    private readonly ActivitySource _source;
    private readonly ActivityListener _listener;
    private readonly ServiceExporter? _exporter;

    public Tracer(string service, Settings settings)
    {
        _service = service;
        _source = new ActivitySource($"BatteryPlatform.{service}", Product.Version);
        if (settings.Exports("TRACES"))
        {
            _exporter = ServiceExporter.OfSpans(service, _source.Name, settings);
        }

        // Where there is an exporter, its sampler decides what counts as recorded.
        ActivitySamplingResult least =
            _exporter is null ? ActivitySamplingResult.AllDataAndRecorded : ActivitySamplingResult.AllData;
        _listener = new ActivityListener
        {
            ShouldListenTo = source => source == _source,
            Sample = (ref _) => least,
        };
        ActivitySource.AddActivityListener(_listener);
    }

    /// <param name="name">What is done.</param>
    /// <param name="kind">Its role.</param>
    /// <param name="parent">A W3C traceparent. Without a valid one, a trace begins.</param>
    /// <param name="link">A W3C traceparent to link to.</param>
    public Activity Start(string name, ActivityKind kind, string? parent, string? link = null)
    {
        Activity.Current = null;
        _ = ActivityContext.TryParse(parent, null, isRemote: true, out ActivityContext context);
        ActivityLink[]? links = ActivityContext.TryParse(link, null, out ActivityContext linked) ? [new(linked)] : null;
        return _source.StartActivity(name, kind, context, links: links)!;
    }

    public Activity StartRequest(HttpRequest request, string route) =>
        Start($"{request.Method} {route}", ActivityKind.Server, request.Headers[Header])
            .SetTag("http.request.method", request.Method)
            .SetTag("http.route", route);

    /// <summary>Ends a span, and gives it in the form that travels to trace.json.</summary>
    public SpanRecord Finish(Activity span)
    {
        span.Stop();
        return new SpanRecord
        {
            Service = _service,
            Name = span.DisplayName,
            TraceId = span.TraceId.ToHexString(),
            SpanId = span.SpanId.ToHexString(),
            ParentSpanId = span.ParentSpanId == default ? null : span.ParentSpanId.ToHexString(),
            Kind = (int)span.Kind + 1,
            Start = span.StartTimeUtc,
            End = span.StartTimeUtc + span.Duration,
            Error = span.Status == ActivityStatusCode.Error ? span.StatusDescription : null,
            Texts = span.Tags.ToDictionary(tag => tag.Key, tag => tag.Value ?? ""),
            Counts = span.TagObjects.Where(tag => tag.Value is int or long)
                .ToDictionary(tag => tag.Key, tag => Convert.ToInt64(tag.Value)),
        };
    }

    public void Dispose()
    {
        _exporter?.Dispose();
        _listener.Dispose();
        _source.Dispose();
    }
}
