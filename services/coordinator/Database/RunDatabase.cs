using BatteryPlatform.Hosting;

namespace BatteryPlatform.Coordinator.Database;

internal sealed class RunDatabase(Settings settings)
    : Hosting.Databases.Database(settings, "runs", survivesPowerCuts: false)
{
    public static long NowMs => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    public override string Ledger => "migrations";

    public Task<T> ReadAsync<T>(Func<RunRecords, Task<T>> read) => ConnectAsync(connection => read(new(connection)));

    /// <summary>Runs <paramref name="write"/> in one transaction.</summary>
    public Task<T> WriteAsync<T>(Func<RunRecords, Task<T>> write) =>
        TransactAsync(connection => write(new(connection)));
}
