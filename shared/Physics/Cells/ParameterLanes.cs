using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>The values of a set of parameters in every lane. Each lane may have a set of its own.</summary>
internal sealed class ParameterLanes<T> where T : unmanaged, ILanes<T>
{
    private readonly Dictionary<Parameter, LaneArray<T>> _values = [];
    private readonly ParameterSet?[] _loaded;
    private readonly LaneArray<T>[] _constants;
    private readonly PolynomialLanes<T>[] _polynomials;
    private readonly TableLanes<T>[] _groups;
    private readonly TableLanes<T>[] _groupsOverCurrent;

    public ParameterLanes(ParameterSet shape, CellBank<T> bank)
    {
        _loaded = new ParameterSet[bank.Lanes];
        _constants = bank.NewArrays(shape.Constants.Length);
        for (int index = 0; index < _constants.Length; index++)
        {
            _values.Add(shape.Constants[index], _constants[index]);
        }

        _polynomials = new PolynomialLanes<T>[shape.Polynomials.Length];
        for (int index = 0; index < _polynomials.Length; index++)
        {
            _polynomials[index] = new PolynomialLanes<T>(shape.Polynomials[index].Terms!, bank);
            _values.Add(shape.Polynomials[index], _polynomials[index].Value);
        }

        _groups = new TableLanes<T>[shape.Groups.Length];
        for (int index = 0; index < _groups.Length; index++)
        {
            Parameter[] tables = shape.Groups[index].Tables;
            _groups[index] = new TableLanes<T>(tables, bank);
            for (int table = 0; table < tables.Length; table++)
            {
                _values.Add(tables[table], _groups[index].Value(table));
            }
        }

        _groupsOverCurrent = Array.FindAll(_groups, group => group.DependsOnCurrent);
    }

    /// <summary>Where the values go of the parameter that has this one's place in each lane's set.</summary>
    /// <param name="shape">A parameter of the set that the lanes were made for.</param>
    public LaneArray<T> this[Parameter shape] => _values[shape];

    [MethodImpl(AggressiveOptimization)]
    public void Load(int lane, ParameterSet set)
    {
        if (_loaded[lane] == set)
        {
            return;
        }

        _loaded[lane] = set;
        for (int index = 0; index < _constants.Length; index++)
        {
            _constants[index].Lane(lane) = set.Constants[index].Coefficients(box: 0)[0];
        }

        for (int index = 0; index < _polynomials.Length; index++)
        {
            _polynomials[index].Load(lane, set.Polynomials[index]);
        }

        for (int index = 0; index < _groups.Length; index++)
        {
            _groups[index].Load(lane, set.Groups[index]);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Evaluate(CellState<T> at)
    {
        foreach (PolynomialLanes<T> polynomial in _polynomials)
        {
            polynomial.Evaluate(at);
        }

        foreach (TableLanes<T> group in _groups)
        {
            group.Evaluate(at);
        }
    }

    /// <summary>Reads the tables over current again, at the bank's present current.</summary>
    [MethodImpl(AggressiveInlining)]
    public void FollowCurrent(CellState<T> at)
    {
        foreach (TableLanes<T> group in _groupsOverCurrent)
        {
            group.Evaluate(at);
        }
    }
}
