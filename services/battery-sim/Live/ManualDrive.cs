using BatteryPlatform.Formats;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.BatterySim.Live;

/// <summary>Moves a vehicle by its pedal, within what its battery's mean cell can give and take.</summary>
internal sealed class ManualDrive(Scenario scenario) : ISized
{
    private const double BrakeMS2 = 5, LongestStepS = 0.25;
    private readonly Battery _battery = Battery.Of(scenario);
    private readonly RoadLoad _road = new(scenario.Vehicle!, scenario.AmbientC);
    private readonly PowerCurve? _curve = PowerCurve.Of(scenario.Vehicle!.ChargingCurveKw);

    public long Bytes => 1 << 20;

    private double Cells => _battery.Series * _battery.Parallel;

    /// <exception cref="InputException">The state is not one of this scenario.</exception>
    public LiveReading Step(LiveStep order)
    {
        using var bank = new CellBank<Scalar>(_battery.Cell, lanes: 1);
        (CellState<Scalar> cell, TimeStep<Scalar> step) = (bank.NewState(), bank.NewStep(exact: true));
        bank.Load(0, _battery.Cell, _battery.Start);
        if (order.State is { } given && given.Count != bank.Rows + 1)
        {
            throw new InputException("state is not that of a reply for this scenario.");
        }

        for (int row = 0; row < bank.Rows && order.State is not null; row++)
        {
            cell[row].Lane(0) = order.State[row];
        }

        int steps = (int)Math.Ceiling(order.Seconds / LongestStepS);
        (double seconds, double speedMS, double distanceM) = (order.Seconds / steps, order.State?[^1] ?? 0, 0);
        LaneArray<Scalar> length = bank.NewArray(seconds);
        for (int done = 0; done < steps; done++)
        {
            bank.Evaluate(cell);
            (double emfV, double ohm, double soc) = (bank.Emf.Lane(0), bank.Ohm.Lane(0), cell.Soc.Lane(0));
            (double leastA, double mostA) = Limits(emfV, ohm, soc);
            double nextMS = NextSpeedMS(order, speedMS, seconds, Cells * mostA * (emfV - ohm * mostA));
            double meanMS = (speedMS + nextMS) / 2;
            double forceN = _road.ForceN(meanMS, (nextMS - speedMS) / seconds, order.Grade);
            double cellW = (meanMS == 0 && order.ChargerKw > 0
                ? -Math.Min(1000 * order.ChargerKw, ChargeLimitW(soc))
                : _road.BatteryW(forceN, meanMS)) / Cells;
            double wantedA =
                CellEquations.CurrentA(cellW, emfV, CellEquations.Headroom<Scalar>(cellW, emfV, ohm)).Value;
            bank.Hold(cell, Math.Clamp(wantedA, leastA, mostA));
            step.Set(length, vectors: 1);
            bank.Advance(cell, cell, step);
            (speedMS, distanceM) = (nextMS, distanceM + meanMS * seconds);
        }

        double[] state = [.. Enumerable.Range(0, bank.Rows).Select(row => cell[row].Lane(0)), speedMS];
        return Array.TrueForAll(state, double.IsFinite)
            ? new(state, speedMS, distanceM, bank.Current.Lane(0) * _battery.Parallel,
                bank.Voltage.Lane(0) * _battery.Series, cell.Soc.Lane(0), cell.Celsius.Lane(0), cell.Health.Lane(0))
            : throw new InputException("state has values that no battery can have.");
    }

    /// <summary>The currents that keep the cell between its voltage limits, and short of its greatest power.</summary>
    private (double LeastA, double MostA) Limits(double emfV, double ohm, double soc)
    {
        ohm = Math.Max(ohm, 1e-9);
        return (soc >= 1 ? 0 : Math.Min((emfV - _battery.Cell.MaxVoltageV) / ohm, 0),
            soc <= 0 ? 0 : Math.Max(Math.Min(emfV - _battery.Cell.MinVoltageV, emfV / 2) / ohm, 0));
    }

    private double ChargeLimitW(double soc) => _curve?.MeanW(Math.Clamp(soc, 0, 0.99), Math.Clamp(soc, 0, 0.99) + 0.01)
        ?? 1000 * _road.Vehicle.BatteryKwh * _road.Vehicle.MaxChargeC;

    private double NextSpeedMS(LiveStep order, double speedMS, double seconds, double availableW)
    {
        double tractionN = Math.Min(_road.MaxTractionN(speedMS),
            Math.Max(availableW - _road.HotelW, 0) * _road.Vehicle.DriveEfficiency / Math.Max(speedMS, 1));
        double pedalN = order.Pedal * (order.Pedal > 0 ? tractionN : BrakeMS2 * _road.InertiaKg);
        double changeMS = (pedalN - _road.ResistanceN(speedMS, order.Grade)) / _road.InertiaKg * seconds;
        return speedMS == 0 && order.Pedal <= 0 ? 0 : Math.Clamp(speedMS + changeMS, 0, _road.MaxSpeedMS);
    }
}
