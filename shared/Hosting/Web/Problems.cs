using System.Data.Common;
using BatteryPlatform.Formats;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Telemetry;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.Hosting.Web;

/// <summary>Every HTTP error is an RFC 9457 problem, and none carries a stack trace.</summary>
internal static class Problems
{
    private const int NoSpace = 28, NoSpaceOnWindows = unchecked((int)0x80070070);

    public static IResult Result(int status, string detail, IReadOnlyList<Problem>? errors = null) => Results.Json(
        new ProblemReply(ReasonPhrases.GetReasonPhrase(status), status, detail, errors),
        ContractJson.Options,
        "application/problem+json",
        status);

    public static async Task CatchAsync(HttpContext http, RequestDelegate next)
    {
        try
        {
            await next(http);
            if (http.Response is { HasStarted: false, StatusCode: >= 400 and var status })
            {
                await Result(status, Explain(status, http.Request)).ExecuteAsync(http);
            }
        }
        catch (RefusalException refusal) when (!http.Response.HasStarted)
        {
            await Result(400, refusal.Message, refusal.Problems).ExecuteAsync(http);
        }
        catch (InputException unreadable) when (!http.Response.HasStarted)
        {
            await Result(400, unreadable.Located).ExecuteAsync(http);
        }
        catch (BadHttpRequestException bad) when (!http.Response.HasStarted)
        {
            http.Response.Headers.RetryAfter = bad.StatusCode == 429 ? "1" : default;
            await Result(bad.StatusCode, bad.Message).ExecuteAsync(http);
        }
        catch (Exception error)
            when (!http.Response.HasStarted && (error is DbException || !http.RequestAborted.IsCancellationRequested))
        {
            string service = http.RequestServices.GetRequiredService<HostName>().Text;
            string route = http.GetEndpoint()?.Metadata.GetMetadata<Operation>()?.ToString() ?? "a request";
            http.RequestServices.GetRequiredService<Faults>()
                .Report(service, FaultPlace.Request, $"answer {route}", error);
            http.Response.Clear();
            await (error switch
            {
                ArtifactLostException => Result(503, error.Message),
                IOException { HResult: NoSpace or NoSpaceOnWindows } =>
                    Result(507, "The server's disk is full. Free some, as with battery runs prune."),
                DbException or SetupException =>
                    Result(503, "The database cannot be used just now. The server's log has the cause."),
                _ => Result(500, "The server could not do this. Its log has the cause."),
            }).ExecuteAsync(http);
        }
    }

    private static string Explain(int status, HttpRequest request) => status switch
    {
        400 => "A parameter of the request has the wrong form.",
        404 or 405 => $"There is no route {request.Method} {request.Path}.",
        502 or 503 or 504 => "The gateway cannot reach the service behind it. Check that the service runs.",
        _ => ReasonPhrases.GetReasonPhrase(status),
    };
}

/// <summary>Ends a request with a 400 that lists each mistake of its body.</summary>
internal sealed class RefusalException(IReadOnlyList<Problem> problems) : Exception(string.Join('\n', problems))
{
    public IReadOnlyList<Problem> Problems => problems;
}
