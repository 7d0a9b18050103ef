using BatteryPlatform.Hosting;

namespace BatteryPlatform.Coordinator.Database;

internal sealed class RunDatabase(Settings settings)
    : Hosting.Databases.Database(settings, "runs", survivesPowerCuts: false)
{
    /// <summary>
    /// PostgreSQL ends a transaction that says nothing for this long. Otherwise a coordinator that is frozen or cut off
    /// would keep its locks, and so its run, for hours.
    /// </summary>
    public static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(15);

    public static long NowMs => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    public override string Ledger => "migrations";

    public static string LimitPauses(TimeSpan pause) =>
        $"SET LOCAL idle_in_transaction_session_timeout = {(int)Math.Min(pause.TotalMilliseconds, int.MaxValue)}";

    public Task<T> ReadAsync<T>(Func<RunRecords, Task<T>> read) => ConnectAsync(connection => read(new(connection)));

    /// <summary>Runs <paramref name="write"/> in one transaction.</summary>
    public Task<T> WriteAsync<T>(Func<RunRecords, Task<T>> write) => TransactAsync(async connection =>
    {
        var records = new RunRecords(connection);
        await records.AllowPauseAsync(LongestPause);
        return await write(records);
    });
}
