using BatteryPlatform.Hosting.Telemetry;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Hosting.Web;

/// <summary>Logs who has changed what, or has tried to.</summary>
internal sealed partial class AuditLog(HostName host, ILoggerFactory loggers)
{
    private const string Gateway = "gateway";

    public async Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        await next(http);
        if (http.GetEndpoint()?.Metadata.GetMetadata<Operation>() is not { IsAudited: true } operation
            || http.Features.Get<Caller>() is not { } caller)
        {
            return;
        }

        // What the gateway lets through is logged by the service behind it.
        int status = http.Response.StatusCode;
        bool isGateway = host.Text == Gateway;
        if (isGateway && caller.Scopes.HasFlag(operation.Needs))
        {
            return;
        }

        ILogger logger = loggers.CreateLogger($"{LogCategories.Of(isGateway ? Gateway : operation.Service!)}.Audit");
        string who = caller.UserName is null ? caller.Owner : $"{caller.Owner} {caller.UserName}";
        string address = http.Request.Path.ToUriComponent() + http.Request.QueryString.ToUriComponent();
        string made = http.Response.Headers.Location.ToString();
        LogChange(logger, who, operation.Method, address, status, made);
    }

    [LoggerMessage(LogLevel.Information, "{Owner} sent {Method} {Path}, and got {Status} {Location}")]
    private static partial void LogChange(
        ILogger logger, string owner, string method, string path, int status, string location);
}
