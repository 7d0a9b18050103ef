using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.Coordinator.Api;

internal static class RunRoutes
{
    /// <summary>A route whose {id} is a run.</summary>
    public static void MapRun<TApi>(
        this IEndpointRouteBuilder app, string method, string route, Func<TApi, HttpContext, RunRow,
            Task<IResult>> handle)
        where TApi : notnull =>
        app.Map<TApi>(method, route, async (api, http) =>
        {
            RunDatabase database = http.RequestServices.GetRequiredService<RunDatabase>();
            return await database.ReadAsync(records => records.RunAsync(http.Part("id"))) is { } run
                ? await handle(api, http, run)
                : Problems.Result(404, $"There is no run {Findings.Shorten(http.Part("id"))}.");
        });
}
