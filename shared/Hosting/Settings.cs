using System.Collections.Concurrent;
using Microsoft.Extensions.Configuration;

namespace BatteryPlatform.Hosting;

/// <summary>How a process is set up. Only this differs between an embedded run and a cluster.</summary>
internal sealed record Settings(IConfiguration Configuration)
{
    public const string GatewayUrl = "http://127.0.0.1:5080";
    public const string AnyLoopbackPort = "http://127.0.0.1:0";

    private readonly ConcurrentDictionary<string, string> _files = [];

    public string Home => Path.GetFullPath(this["BATTERY_HOME"]
        ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".battery"));

    public string? ApiKey => this["BATTERY_API_KEY"];

    public string? RabbitMq => this["ConnectionStrings:RabbitMq"];

    public string? Mqtt => this["ConnectionStrings:Mqtt"];

    public string? Postgres => this["ConnectionStrings:Postgres"];

    public string Artifacts => this["ConnectionStrings:Artifacts"] ?? Path.Combine(Home, "artifacts");

    /// <summary>
    /// For each service behind a gateway, the setting that lists its copies, and where it listens by default.
    /// </summary>
    public static IReadOnlyDictionary<string, (string Key, string Url)> Behind { get; } = new Dictionary<string,
        (string, string)>
    {
        ["coordinator"] = ("BATTERY_COORDINATOR_URLS", "http://127.0.0.1:5081"),
        ["soc-estimator"] = ("BATTERY_ESTIMATOR_URLS", "http://127.0.0.1:5082"),
        ["battery-sim"] = ("BATTERY_SIMULATOR_URLS", "http://127.0.0.1:5083"),
    };

    /// <summary>The process stays, and is not there for one command.</summary>
    public bool IsServer { get; init; } = true;

    /// <summary>It stays, and shares a broker with other processes.</summary>
    public bool IsClusterNode => IsServer && RabbitMq is not null;

    /// <summary>Another host of this process exports the metrics, which all its hosts share.</summary>
    public bool IsBehindOwnGateway { get; init; }

    /// <summary>A setting, or else what the file holds that KEY_FILE names. It is null if it is empty.</summary>
    /// <exception cref="SetupException">That file cannot be read.</exception>
    public string? this[string key]
    {
        get
        {
            if (Configuration[key] is { Length: > 0 } value)
            {
                return value;
            }

            return Configuration[$"{key}_FILE"] is { Length: > 0 } path
                ? _files.GetOrAdd(path, _ => ReadFile($"{key.Replace(":", "__")}_FILE", path))
                : null;
        }
    }

    public static Settings FromEnvironment() => new(new ConfigurationBuilder().AddEnvironmentVariables().Build());

    public static string[] Split(string list) =>
        list.Split([';', ',', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    /// <exception cref="SetupException">It is not a number above 0.</exception>
    public double Number(string key, double absent) => this[key] is not { } text ? absent
        : double.TryParse(text, out double number) && number is > 0 and < 1e12 ? number
        : throw new SetupException($"{key} is {text}, but it must be a number above 0.");

    /// <exception cref="SetupException">It is neither true nor false.</exception>
    public bool Flag(string key) => this[key]?.ToLowerInvariant() switch
    {
        null or "false" or "0" => false,
        "true" or "1" => true,
        _ => throw new SetupException($"{key} is {this[key]}, but it must be true or false."),
    };

    public string[] UrlsOf(string service) => Split(this[Behind[service].Key] ?? Behind[service].Url);

    /// <summary>Says whether OTLP is to carry a signal: TRACES, METRICS or LOGS.</summary>
    public bool Exports(string signal) => this[$"OTEL_{signal}_EXPORTER"] != "none"
        && (this[$"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT"] ?? this["OTEL_EXPORTER_OTLP_ENDPOINT"]) is not null;

    public Settings With(string key, string? value) => this with
    {
        Configuration = new ConfigurationBuilder().AddConfiguration(Configuration)
            .AddInMemoryCollection([new(key, value)]).Build(),
    };

    /// <summary>A record would print its secrets.</summary>
    public override string ToString() => nameof(Settings);

    /// <summary>An empty file is refused, since a server would take it for no key and no password.</summary>
    private static string ReadFile(string key, string path)
    {
        try
        {
            return File.ReadAllText(path).Trim() is { Length: > 0 } text
                ? text
                : throw new SetupException($"{key} names {path}, which is empty.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new SetupException($"{key} names a file that cannot be read: {error.Message}");
        }
    }
}

/// <summary>A process cannot start as it is set up. The message tells the operator what to change.</summary>
internal sealed class SetupException(string message, Exception? cause = null) : Exception(message, cause);
