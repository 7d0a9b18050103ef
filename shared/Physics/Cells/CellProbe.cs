using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Reads a cell's steady properties off the same equations that simulate it.</summary>
internal sealed class CellProbe(CellModel model, double celsius = 25, double health = 1) : IDisposable
{
    private readonly CellBank<Scalar> _bank = new(model, lanes: 1);
    private CellState<Scalar>? _state;
    private TimeStep<Scalar>? _step;
    private LaneArray<Scalar>? _seconds;

    public double RestVoltageV(double soc)
    {
        Place(soc);
        return _bank.Emf.Lane(0);
    }

    /// <summary>The series resistance at a small discharge current.</summary>
    public double SeriesOhm(double soc)
    {
        Place(soc);
        return _bank.Ohm.Lane(0);
    }

    /// <summary>The resistance to a current that has flowed for a long time.</summary>
    public double SteadyOhm(double soc) => SeriesOhm(soc) + _bank.Source.SettledOhm(0).Value;

    /// <summary>
    /// The voltage's distance from rest for each ampere, after a current has flowed at one state of charge.
    /// </summary>
    public double LoadedOhm(double soc, double currentA, double seconds)
    {
        const int Steps = 4;
        double restV = RestVoltageV(soc);
        (_step, _seconds) = (_step ?? _bank.NewStep(exact: true), _seconds ?? _bank.NewArray());
        _seconds.Value[0] = seconds / Steps;
        CellState<Scalar> state = _state!.Value;
        for (int step = 0; step <= Steps; step++)
        {
            (state.Soc[0], state.Celsius[0], state.Health[0]) = (soc, celsius, health);
            _bank.Hold(state, currentA);
            _step.Set(_seconds.Value, vectors: 1);
            _bank.Advance(state, state, _step);
        }

        return (restV - _bank.Voltage.Lane(0)) / currentA;
    }

    /// <summary>The state of charge at which the cell rests at a voltage, or null if it never does.</summary>
    public double? SocAt(double restVoltageV)
    {
        const double RoundingV = 1e-9;
        if (restVoltageV < RestVoltageV(0) - RoundingV || restVoltageV > RestVoltageV(1) + RoundingV)
        {
            return null;
        }

        (double low, double high) = (0, 1);
        while (high - low > 1e-14)
        {
            double middle = (low + high) / 2;
            (low, high) = RestVoltageV(middle) < restVoltageV ? (middle, high) : (low, middle);
        }

        return high;
    }

    public void Dispose() => _bank.Dispose();

    private void Place(double soc)
    {
        _state ??= _bank.NewState();
        _bank.Load(0, model, new CellStart(soc, celsius, celsius, health));
        _bank.Evaluate(_state.Value);
    }
}
