using System.IO.Compression;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Tests.Telemetry;
using Microsoft.Data.Sqlite;

namespace BatteryPlatform.Tests.Promises;

/// <summary>Each folder in Samples was written by one release, with the script make, and is never changed.</summary>
public sealed class StoredFormatTests : IDisposable
{
    private readonly Sandbox _box = new();

    public static TheoryData<string> Releases =>
        [.. Directory.GetDirectories(Sample("")).Select(folder => Path.GetFileName(folder))];

    public void Dispose() => _box.Dispose();

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task An_old_home_gives_its_runs_and_vehicles_whole(string release)
    {
        await ZipFile.ExtractToDirectoryAsync(Sample($"{release}/home.zip"), _box.Path("home"));
        Csv then = new(Sample($"{release}/results.csv"));
        JsonNode vehicle = JsonNode.Parse(await File.ReadAllTextAsync(Sample($"{release}/live.json")))!;

        Outcome now = (await _box.ExportAsync("runs", "export", "last")).Ok();
        await using Served server = await Served.StartAsync(_box);

        Assert.All(then.Header, column => Assert.Equal(then.Texts(column), now.Results.Texts(column)));
        Assert.Equal(new Csv(Sample($"{release}/charge.csv"))["soc"], now.Table("charge")["soc"][..199]);
        Assert.Equal((double)vehicle["soc"]!, (await server.VehicleAsync("car")).Soc!.Value, 1e-9);
    }

    /// <summary>Its vehicles lie partly in saved states and partly in the journal, where one is removed.</summary>
    [Fact]
    public async Task An_old_fleet_goes_on_where_it_stopped()
    {
        await ZipFile.ExtractToDirectoryAsync(Sample("0.1.0/fleet-home.zip"), _box.Path("home"));
        VehiclePage then = JsonSerializer.Deserialize<VehiclePage>(
            await File.ReadAllTextAsync(Sample("0.1.0/fleet.json")), ContractJson.Options)!;
        await using Served server = await Served.StartAsync(_box);

        VehiclePage now = await server.GetAsync<VehiclePage>("/api/v1/vehicles");
        VehicleStatus same = await server.PutAsync("a", """{"cell": "example-18650", "health": 0.9}""");
        TelemetryReceipt more = await server.PostAsync(
            $$"""{"time": {{same.Time + 1}}, "mv": 3800, "current_a": 0}""", "?mapping=ovms&vehicle=a");

        Assert.Equal(["a", "b", "d"], now.Vehicles.Select(car => car.Vehicle));
        Assert.All(then.Vehicles.Zip(now.Vehicles), pair =>
        {
            Assert.Equal((pair.First.Time, pair.First.Samples), (pair.Second.Time, pair.Second.Samples));
            Assert.Equal(pair.First.Soc!.Value, pair.Second.Soc!.Value, 1e-6);
        });
        Assert.Equal(then.Vehicles[0].Samples, same.Samples);
        Assert.Equal((1, 3.8), (more.Accepted, (await server.VehicleAsync("a")).VoltageV));
    }

    [Fact]
    public async Task An_old_sweep_whose_points_shared_a_route_is_exported_as_it_ran()
    {
        await ZipFile.ExtractToDirectoryAsync(Sample("0.1.0/trips-home.zip"), _box.Path("home"));
        Csv then = new(Sample("0.1.0/trips-results.csv"));

        Outcome now = (await _box.ExportAsync("runs", "export", "last")).Ok();

        Assert.All(then.Header, column => Assert.Equal(then.Texts(column), now.Results.Texts(column)));
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Old_scenario_cell_vehicle_and_estimator_files_give_the_same_results(string release)
    {
        Csv then = new(Sample($"{release}/results.csv"));

        foreach (string scenario in new[] { "typed.yaml", "scenario.yaml" })
        {
            Csv now = (await _box.ExportAsync("run", Sample($"{release}/{scenario}"))).Ok().Results;
            Assert.All(["drive.energy_wh", "charge.duration_s", "simulate.min_soc"], column =>
                Assert.Equal(then[column], now[column], (a, b) => Math.Abs(a / b - 1) < 1e-4));

            // The network reads the temperature, which in 0.1.0 was a lone cell's and not the pack's.
            Assert.Equal(1, now["estimate.soc_rmse_pct"][0] / then["estimate.soc_rmse_pct"][0], 1e-4);
            Assert.Equal(1, now["estimate.soc_rmse_pct"][1] / then["estimate.soc_rmse_pct"][1], 0.01);
        }
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public void Old_messages_lose_no_field(string release) => Assert.All(
        JsonNode.Parse(File.ReadAllText(Sample($"{release}/messages.json")))!.AsObject(),
        sent =>
        {
            JsonSerializerOptions wire = MassTransit.Serialization.SystemTextJsonMessageSerializer.Options;
            Type type = typeof(Scenario).Assembly.GetType($"BatteryPlatform.Contracts.{sent.Key}", throwOnError: true)!;
            JsonNode again = JsonSerializer.SerializeToNode(sent.Value.Deserialize(type, wire), wire)!;
            Assert.All(sent.Value!.AsObject(), field => Assert.Equal($"{field.Value}", $"{again[field.Key]}"));
        });

    [Theory]
    [InlineData("typed.yaml")]
    [InlineData("cell.json")]
    [InlineData("vehicle.yaml")]
    [InlineData("estimator.json")]
    public async Task A_newer_file_is_refused(string newer)
    {
        foreach (string file in Directory.GetFiles(Sample("0.1.0")))
        {
            File.Copy(file, _box.Path(Path.GetFileName(file)));
        }

        _box.Write(newer, System.Text.RegularExpressions.Regex.Replace(
            await File.ReadAllTextAsync(_box.Path(newer)), "(?<=version\"?: ?)1", "99"));

        Assert.Contains(
            "Upgrade BatteryPlatform", (await _box.ExportAsync("run", _box.Path("typed.yaml"))).Refusal()[0]);
    }

    [Fact]
    public async Task A_newer_database_or_artifact_is_refused()
    {
        await ZipFile.ExtractToDirectoryAsync(Sample("0.1.0/home.zip"), _box.Path("home"));
        await using (var database = new SqliteConnection($"Data Source={_box.Path("home/runs.db")};Pooling=false"))
        {
            await database.OpenAsync();
            await new SqliteCommand("INSERT INTO migrations VALUES ('999-later.sql')", database).ExecuteNonQueryAsync();
        }

        static MemoryStream Bytes(string text) => new(Encoding.ASCII.GetBytes(text));
        Func<object>[] reads =
        [
            () => RunPlan.Read(Bytes("""{"version": 99, "axes": 0}""")),
            () => Manifest.Read(Bytes("""{"version": 99}""")),
            () => TableCodec.Read(new BinaryReader(Bytes("BPT\x63"))),
        ];

        Assert.Contains("A newer release", (await _box.CommandAsync("runs", "list")).Refusal()[0]);
        Assert.All(reads, read => Assert.Contains("has version 99", Assert.Throws<InputException>(read).Message));
    }

    private static string Sample(string path) => Repository.Path($"tests/Promises/Samples/{path}");
}
