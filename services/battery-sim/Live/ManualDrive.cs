using BatteryPlatform.Formats;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.BatterySim.Live;

/// <summary>Moves the vehicle of every other stage by a pedal, with its thermostat on.</summary>
/// <remarks>A pack with a spread is driven as its mean cell.</remarks>
internal sealed class ManualDrive(Scenario scenario) : ISized
{
    private const double BrakeMS2 = 5, LongestStepS = 0.25;
    private const int Halvings = 30;

    /// <summary>After the cell's rows, a state holds the cabin's air and trim, the current and the speed.</summary>
    private const int VehicleValues = 4;

    private readonly VehicleModel _model = new(
        scenario with { Simulate = null }, Battery.Of(scenario) with { Spread = null }, hasCabin: true);

    public long Bytes => 1 << 20;

    /// <exception cref="InputException">The state is not one of this scenario.</exception>
    public LiveReading Step(LiveStep order)
    {
        Battery battery = _model.Battery;
        using var circuit = new Circuit<Scalar>(battery, Integrator.Exact, lanes: 1);
        circuit.Load(0, battery);
        circuit.Begin(0, Trip.Obeying([], LimitAction.Clip), battery);
        (VehiclePlant plant, double speedMS) = Restore(circuit, order.State);

        int steps = (int)Math.Ceiling(order.Seconds / LongestStepS);
        double seconds = order.Seconds / steps;
        double distanceM = 0;
        circuit.Seconds[0] = seconds;
        circuit.StepChanged();
        for (int step = 0; step < steps; step++)
        {
            circuit.Solve();
            plant.Pack = circuit.ReadPack(0, battery, timeS: 0);
            bool charges = speedMS == 0 && order is { Pedal: <= 0, ChargerKw: > 0 };
            (Order power, double nextMS) =
                charges ? (Charge(plant, order, seconds), 0) : Drive(plant, order, speedMS, seconds);
            circuit.Obey(0, power, battery);
            circuit.Solve();
            circuit.Step(undoable: false);
            distanceM += (speedMS + nextMS) / 2 * seconds;
            speedMS = nextMS;
        }

        Reading now = circuit.Read(0, battery, timeS: 0);
        double[] state =
        [
            .. Enumerable.Range(0, circuit.Bank.Rows).Select(row => circuit.Now[row].Lane(0)),
            plant.Cabin.AirC, plant.Cabin.TrimC, plant.CurrentA, speedMS,
        ];
        if (!Array.TrueForAll(state, double.IsFinite))
        {
            throw new InputException("state has values that no battery can have.");
        }

        return new(state, speedMS, distanceM, now.CurrentA, now.VoltageV, now.Soc, now.TemperatureC, now.Health);
    }

    private (VehiclePlant Plant, double SpeedMS) Restore(Circuit<Scalar> circuit, IReadOnlyList<double>? state)
    {
        if (state is null)
        {
            return (new VehiclePlant(_model, _model.Climate.CabinAtStart), 0);
        }

        int rows = circuit.Bank.Rows;
        if (state.Count != rows + VehicleValues)
        {
            throw new InputException("state is not that of a reply for this scenario.");
        }

        for (int row = 0; row < rows; row++)
        {
            circuit.Now[row].Lane(0) = state[row];
        }

        var cabin = new CabinState(state[rows], state[rows + 1]);
        return (new VehiclePlant(_model, cabin) { CurrentA = state[rows + 2] }, state[rows + 3]);
    }

    /// <summary>Charges as the strategy cc-cv does, with the driver on board.</summary>
    private Order Charge(VehiclePlant plant, LiveStep order, double seconds)
    {
        double curveW = _model.PowerAt(null)?.MeanW(plant.Pack.Soc, plant.Pack.Soc) ?? double.PositiveInfinity;
        double chargerW = Math.Min(1000 * order.ChargerKw, curveW);
        Commands commands = _model.Climate.Thermostat.ForCabin(plant.Cabin) with { ChargerKw = chargerW / 1000 };
        return plant.Charge(plant.Budget(commands, 0, seconds, chargerW), chargerW, seconds);
    }

    private (Order Power, double NextMS) Drive(VehiclePlant plant, LiveStep order, double speedMS, double seconds)
    {
        RoadLoad road = _model.Road;
        PowerBudget budget = plant.Budget(_model.Climate.Thermostat.At(plant.State, isCharging: false), 0, seconds);
        double ForceN(double nextMS) => road.ForceN((speedMS + nextMS) / 2, (nextMS - speedMS) / seconds, order.Grade);
        double After(double pedalN) => Math.Clamp(
            speedMS + (pedalN - road.ResistanceN(speedMS, order.Grade)) / road.InertiaKg * seconds, 0, road.MaxSpeedMS);

        double nextMS = speedMS == 0 ? 0 : After(order.Pedal * BrakeMS2 * road.InertiaKg);
        if (order.Pedal > 0)
        {
            // The pedal asks for a share of the greatest force that motor and pack can give.
            double low = 0;
            double high = road.MaxTractionN(speedMS);
            for (int halving = 0; halving < Halvings; halving++)
            {
                double middle = (low + high) / 2;
                if (plant.CanPull(budget, ForceN(After(middle)), (speedMS + After(middle)) / 2))
                {
                    low = middle;
                }
                else
                {
                    high = middle;
                }
            }

            nextMS = After(order.Pedal * low);
        }

        double meanMS = (speedMS + nextMS) / 2;
        double powerW = Math.Min(road.BatteryW(ForceN(nextMS), meanMS, budget.HotelW), budget.MostW);
        return (plant.Drive(budget, powerW, ForceN(nextMS) * meanMS, seconds), nextMS);
    }
}
