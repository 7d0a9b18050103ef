using System.Numerics;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Linear interpolation in a group of tables, without a gather.</summary>
/// <remarks>
/// A cell stays between the same knots for many steps. So each lane keeps the function of each table in the box that
/// it is in, and one test tells whether all still hold. A lane that leaves the box looks only at the tables whose knot
/// it has passed. The values do not depend on where a lane has been before.
/// </remarks>
internal sealed class TableLanes<T> where T : unmanaged, ILanes<T>
{
    private const int MaskLanes = 64;

    private readonly CellBank<T> _bank;
    private readonly Place[] _places;
    private readonly LaneArray<T> _socLow, _socLast, _celsiusLow, _celsiusLast, _currentLow, _currentLast;

    /// <summary>Table after table.</summary>
    private readonly LaneArray<T> _values;

    /// <summary>Those of all tables for the first vector, then those for the next.</summary>
    private readonly LaneArray<T> _coefficients;
    private readonly int _coefficientsPerVector;
    private readonly int[] _firstCoefficient;
    private readonly Run _overSoc, _overCelsius, _overBoth, _overCurrent;
    private readonly ulong _allTables;
    private bool _isOneGroup = true;

    public TableLanes(Parameter[] shape, CellBank<T> bank)
    {
        _bank = bank;
        _places = new Place[bank.Lanes];
        (_socLow, _socLast) = (bank.NewArray(), bank.NewArray());
        (_celsiusLow, _celsiusLast) = (bank.NewArray(), bank.NewArray());
        (_currentLow, _currentLast) = (bank.NewArray(), bank.NewArray());
        _firstCoefficient = new int[shape.Length];
        for (int table = 0; table < shape.Length; table++)
        {
            _firstCoefficient[table] = _coefficientsPerVector;
            _coefficientsPerVector += shape[table].CoefficientCount;
        }

        _values = bank.Arena.Allocate(bank.Vectors * shape.Length);
        _coefficients = bank.Arena.Allocate(bank.Vectors * _coefficientsPerVector);
        _overSoc = RunOf(shape, ParameterForm.OverSoc);
        _overCelsius = RunOf(shape, ParameterForm.OverCelsius);
        _overBoth = RunOf(shape, ParameterForm.OverSocAndCelsius);
        _overCurrent = RunOf(shape, ParameterForm.OverCurrent);
        _allTables = ulong.MaxValue >> (TableGroup.MostTables - shape.Length);
    }

    public bool DependsOnCurrent => _overCurrent.Tables > 0;

    public LaneArray<T> Value(int table) => _values.Skip(table * _bank.Vectors);

    public void Load(int lane, TableGroup group)
    {
        _isOneGroup &= _places[lane].Group is null && (lane == 0 || _places[0].Group == group);
        _places[lane] = new Place { Group = group, Stale = _allTables };
        _socLow.Lane(lane) = double.PositiveInfinity;
    }

    [MethodImpl(AggressiveOptimization)]
    public void Evaluate(CellState<T> at)
    {
        for (int first = 0; first < _bank.Vectors; first += MaskLanes / T.Count)
        {
            ulong outside = Outside(at, first, Math.Min(first + MaskLanes / T.Count, _bank.Vectors));
            if (outside != 0)
            {
                Move(at, first, outside);
            }
        }

        if (_overSoc.Tables > 0)
        {
            InterpolateAlong(at.Soc, _overSoc);
        }

        if (_overCelsius.Tables > 0)
        {
            InterpolateAlong(at.Celsius, _overCelsius);
        }

        if (_overBoth.Tables > 0)
        {
            InterpolateOverBoth(at);
        }

        if (DependsOnCurrent)
        {
            InterpolateOverCurrent(at);
        }
    }

    /// <summary>Negative where x lies outside the range from low to last.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T Margin(T x, T low, T last) => T.Min(x - low, last - x);

    [MethodImpl(AggressiveInlining)]
    private static T Bilinear(LaneArray<T> c, T soc, T celsius) =>
        T.MulAdd(T.MulAdd(c[3], soc, c[2]), celsius, T.MulAdd(c[1], soc, c[0]));

    private Run RunOf(Parameter[] shape, ParameterForm form)
    {
        int first = Array.FindIndex(shape, table => table.Form == form);
        return first < 0
            ? default
            : new Run(
                shape.Count(table => table.Form == form), _coefficients.Skip(_firstCoefficient[first]), Value(first));
    }

    [MethodImpl(AggressiveInlining)]
    private void InterpolateAlong(LaneArray<T> axis, Run run)
    {
        nint vectors = _bank.Vectors, stride = _coefficientsPerVector;
        for (nint table = 0; table < run.Tables; table++)
        {
            LaneArray<T> c = run.Coefficients.Skip(2 * table), value = run.Values.Skip(table * vectors);
            for (nint i = 0; i < vectors; i++)
            {
                value[i] = T.MulAdd(c[1], axis[i], c[0]);
                c = c.Skip(stride);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void InterpolateOverBoth(CellState<T> at)
    {
        Run run = _overBoth;
        nint vectors = _bank.Vectors, stride = _coefficientsPerVector;
        for (nint i = 0; i < vectors; i++)
        {
            (T soc, T celsius) = (at.Soc[i], at.Celsius[i]);
            LaneArray<T> c = run.Coefficients.Skip(i * stride), value = run.Values.Skip(i);
            for (nint left = run.Tables; left > 0; left--)
            {
                value[0] = Bilinear(c, soc, celsius);
                c = c.Skip(4);
                value = value.Skip(vectors);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void InterpolateOverCurrent(CellState<T> at)
    {
        Run run = _overCurrent;
        for (nint i = 0; i < _bank.Vectors; i++)
        {
            for (nint table = 0; table < run.Tables; table++)
            {
                LaneArray<T> c = run.Coefficients.Skip(i * _coefficientsPerVector + 8 * table);
                T atNoCurrent = Bilinear(c, at.Soc[i], at.Celsius[i]);
                T perAmpere = Bilinear(c.Skip(4), at.Soc[i], at.Celsius[i]);
                run.Values[table * _bank.Vectors + i] = T.MulAdd(perAmpere, _bank.Current[i], atNoCurrent);
            }
        }
    }

    /// <summary>The lanes of some vectors that have left their box, counted from the first.</summary>
    [MethodImpl(AggressiveInlining)]
    private ulong Outside(CellState<T> at, nint first, nint end)
    {
        LaneArray<T> soc = at.Soc, socLow = _socLow, socLast = _socLast;
        LaneArray<T> celsius = at.Celsius, celsiusLow = _celsiusLow, celsiusLast = _celsiusLast;
        bool socAlone = _overCelsius.Tables + _overBoth.Tables + _overCurrent.Tables == 0;
        bool withCurrent = DependsOnCurrent;
        ulong outside = 0;
        for (nint i = end - 1; i >= first; i--)
        {
            T margin = Margin(soc[i], socLow[i], socLast[i]);
            if (!socAlone)
            {
                margin = T.Min(margin, Margin(celsius[i], celsiusLow[i], celsiusLast[i]));
                if (withCurrent)
                {
                    margin = T.Min(margin, Margin(_bank.Current[i], _currentLow[i], _currentLast[i]));
                }
            }

            outside = (outside << T.Count) | T.LessBits(margin, 0.0);
        }

        return outside;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Move(CellState<T> at, int first, ulong outside)
    {
        // A filter's lanes are variants of one state, and mostly change their box together.
        ulong wholeVector = ulong.MaxValue >> (MaskLanes - T.Count);
        while (outside != 0)
        {
            int bit = BitOperations.TrailingZeroCount(outside);
            int lane = first * T.Count + bit;
            Enter(at, lane);
            outside &= outside - 1;
            if (T.Count > 1 && bit % T.Count == 0 && (~outside >> bit & wholeVector) == 1 && _isOneGroup)
            {
                int vector = lane / T.Count;
                FollowFirstLane(vector);
                outside &= ~(wholeVector << bit);
                outside |= (Outside(at, vector, vector + 1) & ~1UL) << bit;
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Enter(CellState<T> at, int lane)
    {
        ref Place place = ref _places[lane];
        TableGroup group = place.Group;
        ulong changed = place.Stale;
        place.Stale = 0;
        ref readonly SharedAxis.Interval soc = ref group.Soc.Walk(at.Soc.Lane(lane), ref place.Soc, ref changed);
        (_socLow.Lane(lane), _socLast.Lane(lane)) = (soc.Low, soc.Last);
        ref readonly SharedAxis.Interval celsius =
            ref group.Celsius.Walk(at.Celsius.Lane(lane), ref place.Celsius, ref changed);
        (_celsiusLow.Lane(lane), _celsiusLast.Lane(lane)) = (celsius.Low, celsius.Last);
        int[]? currentOffsets = null;
        if (DependsOnCurrent)
        {
            ref readonly SharedAxis.Interval current =
                ref group.Current.Walk(_bank.Current.Lane(lane), ref place.Current, ref changed);
            (_currentLow.Lane(lane), _currentLast.Lane(lane)) = (current.Low, current.Last);
            currentOffsets = current.BoxOffsets;
        }

        (uint vector, uint within) = Math.DivRem((uint)lane, (uint)T.Count);
        LaneArray<T> ofVector = _coefficients.Skip((nint)vector * _coefficientsPerVector);
        foreach (int table in new SetBits(changed))
        {
            int box = soc.BoxOffsets[table] + celsius.BoxOffsets[table] + (currentOffsets?[table] ?? 0);
            LaneArray<T> target = ofVector.Skip(_firstCoefficient[table]);
            foreach (double coefficient in group.Tables[table].Coefficients(box))
            {
                target.Lane((int)within) = coefficient;
                target = target.Skip(1);
            }
        }
    }

    /// <summary>Puts all lanes of a vector into the box of its first.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void FollowFirstLane(int vector)
    {
        int first = vector * T.Count;
        for (int lane = first + 1; lane < first + T.Count; lane++)
        {
            _places[lane] = _places[first];
        }

        foreach (LaneArray<T> bound in (ReadOnlySpan<LaneArray<T>>)
            [_socLow, _socLast, _celsiusLow, _celsiusLast, _currentLow, _currentLast])
        {
            bound[vector] = bound.Lane(first);
        }

        LaneArray<T> coefficients = _coefficients.Skip(vector * _coefficientsPerVector);
        for (int n = 0; n < _coefficientsPerVector; n++)
        {
            coefficients[n] = coefficients.Lane(n * T.Count);
        }
    }

    /// <summary>The tables of one form, which lie side by side.</summary>
    private readonly record struct Run(nint Tables, LaneArray<T> Coefficients, LaneArray<T> Values);

    /// <summary>A lane's tables, and its interval on each of their shared axes.</summary>
    private struct Place
    {
        public TableGroup Group;
        public int Soc, Celsius, Current;

        /// <summary>The tables whose coefficients have yet to be loaded.</summary>
        public ulong Stale;
    }
}
