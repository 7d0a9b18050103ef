using BatteryPlatform.BatterySim.Trips;
using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Controllers.Driving;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Tests.Trips;

/// <summary>Random hilly trips with a stop, in every built-in vehicle, weather and strategy.</summary>
public class TripPropertyTests
{
    private const int Seeds = 42;

    private static readonly Scenario[] Vehicles = [.. BuiltIns.Names("vehicle")
        .Select(name => Examples.Read($"{{vehicle: {name}, drive: {{dataset_hours: 1}}}}"))];

    [Fact]
    public void Energy_balances_from_the_wheel_to_the_cell()
    {
        int slowed = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var run = new RandomTrip(seed);
            (Trip trip, List<TripRow> rows, Experiment battery) = run.Under(run.Scenario.Charge!.Strategy);
            RoadLoad road = trip.Model.Road;
            EnergyAccount account = trip.Plant.Energy;
            slowed += trip.SlowedS > 1 ? 1 : 0;

            // From the speeds and heights alone: the work at the wheels, and what the drivetrain takes for it.
            double wheelJ = 0;
            double tractionJ = 0;
            double flowJ = 0;
            foreach ((TripRow row, TripRow next) in rows.Zip(rows.Skip(1)))
            {
                double seconds = next.TimeS - row.TimeS;
                double speedMS = (row.SpeedMS + next.SpeedMS) / 2;
                double grade = run.Grade(row.DistanceM, next.DistanceM);
                double forceN = road.InertiaKg * (next.SpeedMS - row.SpeedMS) / seconds
                    + (road.RollingN + 9.81 * road.Vehicle.MassKg * grade) / Math.Sqrt(1 + grade * grade)
                    + (road.ViscousNSM + road.DragNS2M2 * speedMS) * speedMS;
                double hotelW = road.Vehicle.AuxiliaryW + 1000 * trip.Model.Heat.ElectricKw(row.Commands);
                double drawnW = row.PowerW + 1000 * row.Commands.ChargerKw - hotelW;
                double neededW = road.BatteryW(forceN, speedMS, hotelW) - hotelW;

                // A pack that takes no more leaves the rest to the friction brakes.
                tractionJ += seconds * (neededW < 0 ? Math.Clamp(drawnW, neededW, 0) : neededW);
                wheelJ += seconds * forceN * speedMS;
                flowJ += seconds * Math.Abs(forceN * speedMS);
            }

            double terminalsJ = tractionJ + account.AuxiliaryJ + account.ClimateJ - account.ChargerJ;
            Assert.Equal(wheelJ, account.WheelJ, 1e-3 * flowJ);
            Assert.Equal(terminalsJ, 3600 * battery.Now.EnergyWh, 1e-3 * flowJ);
            Assert.Equal(StoredJ(trip, rows), 3600 * (battery.Now.EnergyWh + battery.Now.LossWh), 1e-3 * flowJ);

            // The loss, the heater and the air account for the pack's temperature.
            HeatModel heat = trip.Model.Heat;
            double gainedKj = 3.6 * battery.Now.LossWh + rows.Zip(rows.Skip(1)).Sum(pair =>
                (pair.Second.TimeS - pair.First.TimeS)
                * heat.BatteryGainKw(pair.First.State.BatteryC, 0, pair.First.Commands));
            Assert.Equal(gainedKj / heat.BatteryKjK, rows[^1].State.BatteryC - rows[0].State.BatteryC, 0.01);
        }

        Assert.InRange(slowed, 3, Seeds - 3);
    }

    [Fact]
    public void Equal_commands_give_equal_temperatures_under_every_strategy()
    {
        for (int seed = 0; seed < Seeds; seed += 2)
        {
            var run = new RandomTrip(seed);
            (Trip given, List<TripRow> rows, _) = run.Under(run.Scenario.Charge!.Strategy);
            foreach (ChargeStrategy other in Enum.GetValues<ChargeStrategy>())
            {
                List<TripRow> again = run.Under(other, Recording(given, rows)).Rows;

                Assert.Equal(rows.Count, again.Count);
                Assert.All(rows.Zip(again), pair =>
                {
                    Assert.Equal(pair.First.State.BatteryC, pair.Second.State.BatteryC, 1e-4);
                    Assert.Equal(pair.First.State.Cabin.AirC, pair.Second.State.Cabin.AirC, 1e-4);
                });
            }
        }
    }

    [Fact]
    public void A_trip_gives_the_same_bits_alone_and_beside_others()
    {
        RandomTrip[] runs = [.. Enumerable.Range(0, 12).Select(seed => new RandomTrip(seed))];
        Experiment[] together = [.. runs.Select(run => run.NewTrip(ChargeStrategy.Thermostat, null, null).Alone())];

        Simulator.Run(together, default);

        Assert.All(runs.Zip(together), pair =>
            Assert.Equal(pair.First.Under(ChargeStrategy.Thermostat).Battery.Now, pair.Second.Now));
    }

    /// <summary>∫OCV·dq, by the trapezoid rule.</summary>
    private static double StoredJ(Trip trip, List<TripRow> rows)
    {
        Battery battery = trip.Model.Battery;
        using var ocv = new Physics.Cells.ParameterProbe(battery.Cell.Ocv);
        double Volts(TripRow row) => battery.Series * ocv.At(row.State.Soc, row.State.BatteryC);
        return 3600 * battery.CapacityAh * rows.Zip(rows.Skip(1)).Sum(pair =>
            (pair.First.State.Soc - pair.Second.State.Soc) * (Volts(pair.First) + Volts(pair.Second)) / 2);
    }

    private static RecordedController Recording(Trip trip, List<TripRow> rows)
    {
        double[] Watts(Func<Commands, double> kilowatts) => [.. rows.Select(row => 1000 * kilowatts(row.Commands))];
        return new RecordedController(
            new Table(
                ("time_s", [.. rows.Select(row => row.TimeS)]),
                ("charger_w", Watts(set => set.ChargerKw)),
                ("battery_cooling_w", Watts(set => set.BatteryCoolingKw - set.BatteryHeatingKw)),
                ("battery_heating_w", Watts(set => set.BatteryHeatingKw)),
                ("cabin_cooling_w", Watts(set => set.CabinCoolingKw - set.CabinHeatingKw)),
                ("cabin_heating_w", Watts(set => set.CabinHeatingKw))),
            new Table(
                ("time_s", [.. trip.Sessions.Select(session => session.StartS)]),
                ("duration_s", [.. trip.Sessions.Select(session => session.DurationS)])));
    }

    private sealed class RandomTrip
    {
        private readonly DriveCycle _cycle;
        private readonly Stop _stop;

        public RandomTrip(int seed)
        {
            var random = new Random(seed);
            double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());
            Scenario = Vehicles[seed % Vehicles.Length] with
            {
                AmbientC = Between(-20, 42),
                InitialSoc = Between(0.45, 0.9),
                Charge = new() { Strategy = (ChargeStrategy)(seed / Vehicles.Length % 3) },
            };
            double[] distanceM = [.. Enumerable.Range(0, 9).Select(point => 1000.0 * point)];
            double heightM = 0;
            Road = new RoadProfile(
                distanceM,
                [.. distanceM.Select(_ => heightM += Between(-60, 90))],
                [.. distanceM.Select(_ => Between(10, 40))]);
            var drive = new Drive(
                Road, [4000], new RoadLoad(Scenario.Vehicle!, Scenario.AmbientC), new() { Driver = (Driver)(seed % 3) },
                seed);
            SpeedTrace trace = drive.Trace;
            _cycle = new DriveCycle(trace.TimeS, trace.SpeedMS, trace.Grade, trace.DistanceM);
            int row = _cycle.RowAt(drive.ChargingTimesS[0]);
            _stop = new Stop(row, Between(20, 150), Scenario.InitialSoc.Value, 0.1, Between(0, 90));
        }

        public Scenario Scenario { get; }

        public RoadProfile Road { get; }

        /// <summary>Rise over run.</summary>
        public double Grade(double fromM, double toM)
        {
            double HeightM(double atM) => RunningIntegral.Interpolate(Road.DistanceM, Road.HeightM, atM);
            return toM - fromM > 1e-6 ? (HeightM(toM) - HeightM(fromM)) / (toM - fromM) : 0;
        }

        public Trip NewTrip(ChargeStrategy strategy, ITripController? controller, RowList<TripRow>? rows)
        {
            Scenario scenario = Scenario with { Charge = new() { Strategy = strategy } };
            var model = new VehicleModel(scenario, Battery.Of(scenario), hasCabin: true);
            controller ??= new Strategy(model, scenario.Charge, new DiskFiles()).NewController(default);
            return new Trip(model, _cycle, [_stop], controller) { Rows = rows };
        }

        public (Trip Trip, List<TripRow> Rows, Experiment Battery) Under(
            ChargeStrategy strategy, ITripController? controller = null)
        {
            var rows = new RowList<TripRow>();
            Trip trip = NewTrip(strategy, controller, rows);
            Experiment battery = Simulator.Run(trip.Alone());
            Assert.False(trip.IsStranded);
            return (trip, [.. rows], battery);
        }
    }
}
