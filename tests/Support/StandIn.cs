using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.Tests.Support;

/// <summary>A web server on loopback that stands in for an outside service.</summary>
internal sealed class StandIn(WebApplication app) : IAsyncDisposable
{
    public string Url => app.Urls.Single();

    public static async Task<StandIn> StartAsync(RequestDelegate answer)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        WebApplication app = builder.Build();
        app.Run(answer);
        await app.StartAsync();
        return new StandIn(app);
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();
}
