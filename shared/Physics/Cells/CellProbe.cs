using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Reads a cell's steady properties off the same equations that simulate it.</summary>
internal sealed class CellProbe(CellModel model, double celsius = 25, double health = 1) : IDisposable
{
    private readonly CellBank<Scalar> _bank = new(model, lanes: 1);
    private CellState<Scalar>? _state;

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
    public double SteadyOhm(double soc) => SeriesOhm(soc) + _bank.Source.SettledOhm(0);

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
