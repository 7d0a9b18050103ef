using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>The values of a set of parameters in every lane. Each lane may have a set of its own.</summary>
internal sealed class ParameterLanes<T> where T : unmanaged, ILanes<T>
{
    private readonly Parameter[] _shape;
    private readonly Lookup<T>[] _lookups;
    private readonly ParameterSet?[] _loaded;
    private readonly LaneArray<T>[] _constants;
    private readonly PolynomialLanes<T>[] _polynomials;
    private readonly TableLanes<T>[] _groups;
    private readonly TableLanes<T>[] _groupsOverCurrent;

    public ParameterLanes(ParameterSet shape, CellBank<T> bank)
    {
        _shape = shape.All;
        _lookups = new Lookup<T>[_shape.Length];
        _loaded = new ParameterSet[bank.Lanes];
        _constants = bank.NewArrays(shape.Constants.Length);
        for (int index = 0; index < _constants.Length; index++)
        {
            this[shape.Constants[index]] = new(ParameterForm.Constant, _constants[index]);
        }

        _polynomials = new PolynomialLanes<T>[shape.Polynomials.Length];
        for (int index = 0; index < _polynomials.Length; index++)
        {
            _polynomials[index] = new PolynomialLanes<T>(shape.Polynomials[index].Terms!, bank);
            this[shape.Polynomials[index]] = new(ParameterForm.Polynomial, _polynomials[index].Value);
        }

        _groups = new TableLanes<T>[shape.Groups.Length];
        for (int index = 0; index < _groups.Length; index++)
        {
            Parameter[] tables = shape.Groups[index].Tables;
            _groups[index] = new TableLanes<T>(tables, bank);
            for (int table = 0; table < tables.Length; table++)
            {
                this[tables[table]] = new(tables[table].Form, _groups[index].Numbers(table));
            }
        }

        _groupsOverCurrent = Array.FindAll(_groups, group => group.DependsOnCurrent);
    }

    /// <summary>The state of charge at which the set was last located.</summary>
    public LaneArray<T> Soc { get; private set; }

    public LaneArray<T> Celsius { get; private set; }

    /// <summary>The parameter that has this one's place in each lane's set.</summary>
    /// <param name="shape">A parameter of the set that the lanes were made for.</param>
    public Lookup<T> this[Parameter shape]
    {
        get => _lookups[Array.IndexOf(_shape, shape)];
        private set => _lookups[Array.IndexOf(_shape, shape)] = value;
    }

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

    /// <summary>Makes the look-ups valid at a state, for as long as these arrays keep their values.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Locate(LaneArray<T> soc, LaneArray<T> celsius, LaneArray<T> health)
    {
        (Soc, Celsius) = (soc, celsius);
        foreach (PolynomialLanes<T> polynomial in _polynomials)
        {
            polynomial.Evaluate(soc, celsius, health);
        }

        foreach (TableLanes<T> group in _groups)
        {
            group.Locate(soc, celsius);
        }
    }

    /// <summary>Reads the tables over current again, at the bank's present current.</summary>
    [MethodImpl(AggressiveInlining)]
    public void FollowCurrent()
    {
        foreach (TableLanes<T> group in _groupsOverCurrent)
        {
            group.Locate(Soc, Celsius);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public T Value(in Lookup<T> parameter, nint vector) => parameter.At(vector, Soc, Celsius);
}
