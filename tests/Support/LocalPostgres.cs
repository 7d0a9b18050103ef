namespace BatteryPlatform.Tests.Support;

/// <summary>Debian's PostgreSQL, with a folder and a port of its own.</summary>
internal sealed class LocalPostgres : IServer
{
    private readonly string _folder = Directory.CreateTempSubdirectory("battery-postgres-").FullName;
    private readonly int _port = Child.FreePort();

    public string ConnectionString => $"Host=127.0.0.1;Port={_port};Username=postgres";

    private string Data => $"{_folder}/data";

    public async Task StartAsync()
    {
        if (!Directory.Exists(Data))
        {
            await (Environment.IsPrivilegedProcess ? Child.RunAsync("chown", "postgres", _folder) : Task.CompletedTask);
            await RunAsync(
                "initdb", "-D", Data, "-A", "trust", "-U", "postgres", "-E", "UTF8", "--no-locale", "--no-sync");
        }

        string options = $"-p {_port} -k {_folder} -c listen_addresses=127.0.0.1";
        await RunAsync("pg_ctl", "-D", Data, "-l", $"{_folder}/log", "-w", "-o", options, "start");
    }

    /// <summary>From now on it takes only TLS, from clients with a certificate of that authority.</summary>
    public async Task DemandTlsAsync(string certificate, string key, string authority)
    {
        await StopAsync();
        await File.WriteAllTextAsync(
            $"{Data}/pg_hba.conf", "hostssl all all 127.0.0.1/32 trust clientcert=verify-ca\n");
        await File.AppendAllTextAsync($"{Data}/postgresql.conf", "ssl = on\nssl_ca_file = 'root.crt'\n");
        string[] owner = Environment.IsPrivilegedProcess ? ["-o", "postgres"] : [];
        await Child.RunAsync("install", [.. owner, "-m", "600", certificate, $"{Data}/server.crt"]);
        await Child.RunAsync("install", [.. owner, "-m", "600", key, $"{Data}/server.key"]);
        await Child.RunAsync("install", [.. owner, "-m", "600", authority, $"{Data}/root.crt"]);
        await StartAsync();
    }

    public Task StopAsync() => RunAsync("pg_ctl", "-D", Data, "-m", "immediate", "-w", "stop");

    public async ValueTask DisposeAsync()
    {
        await (File.Exists($"{Data}/postmaster.pid") ? StopAsync() : Task.CompletedTask);
        Directory.Delete(_folder, recursive: true);
    }

    /// <summary>A connection string in the form that PostgreSQL's own tools take.</summary>
    public static string UrlOf(string connectionString)
    {
        var parts = new Npgsql.NpgsqlConnectionStringBuilder(connectionString);
        return $"postgresql://{parts.Username}:{parts.Password}@{parts.Host}:{parts.Port}/{parts.Database}";
    }

    public static string Tool(string name) => Directory.GetDirectories("/usr/lib/postgresql")
        .Select(version => $"{version}/bin/{name}").Where(File.Exists).Max()!;

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static Task<string> RunAsync(string tool, params string[] args) => Environment.IsPrivilegedProcess
        ? Child.RunAsync("runuser", ["-u", "postgres", "--", Tool(tool), .. args])
        : Child.RunAsync(Tool(tool), args);
}
