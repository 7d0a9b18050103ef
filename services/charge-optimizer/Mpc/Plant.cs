using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.ChargeOptimizer.Mpc;

/// <summary>One row of a closed loop: the state at a time, and what holds from then on.</summary>
internal readonly record struct PlantRow(
    double TimeS, VehicleState State, Inputs Inputs, double PowerW, double CurrentA, double VoltageV);

/// <summary>
/// The vehicle that is controlled: the full cell, and the heat balances in Euler steps of about a second.
/// </summary>
/// <remarks>As a battery's own electronics would, it lowers any current that would break a limit of current or
/// voltage.</remarks>
internal sealed class Plant : IDisposable
{
    private readonly CellBank<Scalar> _bank;
    private readonly CellState<Scalar> _cell;
    private readonly TimeStep<Scalar> _step;
    private readonly LaneArray<Scalar> _seconds;
    private readonly Battery _battery;
    private readonly HeatModel _heat;
    private readonly double _maxChargeA;

    public Plant(Battery battery, HeatModel heat, double maxChargeA, double cabinC, double resistanceScale)
    {
        (_battery, _heat, _maxChargeA, _bank) = (battery, heat, maxChargeA / battery.Parallel,
            new CellBank<Scalar>(battery.Cell, lanes: 1));
        (_cell, _step, _seconds) = (_bank.NewState(), _bank.NewStep(exact: true), _bank.NewArray());
        _bank.Load(0, battery.Cell, battery.Start with { ResistanceScale = resistanceScale });
        State = new VehicleState(battery.Start.Soc, battery.Start.Celsius, cabinC);
    }

    public VehicleState State { get; private set; }

    public double TimeS { get; private set; }

    public List<PlantRow> Rows { get; } = [];

    /// <summary>Holds inputs for at most about a second, or until a state of charge is reached.</summary>
    public void Step(Inputs inputs, double loadKw, double seconds, double untilSoc = double.PositiveInfinity)
    {
        (double cells, double drawKw) = (_battery.Series * _battery.Parallel, loadKw + _heat.ElectricKw(inputs));
        _cell.Celsius[0] = State.BatteryC;
        _bank.Evaluate(_cell);
        for (int round = 0; round < _bank.Iterations; round++)
        {
            (double emf, double ohm, double watts) = (_bank.Emf.Lane(0), Math.Max(_bank.Ohm.Lane(0), 1e-12),
                1000 * (drawKw - inputs.Charging) / cells);
            double amps = CellEquations.CurrentA<Scalar>(watts, emf, CellEquations.Headroom<Scalar>(watts, emf, ohm))
                .Value;
            double least = State.Soc >= 1 ? 0 : Math.Max(-_maxChargeA, (emf - _battery.Cell.MaxVoltageV) / ohm);
            _bank.Current[0] = Math.Clamp(amps, Math.Min(least, 0),
                Math.Max((emf - Math.Max(_battery.Cell.MinVoltageV, emf / 2)) / ohm, 0));
            _bank.Source.Linearise(_cell);
        }

        _bank.ApplyCurrent();
        (double cellA, double cellV) = (_bank.Current.Lane(0), _bank.Voltage.Lane(0));
        double powerW = cells * cellA * cellV;
        inputs = inputs with { Charging = Math.Clamp(drawKw - powerW / 1000, 0, inputs.Charging) };
        Rows.Add(new PlantRow(TimeS, State, inputs, powerW, cellA * _battery.Parallel, cellV * _battery.Series));

        _seconds[0] = seconds = cellA < 0
            ? Math.Min(seconds, (untilSoc - State.Soc) / (-cellA * _bank.SocPerCoulomb.Lane(0)))
            : seconds;
        _step.Set(_seconds, vectors: 1);
        double lossKw = cells * cellA * (_bank.Ocv.Lane(0) - cellV) / 1000;
        _bank.Advance(_cell, _cell, _step);
        TimeS += seconds;
        State = new VehicleState(
            _cell.Soc.Lane(0),
            State.BatteryC + seconds * _heat.BatteryGainKw(State.BatteryC, lossKw, inputs) / _heat.BatteryKjK,
            State.CabinC + seconds * _heat.CabinGainKw(State.CabinC, inputs) / _heat.CabinKjK);
    }

    public void Dispose() => _bank.Dispose();
}
