using Dapper;
using Npgsql;

namespace BatteryPlatform.Tests.Telemetry;

/// <summary>Two copies of soc-estimator behind PgBouncer, with mosquitto.</summary>
[Collection(nameof(Servers))]
public sealed class ScaleOutTests(Servers servers) : IAsyncLifetime
{
    private const int Cars = 100;

    private readonly Sandbox _box = new();
    private Cluster _cluster = null!;
    private Mosquitto _broker = null!;
    private NpgsqlConnection _database = null!;

    public async ValueTask InitializeAsync()
    {
        _cluster = new Cluster(await servers.NewClusterAsync(_box));
        _cluster.Settings.Remove("ConnectionStrings__RabbitMq");
        await (_broker = new Mosquitto(_box)).StartAsync();
        _cluster.Settings["ConnectionStrings__Mqtt"] = _broker.Url;
        _database = new NpgsqlConnection(_cluster.Settings["ConnectionStrings__Postgres"]);
        await PgBouncer.StartAsync(_cluster, _box);
    }

    public async ValueTask DisposeAsync()
    {
        await _database.DisposeAsync();
        _cluster.Dispose();
        _broker.Dispose();
        _box.Dispose();
    }

    [Fact]
    public async Task A_frozen_leaders_shares_and_mqtt_move_and_nothing_counts_twice_when_it_wakes()
    {
        (Child frozen, Served first, Served second) = await StartTwoAsync();
        await first.SendAsync<LiveVehicle>("PUT", "/api/v1/fleet/defaults", Lines.Pack);
        await second.PostAsync(All(0, 50));
        await _broker.PublishAsync("battery/telemetry", Lines.Of("mqtt", 0, 50).Split('\n'));

        Task<TelemetryReceipt> cutOff = first.PostAsync(All(50, 50));
        await Task.Delay(20);
        await frozen.SignalAsync("STOP");
        await _broker.PublishAsync("battery/telemetry", Lines.Of("mqtt", 50, 50).Split('\n'));
        await second.PostAsync(All(50, 60));
        await Wait.UntilAsync(async () => (await second.VehicleAsync("mqtt")).Samples == 100, () => _cluster.Logs);
        await frozen.SignalAsync("CONT");
        await ((Task)cutOff).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        await UntilSharedAsync();
        await first.PostAsync(All(110, 40));

        VehiclePage page = await first.GetAsync<VehiclePage>($"/api/v1/vehicles?limit={Cars}");
        Assert.Equal(Cars + 1, page.Total);
        Assert.Equal([150], page.Vehicles.Select(car => car.Samples).Distinct());
        Assert.Single(page.Vehicles.DistinctBy(car => car.Soc));
        Assert.Equal(150, (await second.HistoryAsync("car3")).Rows.Count);
        await second.AssertCleanAsync("car7", 150);
        await first.AssertCleanAsync("mqtt", 100);
    }

    [Fact]
    public async Task The_locks_of_a_copy_that_froze_within_a_transaction_are_broken()
    {
        (Child frozen, _, Served second) = await StartTwoAsync();
        await frozen.SignalAsync("STOP");

        // This stands for the frozen copy's own transaction, which a test cannot stop at will.
        string holder = await _database.QuerySingleAsync<string>("SELECT holder FROM fleet_shares WHERE share = 0");
        await _database.OpenAsync();
        await _database.ExecuteAsync($"""
            BEGIN; SET LOCAL application_name = 'battery fleet {holder}';
            SELECT * FROM fleet_shares WHERE holder = '{holder}' FOR UPDATE SKIP LOCKED
            """);

        await second.SendAsync<LiveVehicle>("PUT", "/api/v1/fleet/defaults", Lines.Pack);
        Assert.Equal(Cars, (await second.PostAsync(All(0, 1))).Accepted);
        await Assert.ThrowsAnyAsync<NpgsqlException>(() => _database.ExecuteAsync("COMMIT"));
    }

    private static string All(int first, int count) =>
        string.Join('\n', Enumerable.Range(0, Cars).Select(car => Lines.Of($"car{car}", first, count)));

    private async Task<(Child Leader, Served First, Served Second)> StartTwoAsync()
    {
        Child leader = await _cluster.ServeAsync("soc-estimator");
        await Wait.UntilAsync(() => _database.ExecuteScalarAsync<bool>(
            "SELECT COUNT(*) = 1 FROM fleet_notes WHERE name LIKE 'mqtt session%'"));
        Child other = await _cluster.ServeAsync("soc-estimator");
        await UntilSharedAsync();
        return (leader, new Served(await leader.UrlAsync()), new Served(await other.UrlAsync()));
    }

    private Task UntilSharedAsync() => Wait.UntilAsync(
        async () => (await _database.QueryAsync<long>("SELECT COUNT(holder) FROM fleet_shares GROUP BY holder"))
            .SequenceEqual([16, 16]),
        () => _cluster.Logs);
}
