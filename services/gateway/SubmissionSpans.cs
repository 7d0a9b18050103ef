using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using BatteryPlatform.Hosting.Telemetry;
using Microsoft.AspNetCore.Http;
using Yarp.ReverseProxy.Transforms;

namespace BatteryPlatform.Gateway;

/// <summary>Begins a scenario's trace, and hands the gateway's span to the coordinator for trace.json.</summary>
/// <remarks>The span is handed over before the caller gets its answer, so even the quickest run has it.</remarks>
internal sealed class SubmissionSpans(Tracers tracers, Faults faults) : IDisposable
{
    private const string Route = "/api/v1/runs";
    private readonly Tracer _tracer = tracers[GatewayService.ServiceName];
    private readonly HttpClient _client =
        new(new SocketsHttpHandler { UseProxy = false, ActivityHeadersPropagator = null })
        {
            Timeout = TimeSpan.FromSeconds(10),
        };

    public async Task StartAsync(HttpContext http, RequestDelegate next)
    {
        bool submits = HttpMethods.IsPost(http.Request.Method) && http.Request.Path.Value?.TrimEnd('/') == Route;
        using Activity? span = submits ? _tracer.StartRequest(http.Request, Route) : null;
        if (span is not null)
        {
            http.Request.Headers[Tracer.Header] = span.Id;
            http.Items[this] = span;
        }

        await next(http);
    }

    public async ValueTask FinishAsync(ResponseTransformContext context)
    {
        if (context.HttpContext.Items[this] is not Activity span || context.ProxyResponse is not { } reply)
        {
            return;
        }

        SpanRecord record = _tracer.Finish(span.SetTag("http.response.status_code", (int)reply.StatusCode));
        if (reply is not { StatusCode: HttpStatusCode.Created, Headers.Location: { } run, RequestMessage: { } sent })
        {
            return;
        }

        var address = new Uri(sent.RequestUri!, $"/internal/runs/{run.OriginalString.Split('/')[^1]}/spans");
        using var request = new HttpRequestMessage(HttpMethod.Post, address)
        {
            Content = JsonContent.Create(record, options: ContractJson.Options),
            Headers = { Authorization = sent.Headers.Authorization },
        };
        try
        {
            (await _client.SendAsync(request)).Dispose();
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException)
        {
            // The run is accepted, and the caller must learn its id. Its trace.json then starts at the coordinator.
            faults.Report(GatewayService.ServiceName, FaultPlace.Request, "add its span to a run", error);
        }
    }

    public void Dispose() => _client.Dispose();
}
