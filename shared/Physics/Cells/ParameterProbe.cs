using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Looks up one parameter at single points, as the kernel would.</summary>
internal sealed class ParameterProbe : IDisposable
{
    private static readonly CellModel Blank = new(new Cell { CapacityAh = 1 });
    private readonly CellBank<Scalar> _bank = new(Blank, lanes: 1);
    private readonly CellState<Scalar> _state;
    private readonly ParameterLanes<Scalar> _lanes;
    private readonly Lookup<Scalar> _lookup;

    public ParameterProbe(Parameter parameter)
    {
        var set = new ParameterSet([parameter]);
        _state = _bank.NewState();
        _lanes = new ParameterLanes<Scalar>(set, _bank);
        _lanes.Load(0, set);
        _lookup = _lanes[parameter];
    }

    public double At(double soc, double celsius = 25, double currentA = 0)
    {
        (_state.Soc[0], _state.Celsius[0], _state.Health[0], _bank.Current[0]) = (soc, celsius, 1, currentA);
        _lanes.Locate(_state.Soc, _state.Celsius, _state.Health);
        return _lanes.Value(_lookup, 0).Value;
    }

    public void Dispose() => _bank.Dispose();
}
