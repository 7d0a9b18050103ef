using System.Numerics;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Keeps a group of tables ready for linear interpolation, without a gather.</summary>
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

    /// <summary>For each table, those of one vector after another.</summary>
    private readonly LaneArray<T>[] _coefficients;

    /// <summary>Only tables over current have their values stored.</summary>
    private readonly LaneArray<T>[] _values;
    private readonly bool _dependsOnCelsius;
    private readonly ulong _allTables;
    private bool _isOneGroup = true;

    public TableLanes(Parameter[] shape, CellBank<T> bank)
    {
        _bank = bank;
        _places = new Place[bank.Lanes];
        (_socLow, _socLast) = (bank.NewArray(), bank.NewArray());
        (_celsiusLow, _celsiusLast) = (bank.NewArray(), bank.NewArray());
        (_currentLow, _currentLast) = (bank.NewArray(), bank.NewArray());
        _coefficients = new LaneArray<T>[shape.Length];
        for (int table = 0; table < shape.Length; table++)
        {
            _coefficients[table] = bank.Arena.Allocate(bank.Vectors * shape[table].CoefficientCount);
        }

        _dependsOnCelsius = shape.Any(table => table.Form != ParameterForm.OverSoc);
        DependsOnCurrent = shape[0].DependsOnCurrent;
        _values = bank.NewArrays(DependsOnCurrent ? shape.Length : 0);
        _allTables = ulong.MaxValue >> (TableGroup.MostTables - shape.Length);
    }

    public bool DependsOnCurrent { get; }

    /// <summary>What a table's <see cref="Lookup{T}"/> reads.</summary>
    public LaneArray<T> Numbers(int table) => DependsOnCurrent ? _values[table] : _coefficients[table];

    public void Load(int lane, TableGroup group)
    {
        _isOneGroup &= _places[lane].Group is null && (lane == 0 || _places[0].Group == group);
        _places[lane] = new Place { Group = group, Stale = _allTables };
        _socLow.Lane(lane) = double.PositiveInfinity;
    }

    /// <summary>Brings each lane into the box that holds its state.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Locate(LaneArray<T> soc, LaneArray<T> celsius)
    {
        for (int first = 0; first < _bank.Vectors; first += MaskLanes / T.Count)
        {
            ulong outside = Outside(soc, celsius, first, Math.Min(first + MaskLanes / T.Count, _bank.Vectors));
            if (outside != 0)
            {
                Move(soc, celsius, first, outside);
            }
        }

        if (DependsOnCurrent)
        {
            InterpolateOverCurrent(soc, celsius);
        }
    }

    /// <summary>Negative where x lies outside the range from low to last.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T Margin(T x, T low, T last) => T.Min(x - low, last - x);

    [MethodImpl(AggressiveOptimization)]
    private void InterpolateOverCurrent(LaneArray<T> soc, LaneArray<T> celsius)
    {
        for (int table = 0; table < _values.Length; table++)
        {
            for (nint i = 0; i < _bank.Vectors; i++)
            {
                LaneArray<T> coefficients = _coefficients[table].Skip(8 * i);
                T atNoCurrent = Lookup<T>.Bilinear(coefficients, soc[i], celsius[i]);
                T perAmpere = Lookup<T>.Bilinear(coefficients.Skip(4), soc[i], celsius[i]);
                _values[table][i] = T.MulAdd(perAmpere, _bank.Current[i], atNoCurrent);
            }
        }
    }

    /// <summary>The lanes of some vectors that have left their box, counted from the first.</summary>
    [MethodImpl(AggressiveInlining)]
    private ulong Outside(LaneArray<T> soc, LaneArray<T> celsius, nint first, nint end)
    {
        LaneArray<T> socLow = _socLow, socLast = _socLast, celsiusLow = _celsiusLow, celsiusLast = _celsiusLast;
        ulong outside = 0;
        for (nint i = end - 1; i >= first; i--)
        {
            T margin = Margin(soc[i], socLow[i], socLast[i]);
            if (_dependsOnCelsius)
            {
                margin = T.Min(margin, Margin(celsius[i], celsiusLow[i], celsiusLast[i]));
                if (DependsOnCurrent)
                {
                    margin = T.Min(margin, Margin(_bank.Current[i], _currentLow[i], _currentLast[i]));
                }
            }

            outside = (outside << T.Count) | T.LessBits(margin, 0.0);
        }

        return outside;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Move(LaneArray<T> soc, LaneArray<T> celsius, int first, ulong outside)
    {
        // A filter's lanes are variants of one state, and mostly change their box together.
        ulong wholeVector = LaneMath.AllLanes<T>();
        while (outside != 0)
        {
            int bit = BitOperations.TrailingZeroCount(outside);
            int lane = first * T.Count + bit;
            Enter(lane, soc.Lane(lane), celsius.Lane(lane));
            outside &= outside - 1;
            if (T.Count > 1 && bit % T.Count == 0 && (~outside >> bit & wholeVector) == 1 && _isOneGroup)
            {
                int vector = lane / T.Count;
                FollowFirstLane(vector);
                outside &= ~(wholeVector << bit);
                outside |= (Outside(soc, celsius, vector, vector + 1) & ~1UL) << bit;
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Enter(int lane, double soc, double celsius)
    {
        ref Place place = ref _places[lane];
        TableGroup group = place.Group;
        ulong changed = place.Stale;
        place.Stale = 0;
        ref readonly SharedAxis.Interval socs = ref group.Soc.Walk(soc, ref place.Soc, ref changed);
        (_socLow.Lane(lane), _socLast.Lane(lane)) = (socs.Low, socs.Last);
        ref readonly SharedAxis.Interval temperatures = ref group.Celsius.Walk(celsius, ref place.Celsius, ref changed);
        (_celsiusLow.Lane(lane), _celsiusLast.Lane(lane)) = (temperatures.Low, temperatures.Last);
        int[]? currentOffsets = null;
        if (DependsOnCurrent)
        {
            ref readonly SharedAxis.Interval currents =
                ref group.Current.Walk(_bank.Current.Lane(lane), ref place.Current, ref changed);
            (_currentLow.Lane(lane), _currentLast.Lane(lane)) = (currents.Low, currents.Last);
            currentOffsets = currents.BoxOffsets;
        }

        (uint vector, uint within) = Math.DivRem((uint)lane, (uint)T.Count);
        foreach (int table in new SetBits(changed))
        {
            int box = socs.BoxOffsets[table] + temperatures.BoxOffsets[table] + (currentOffsets?[table] ?? 0);
            double[] coefficients = group.Tables[table].Coefficients(box);
            LaneArray<T> target = _coefficients[table].Skip((nint)vector * coefficients.Length);
            foreach (double coefficient in coefficients)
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

        Parameter[] tables = _places[first].Group.Tables;
        for (int table = 0; table < tables.Length; table++)
        {
            int count = tables[table].CoefficientCount;
            LaneArray<T> coefficients = _coefficients[table].Skip(vector * count);
            for (int n = 0; n < count; n++)
            {
                coefficients[n] = coefficients.Lane(n * T.Count);
            }
        }
    }

    /// <summary>A lane's tables, and its interval on each of their shared axes.</summary>
    private struct Place
    {
        public TableGroup Group;
        public int Soc, Celsius, Current;

        /// <summary>The tables whose coefficients have yet to be loaded.</summary>
        public ulong Stale;
    }
}
