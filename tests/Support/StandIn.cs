using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace BatteryPlatform.Tests.Support;

/// <summary>A web server on loopback that stands in for an outside service.</summary>
internal sealed class StandIn(WebApplication app) : IAsyncDisposable
{
    public string Url => app.Urls.Single();

    /// <param name="answer">Answers every request.</param>
    /// <param name="identity">With one, it speaks HTTPS and asks for a client's certificate.</param>
    public static async Task<StandIn> StartAsync(RequestDelegate answer, Identity? identity = null)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls($"{(identity is null ? "http" : "https")}://127.0.0.1:0");
        if (identity is not null)
        {
            builder.WebHost.UseKestrelHttpsConfiguration().ConfigureKestrel(kestrel =>
                kestrel.ConfigureHttpsDefaults(https => Secure(https, identity)));
        }

        WebApplication app = builder.Build();
        app.Run(answer);
        await app.StartAsync();
        return new StandIn(app);
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();

    private static void Secure(HttpsConnectionAdapterOptions https, Identity identity)
    {
        https.ServerCertificate = X509Certificate2.CreateFromPemFile(identity.Certificate, identity.Key);
        https.ServerCertificateChain = [];
        https.ServerCertificateChain.ImportFromPemFile(identity.Certificate);
        https.ClientCertificateMode = ClientCertificateMode.AllowCertificate;
        https.CheckCertificateRevocation = false;
        https.AllowAnyClientCertificate();
    }
}
