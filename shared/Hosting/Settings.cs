using Microsoft.Extensions.Configuration;

namespace BatteryPlatform.Hosting;

/// <summary>How a process is set up. Only this differs between an embedded run and a cluster.</summary>
internal sealed class Settings(IConfiguration configuration)
{
    public const string GatewayUrl = "http://127.0.0.1:5080";
    public const string CoordinatorUrl = "http://127.0.0.1:5081";
    public const string EstimatorUrl = "http://127.0.0.1:5082";
    public const string AnyLoopbackPort = "http://127.0.0.1:0";

    public IConfiguration Configuration => configuration;

    public string Home => Path.GetFullPath(this["BATTERY_HOME"]
        ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".battery"));

    public string? ApiKey => this["BATTERY_API_KEY"];

    public string? RabbitMq => this["ConnectionStrings:RabbitMq"];

    public string? Mqtt => this["ConnectionStrings:Mqtt"];

    public string? Postgres => this["ConnectionStrings:Postgres"];

    public string Artifacts => this["ConnectionStrings:Artifacts"] ?? Path.Combine(Home, "artifacts");

    /// <summary>Where a gateway finds the coordinators.</summary>
    public string[] CoordinatorUrls => Split(this["BATTERY_COORDINATOR_URLS"] ?? CoordinatorUrl);

    public string[] EstimatorUrls => Split(this["BATTERY_ESTIMATOR_URLS"] ?? EstimatorUrl);

    /// <summary>A setting, with null for one that is empty.</summary>
    public string? this[string key] => configuration[key] is { Length: > 0 } value ? value : null;

    public static Settings FromEnvironment() => new(new ConfigurationBuilder().AddEnvironmentVariables().Build());

    public static string[] Split(string list) =>
        list.Split([';', ','], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    /// <exception cref="SetupException">It is not a number above 0.</exception>
    public double Number(string key, double absent) => this[key] is not { } text ? absent
        : double.TryParse(text, out double number) && number is > 0 and < 1e12 ? number
        : throw new SetupException($"{key} is {text}, but it must be a number above 0.");

    public Settings With(string key, string? value) => new(
        new ConfigurationBuilder().AddConfiguration(configuration).AddInMemoryCollection([new(key, value)]).Build());
}

/// <summary>A process cannot start as it is set up. The message tells the operator what to change.</summary>
internal sealed class SetupException(string message, Exception? cause = null) : Exception(message, cause);
