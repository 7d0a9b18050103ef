using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Controllers.Mpc;
using BatteryPlatform.Formats;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Tests.Trips;

/// <summary>What points and stages share must not change what they give.</summary>
public sealed class SharedWorkTests : IDisposable
{
    private const string TripWithAStop = """
        vehicle: nissan-leaf-40kwh
        initial_soc: 0.25
        ambient_c: 5
        route: {map: road.osm, from: [0, 0], to: [0, 0.4]}
        drive: {traffic: 1.1}
        simulate: {}

        """;

    private readonly Sandbox _box = new();

    public SharedWorkTests() => _box.Write("road.osm", Roads.Straight(pieces: 4, 0.1, kmH: 100, 50));

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Points_that_share_a_road_but_not_a_drive_each_get_their_own()
    {
        string[] cases =
        [
            "{seed: 0}", "{seed: 1}", "{drive.driver: brisk}", "{drive.traffic: 1.3}", "{vehicle.max_power_kw: 20}",
            "{vehicle.max_power_kw: 20, ambient_c: 30}", "{initial_soc: 0.9}", "{charge.strategy: mpc}",
        ];
        string Sweep(IEnumerable<string> some) =>
            TripWithAStop + $"charge: {{}}\nsweep: {{cases: [{string.Join(", ", some)}]}}";
        using var other = new Sandbox();
        other.Write("road.osm", Roads.Straight(pieces: 4, 0.1, kmH: 100, 50));

        Csv forwards = (await _box.RunOkAsync(Sweep(cases))).Results;
        Csv backwards = (await other.RunOkAsync(Sweep(cases.Reverse()))).Results;

        foreach (string column in (string[])["route.duration_s", "drive.wheel_wh", "simulate.final_soc"])
        {
            Assert.Equal(forwards[column], backwards[column].Reverse());
        }
    }

    [Fact]
    public async Task The_planners_decisions_are_those_that_the_charge_stage_would_make()
    {
        // Any surprise for the controller has the charge stage solve for itself, even one too small to matter.
        Csv rows = (await _box.RunOkAsync(TripWithAStop + """
            charge: {strategy: mpc}
            sweep: {charge.plant.arrival_error_s: [0, 1e-9, 900]}
            """)).Results;

        Assert.Equal(rows["charge.solves"][1], rows["charge.solves"][0]);
        Assert.Equal(rows["charge.duration_s"][1], rows["charge.duration_s"][0], 1e-3);
        Assert.Equal(rows["charge.climate_wh"][1], rows["charge.climate_wh"][0], 1e-2);
        Assert.NotEqual(rows["charge.iterations"][2], rows["charge.iterations"][0]);
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(1.001, false)]
    public void A_playback_is_faithful_only_on_the_vehicle_that_it_was_recorded_on(double scale, bool isFaithful)
    {
        Scenario scenario = Examples.Read("{vehicle: compact-40kwh, initial_soc: 0.3, charge: {strategy: mpc}}");
        Trip Run(double resistanceScale, Func<VehicleModel, ITripController> controller)
        {
            ChargeSettings charge = scenario.Charge! with { Plant = new() { ResistanceScale = resistanceScale } };
            var model = new VehicleModel(scenario with { Charge = charge }, Battery.Of(scenario), hasCabin: true);
            var trip = new Trip(model, DriveCycle.None, [new Stop(0, 50, 0.5, 0.1, 90)], controller(model));
            Simulator.Run(trip.Alone());
            return trip;
        }

        Trip solved = Run(1, model => new Strategy(model, scenario.Charge!, new DiskFiles()).NewController(default));
        var playback = new MpcPlayback(
            MpcDecision.FromTable(MpcDecision.ToTable(((MpcController)solved.Controller).Decisions)));
        Trip played = Run(scale, _ => playback);

        Assert.Equal(isFaithful, playback.IsFaithful);
        Assert.Equal(isFaithful, solved.Sessions.SequenceEqual(played.Sessions));
    }

    [Fact]
    public void Recent_values_drop_the_one_that_was_used_longest_ago()
    {
        var recent = new RecentValues<char, OneByte>(mostBytes: 2);
        string made = "";

        foreach (char key in "abacab")
        {
            recent.GetOrAdd(key, () =>
            {
                made += key;
                return new OneByte();
            });
        }

        Assert.Equal("abcb", made);
    }

    [Fact]
    public void Rows_on_pages_that_were_used_before_are_their_own()
    {
        var rows = new RowList<double>();
        foreach (int count in (int[])[1000, 513])
        {
            for (int row = 0; row < count; row++)
            {
                rows.Append() = count + row;
            }

            Assert.Equal(Enumerable.Range(count, count).Select(value => (double)value), rows.Column((in row) => row));
            rows.Release();
        }
    }

    private sealed class OneByte : ISized
    {
        public long Bytes => 1;
    }
}
