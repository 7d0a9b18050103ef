using System.Collections.Concurrent;
using BatteryPlatform.SocEstimator.Live.Brokers;
using MQTTnet;
using MQTTnet.Protocol;

namespace BatteryPlatform.Tests.Telemetry;

public sealed class MosquittoTests : IAsyncLifetime
{
    private readonly Sandbox _box = new();
    private Mosquitto _broker = null!;
    private Served? _server;

    private Served Server => _server!;

    public async ValueTask InitializeAsync()
    {
        await (_broker = new Mosquitto(_box)).StartAsync();
        _box.Environment["ConnectionStrings__Mqtt"] = _broker.Url;
        _box.Environment["BATTERY_MQTT_TOPICS"] = "battery/telemetry/+, bare/{vehicle}=bare, "
            + "ovms/+/{vehicle}/metric/#=ovms, N/{vehicle}/#=victron, nobody/{vehicle}";
        await StartAsync();
        await Server.SendAsync<LiveVehicle>("PUT", "/api/v1/fleet/defaults", Lines.Pack);
        await Server.SendAsync<FieldMapping>("PUT", "/api/v1/mappings/bare", "{}");
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _broker.Dispose();
        _box.Dispose();
    }

    [Fact]
    public async Task A_burst_is_taken_whole()
    {
        await _broker.PublishAsync("battery/telemetry/car", Lines.Of("car", 0, 10_000).Split('\n'));

        await UntilAsync("car", car => car.Samples == 10_000);
        await Server.AssertCleanAsync("car", 10_000);
    }

    [Fact]
    public async Task What_the_broker_drops_while_the_service_is_away_is_noticed()
    {
        await Wait.UntilAsync(async () => (await StatusAsync()).Replace(" ", "").Contains("mqttlossesup"));
        await StopAsync();
        await _broker.PublishAsync("battery/telemetry/car", Lines.Of("car", 0, 1500).Split('\n'));
        await Task.Delay(2500);
        await StartAsync();

        AlertPage page = null!;
        await Wait.UntilAsync(async () => (page = await Server.GetAsync<AlertPage>("/api/v1/alerts")).Total > 0);
        await UntilAsync("car", car => car.Samples == 1000);
        Assert.Equal(AlertKind.Lost, page.Alerts[0].Kind);
        Assert.Contains("dropped 500 messages", page.Alerts[0].Message);
    }

    [Fact]
    public async Task Messages_with_no_time_that_queued_during_a_restart_all_count_in_their_order()
    {
        static string Bare(int index) => $$"""{"voltage_v": {{380 - index / 100.0}}, "current_a": 3}""";
        await StopAsync();
        await _broker.PublishAsync("bare/car", Enumerable.Range(0, 800).Select(Bare));
        await StartAsync();

        VehicleStatus car = await UntilAsync("car", car => car.Soc is not null);

        IReadOnlyList<HistoryEntry> rows = (await Server.HistoryAsync("car")).Rows;
        Assert.Equal((800, 0), (car.Samples, car.Duplicates));
        Assert.Equal(
            Enumerable.Range(0, 800).Select(index => Math.Round(380 - index / 100.0, 2)),
            rows.Select(row => row.VoltageV!.Value));
    }

    [Fact]
    public async Task Retained_values_count_once()
    {
        await _broker.PublishAsync("ovms/me/leaf/metric/v/b/voltage", ["371.2"], retain: true);
        await _broker.PublishAsync("ovms/me/leaf/metric/v/b/current", ["2.5"], retain: true);
        await _broker.PublishAsync("ovms/me/leaf/metric/v/b/12v/voltage", ["12.6"], retain: true);
        await _broker.PublishAsync("ovms/me/leaf/metric/v/c/state", ["charging"], retain: true);
        VehicleStatus before = await UntilAsync("leaf", car => car.Soc is not null);
        await StopAsync();
        await StartAsync();

        VehicleStatus after = await UntilAsync("leaf", car => car.Duplicates == 2);

        Assert.Equal((2, 371.2, 2.5), (before.Samples, before.VoltageV, before.CurrentA));
        Assert.Equal((2, before.Time, before.Soc), (after.Samples, after.Time, after.Soc));
    }

    [Fact]
    public async Task Victrons_battery_is_told_from_its_chargers_and_what_gave_no_reading_is_shown()
    {
        await _broker.PublishAsync("N/c0ffee/battery/279/Dc/0/Voltage", ["""{"value": 370.5}"""]);
        await _broker.PublishAsync("N/c0ffee/system/0/Dc/Battery/Current", ["""{"value": 2}"""]);
        await _broker.PublishAsync("N/c0ffee/solarcharger/288/Dc/0/Current", ["""{"value": 30}"""]);

        string status = "";
        await Wait.UntilAsync(async () => (status = await StatusAsync()).Contains("found no reading"));

        VehicleStatus bank = await UntilAsync("c0ffee", car => car.Soc is not null);
        Assert.Equal((370.5, -2), (bank.VoltageV, bank.CurrentA));
        Assert.Contains("""N/c0ffee/solarcharger/288/Dc/0/Current: {"value": 30}""", status);
        Assert.Contains("mqtt nobody/{vehicle} has matched no topic yet.", status);
    }

    [Fact]
    public async Task An_alert_that_is_raised_while_the_broker_is_down_is_sent_later_even_after_a_restart()
    {
        MqttClientOptions lasting =
            MqttBroker.Options(_box.Settings).WithClientId("listener").WithCleanSession(false).Build();
        using (IMqttClient first = new MqttClientFactory().CreateMqttClient())
        {
            await first.ConnectAsync(lasting);
            await first.SubscribeAsync("battery/alerts/#", MqttQualityOfServiceLevel.AtLeastOnce);
        }

        await _broker.StopAsync();
        await Server.PostAsync(Lines.Line("car", 0).Replace(":21", ":90"));
        await Wait.UntilAsync(async () => (await StatusAsync()).Contains("mqtt out is down"));
        await StopAsync();
        await _broker.StartAsync();
        await StartAsync();

        ConcurrentQueue<string> heard = [];
        using IMqttClient listener = new MqttClientFactory().CreateMqttClient();
        listener.ApplicationMessageReceivedAsync += got => Task.Run(() => heard.Enqueue(got.ApplicationMessage.Topic));
        await listener.ConnectAsync(lasting);
        await Wait.UntilAsync(() => !heard.IsEmpty);
        Assert.Equal(["battery/alerts/car"], heard);
    }

    private async Task StartAsync()
    {
        _server = await Served.StartAsync(_box);
        long started = Environment.TickCount64;

        // The status of the process before stands for a moment.
        await Wait.UntilAsync(async () =>
            (await StatusAsync()).Replace(" ", "").Contains("nobody/{vehicle}up")
            && Environment.TickCount64 > started + 3000);
    }

    private async Task StopAsync()
    {
        await (_server?.DisposeAsync() ?? ValueTask.CompletedTask);
        _server = null;
    }

    private async Task<string> StatusAsync() => (await _box.CommandAsync("status", "--server", Server.Url)).Out;

    private async Task<VehicleStatus> UntilAsync(string id, Func<VehicleStatus, bool> done)
    {
        VehicleStatus? car = null;
        await Wait.UntilAsync(
            async () =>
            {
                car = (await Server.GetAsync<VehiclePage>("/api/v1/vehicles")).Vehicles
                    .FirstOrDefault(each => each.Vehicle == id);
                return car is not null && done(car);
            },
            () => $"{car}");
        return car!;
    }
}
