using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Linear interpolation in a table, without a gather.</summary>
/// <remarks>
/// A cell stays between the same knots for hundreds of steps. So each lane keeps the function of the box that it is
/// in, and only a lane that leaves its box looks at the table.
/// </remarks>
internal sealed class TableLanes<T> : ParameterLanes<T> where T : unmanaged, ILanes<T>
{
    private readonly int _axes;
    private readonly Parameter[] _tables;
    private readonly LaneArray<T>[] _low;
    private readonly LaneArray<T>[] _last;
    private readonly LaneArray<T>[] _coefficients;
    private bool _isOneTable = true;

    public TableLanes(int axes, CellBank<T> bank) : base(bank)
    {
        _axes = axes;
        _tables = new Parameter[bank.Lanes];
        _low = bank.NewArrays(axes);
        _last = bank.NewArrays(axes);
        _coefficients = axes == 0 ? [Value] : bank.NewArrays(1 << axes);
    }

    public override bool DependsOnCurrent => _axes == 3;

    public override void Load(int lane, Parameter parameter)
    {
        if (_tables[lane] == parameter)
        {
            return;
        }

        _isOneTable &= _tables[lane] is null && (lane == 0 || _tables[0] == parameter);
        _tables[lane] = parameter;
        if (_axes == 0)
        {
            Enter(lane, default);
        }
        else
        {
            _low[0].Lane(lane) = double.PositiveInfinity;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Evaluate(CellState<T> at)
    {
        if (_axes == 0)
        {
            return;
        }

        if ((_axes == 1 ? OverSoc(at) : OverSocAndMore(at)) != 0 && Move(at))
        {
            Evaluate(at);
        }
    }

    /// <summary>Negative where x lies outside the range from low to last.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T Margin(T x, T low, T last) => T.Min(x - low, last - x);

    /// <returns>Not 0 if a lane has left its box, so that its value is wrong.</returns>
    [MethodImpl(AggressiveInlining)]
    private ulong OverSoc(CellState<T> at)
    {
        LaneArray<T> soc = at.Soc, value = Value, low = _low[0], last = _last[0];
        LaneArray<T> intercept = _coefficients[0], slope = _coefficients[1];
        T margin = 0.0;
        for (nint i = 0, count = Bank.Vectors; i < count; i++)
        {
            T s = soc[i];
            margin = T.Min(margin, Margin(s, low[i], last[i]));
            value[i] = T.MulAdd(slope[i], s, intercept[i]);
        }

        return T.LessBits(margin, 0.0);
    }

    [MethodImpl(AggressiveOptimization)]
    private ulong OverSocAndMore(CellState<T> at)
    {
        LaneArray<T> soc = at.Soc, celsius = at.Celsius, value = Value;
        LaneArray<T> socLow = _low[0], socLast = _last[0], celsiusLow = _low[1], celsiusLast = _last[1];
        LaneArray<T>[] c = _coefficients;
        LaneArray<T> c0 = c[0], c1 = c[1], c2 = c[2], c3 = c[3];
        T margin = 0.0;
        for (nint i = 0, count = Bank.Vectors; i < count; i++)
        {
            T s = soc[i];
            T t = celsius[i];
            margin = T.Min(margin, T.Min(Margin(s, socLow[i], socLast[i]), Margin(t, celsiusLow[i], celsiusLast[i])));
            value[i] = T.MulAdd(T.MulAdd(c3[i], s, c2[i]), t, T.MulAdd(c1[i], s, c0[i]));
        }

        for (nint i = 0, count = DependsOnCurrent ? Bank.Vectors : 0; i < count; i++)
        {
            T amps = Bank.Current[i];
            margin = T.Min(margin, Margin(amps, _low[2][i], _last[2][i]));
            T slope = T.MulAdd(T.MulAdd(c[7][i], soc[i], c[6][i]), celsius[i], T.MulAdd(c[5][i], soc[i], c[4][i]));
            value[i] = T.MulAdd(slope, amps, value[i]);
        }

        return T.LessBits(margin, 0.0);
    }

    /// <returns>Whether a lane has found its box. One whose state is no longer finite never does.</returns>
    [MethodImpl(AggressiveOptimization)]
    private bool Move(CellState<T> at)
    {
        bool moved = false;
        Span<double> point = [0, 0, 0];
        for (int i = 0; i < Bank.Vectors; i++)
        {
            ulong outside = Outside(at, i);

            // A filter's lanes are variants of one state, and change their box together.
            if (outside == ulong.MaxValue >> (64 - T.Count) && _isOneTable)
            {
                ReadOnlySpan<double> box = _tables[0].BoxAt(PointOf(at, i * T.Count, point));
                for (int axis = 0; axis < _axes; axis++)
                {
                    (_low[axis][i], _last[axis][i]) = (box[2 * axis], box[2 * axis + 1]);
                }

                for (int n = 0; n < _coefficients.Length; n++)
                {
                    _coefficients[n][i] = box[2 * _axes + n];
                }

                outside = Outside(at, i);
                moved |= outside == 0;
            }

            foreach (int bit in new SetBits(outside))
            {
                int lane = i * T.Count + bit;
                Enter(lane, PointOf(at, lane, point));
                moved |= double.IsFinite(point[0] + (_axes > 1 ? point[1] : 0) + (_axes > 2 ? point[2] : 0));
            }
        }

        return moved;
    }

    [MethodImpl(AggressiveInlining)]
    private ulong Outside(CellState<T> at, int i)
    {
        T margin = Margin(at.Soc[i], _low[0][i], _last[0][i]);
        for (int axis = 1; axis < _axes; axis++)
        {
            margin = T.Min(margin, Margin((axis == 1 ? at.Celsius : Bank.Current)[i], _low[axis][i], _last[axis][i]));
        }

        return T.LessBits(margin, 0.0);
    }

    [MethodImpl(AggressiveInlining)]
    private Span<double> PointOf(CellState<T> at, int lane, Span<double> point)
    {
        (point[0], point[1], point[2]) = (at.Soc.Lane(lane), at.Celsius.Lane(lane), Bank.Current.Lane(lane));
        return point;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Enter(int lane, ReadOnlySpan<double> point)
    {
        ReadOnlySpan<double> box = _tables[lane].BoxAt(point);
        for (int axis = 0; axis < _axes; axis++)
        {
            (_low[axis].Lane(lane), _last[axis].Lane(lane)) = (box[2 * axis], box[2 * axis + 1]);
        }

        for (int n = 0; n < _coefficients.Length; n++)
        {
            _coefficients[n].Lane(lane) = box[2 * _axes + n];
        }
    }
}
