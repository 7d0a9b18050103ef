using Npgsql;

namespace BatteryPlatform.Tests.Support;

/// <summary>Debian's PgBouncer in transaction mode, before one database.</summary>
internal static class PgBouncer
{
    /// <summary>Points the cluster's settings to it.</summary>
    public static async Task StartAsync(Cluster cluster, Sandbox box)
    {
        var direct = new NpgsqlConnectionStringBuilder(cluster.Settings["ConnectionStrings__Postgres"]);
        int port = Child.FreePort();
        string password = direct.Password is null ? "" : $"password={direct.Password}";
        string file = box.Write("pgbouncer.ini", $"""
            [databases]
            * = host={direct.Host} port={direct.Port} user={direct.Username} {password}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = any
            pool_mode = transaction
            default_pool_size = 5

            """);

        // It refuses to run as root.
        string[] user = Environment.IsPrivilegedProcess ? ["-u", "postgres"] : [];
        Child bouncer = cluster.Keep(new Child("/usr/sbin/pgbouncer", [.. user, file]));
        await Wait.UntilAsync(() => bouncer.Output.Contains("process up") || bouncer.HasExited, () => bouncer.Output);
        Assert.False(bouncer.HasExited, bouncer.Output);
        cluster.Settings["ConnectionStrings__Postgres"] =
            $"Host=127.0.0.1;Port={port};Username={direct.Username};Database={direct.Database}";
    }
}
