using System.Net;
using BatteryPlatform.Hosting.Security;
using BatteryPlatform.Hosting.Web;
using Npgsql;

namespace BatteryPlatform.Hosting.Databases;

/// <summary>How PostgreSQL is reached. Npgsql's modes Prefer and Require would accept any certificate.</summary>
internal static class PostgresServer
{
    /// <exception cref="SetupException">The connection string or a certificate cannot be used.</exception>
    public static NpgsqlDataSource Connect(Settings settings)
    {
        try
        {
            var source = new NpgsqlDataSourceBuilder(settings.Postgres);

            // No session has a state to reset, and behind PgBouncer the reset would reach another session.
            source.ConnectionStringBuilder.NoResetOnClose = true;
            KeepAlive(source.ConnectionStringBuilder);
            Secure(source, settings);
            return source.Build();
        }
        catch (ArgumentException)
        {
            throw new SetupException(
                "ConnectionStrings__Postgres must have the form Host=...;Database=...;Username=...;Password=...");
        }
    }

    private static void KeepAlive(NpgsqlConnectionStringBuilder options)
    {
        bool isSocketFile = Path.IsPathRooted(options.Host) || options.Host?.StartsWith('@') == true;
        if (options.TcpKeepAliveTime == 0 && options.TcpKeepAliveInterval == 0 && !isSocketFile)
        {
            options.TcpKeepAlive = true;
            options.TcpKeepAliveTime = KeptAlive.QuietS;
            options.TcpKeepAliveInterval = KeptAlive.ProbeEveryS;
        }
    }

    private static void Secure(NpgsqlDataSourceBuilder source, Settings settings)
    {
        NpgsqlConnectionStringBuilder options = source.ConnectionStringBuilder;
        if (options.SslMode == SslMode.Disable)
        {
            return;
        }

        var tls = TlsLink.Postgres(settings);
        if ((options.RootCertificate ?? settings["PGSSLROOTCERT"]) is not null)
        {
            // Npgsql's own way to name a CA, with which it allows no other check.
            options.SslMode = SslMode.VerifyFull;
            source.UseSslClientAuthenticationOptionsCallback(client =>
                client.ClientCertificateContext = tls.ReadClientCertificate() ?? client.ClientCertificateContext);
            return;
        }

        if (options.SslMode is SslMode.VerifyCA or SslMode.VerifyFull || tls.HasOwnFiles)
        {
            options.SslMode = SslMode.Require;
        }
        else if (options.SslMode == SslMode.Prefer && !tls.HasFiles && IsThisMachine(options.Host))
        {
            // Debian's server offers a certificate that it has signed itself. Within one machine none is needed.
            options.SslMode = SslMode.Allow;
        }

        source.UseSslClientAuthenticationOptionsCallback(tls.Apply);
    }

    private static bool IsThisMachine(string? host) =>
        host == "localhost" || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));
}
