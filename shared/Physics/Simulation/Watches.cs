using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>The conditions that end each lane's segment, and where in the last step one was met.</summary>
internal sealed class Watches<T> where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// A bound counts as met from this close on, so that a step that starts on its bound ends at once.
    /// </summary>
    private const double Closeness = 1e-12;

    private const int MinVoltage = 8;
    private const int MaxVoltage = 9;
    private const int Empty = 10;
    private const int Full = 11;
    private const int Worn = 12;

    private readonly Circuit<T> _circuit;
    private readonly LaneArray<T> _amps;

    // Watch 2q is quantity q falling and 2q + 1 is it rising; the cell's own limits follow in the same manner.
    private readonly Watch[] _watches;

    public Watches(Circuit<T> circuit)
    {
        _circuit = circuit;
        _amps = circuit.Pack.NewArray();
        _watches = [.. Enumerable.Range(0, Worn + 1).Select(_ => new Watch(circuit.Pack))];
    }

    /// <summary>Sets a lane's bounds, from a state that has been solved under the segment's demand.</summary>
    public void Begin(int lane, Segment segment, Battery battery)
    {
        Clear(lane);
        for (int n = 0; n < segment.Until.Count; n++)
        {
            Until until = segment.Until[n];
            int falling = 2 * (int)until.Quantity;
            (double bound, double now) = until.Quantity switch
            {
                Quantity.Voltage => (until.Value / battery.Series, Gauge(falling).Lane(lane)),
                Quantity.Current => (until.Value / battery.Parallel, Math.Abs(_circuit.Pack.Current.Lane(lane))),
                _ => (until.Value, Gauge(falling).Lane(lane)),
            };
            Set(falling + (until.Rising ?? bound > now ? 1 : 0), lane, bound);
        }

        // A steady demand watches only the end that it moves towards, so that it can leave the other.
        double amps = _circuit.Pack.Current.Lane(lane);
        bool discharges = segment.HasRows || amps > 0;
        bool charges = segment.HasRows || amps < 0;
        bool stops = segment.AtVoltageLimit == LimitAction.Stop && segment.Control != Control.Voltage;

        // A load may start at either end and rest there, so it must pass an end and not merely touch it.
        double slack = segment.HasRows ? 1e-9 : 0;
        Set(MinVoltage, lane, battery.Cell.MinVoltageV - slack, stops && discharges);
        Set(MaxVoltage, lane, battery.Cell.MaxVoltageV + slack, stops && charges);
        Set(Empty, lane, 0 - slack, segment.EndsWhenEmpty && discharges);
        Set(Full, lane, 1 + slack, segment.EndsWhenFull && charges);
        Set(Worn, lane, segment.EndsAtHealth ?? double.NaN);
    }

    public void Clear(int lane)
    {
        foreach (Watch watch in _watches)
        {
            SetBits.Set(ref watch.Lanes, lane, false);
        }
    }

    /// <summary>The lanes in which a condition is met now.</summary>
    [MethodImpl(AggressiveOptimization)]
    public ulong Met()
    {
        int vectors = _circuit.Pack.Vectors;
        for (int i = 0; i < vectors; i++)
        {
            _amps[i] = T.Abs(_circuit.Pack.Current[i]);
        }

        ulong met = 0;
        for (int index = 0; index < _watches.Length; index++)
        {
            Watch watch = _watches[index];
            if (watch.Lanes == 0)
            {
                continue;
            }

            LaneArray<T> gauge = Gauge(index), margin = watch.Margin, bound = watch.Bound;
            T side = index % 2 == 0 ? 1.0 : -1.0;
            ulong lanes = 0;
            for (int i = 0; i < vectors; i++)
            {
                margin[i] = side * (gauge[i] - bound[i]);
                lanes |= T.LessBits(margin[i], Closeness) << (i * T.Count);
            }

            met |= lanes & watch.Lanes;
        }

        return met;
    }

    /// <summary>Keeps the margins of <see cref="Met"/> as those of the start of a step.</summary>
    public void Remember()
    {
        foreach (Watch watch in _watches)
        {
            (watch.Margin, watch.MarginBefore) = (watch.MarginBefore, watch.Margin);
        }
    }

    /// <summary>The share of the last step after which the first condition was met, by linear interpolation.</summary>
    public double ShareOfStep(int lane)
    {
        double share = 1;
        foreach (Watch watch in _watches)
        {
            (double before, double now) = (watch.MarginBefore.Lane(lane), watch.Margin.Lane(lane));
            if (SetBits.Has(watch.Lanes, lane) && now < -Closeness)
            {
                share = Math.Min(share, before / (before - now));
            }
        }

        return share;
    }

    /// <summary>The condition that is met. The segment's own come before the cell's limits.</summary>
    public Ending Reason(int lane)
    {
        // Two conditions on the same value may differ by rounding, so one that is all but met counts.
        int index = 0;
        while (!SetBits.Has(_watches[index].Lanes, lane) || _watches[index].Margin.Lane(lane) > 1000 * Closeness)
        {
            index++;
        }

        return index < MinVoltage ? (Ending)(index / 2) : Ending.MinVoltage + (index - MinVoltage);
    }

    private void Set(int index, int lane, double bound, bool wanted = true)
    {
        if (!wanted || !double.IsFinite(bound))
        {
            return;
        }

        Watch watch = _watches[index];
        double other = SetBits.Has(watch.Lanes, lane) ? watch.Bound.Lane(lane) : bound;
        watch.Bound.Lane(lane) = index % 2 == 0 ? Math.Max(bound, other) : Math.Min(bound, other);
        SetBits.Set(ref watch.Lanes, lane, true);
    }

    private LaneArray<T> Gauge(int index) => index switch
    {
        0 or 1 => _circuit.Gauges.Voltage,
        2 or 3 => _amps,
        4 or 5 => _circuit.Gauges.Soc,
        6 or 7 => _circuit.Gauges.Celsius,
        MinVoltage => _circuit.Gauges.LowestV,
        MaxVoltage => _circuit.Gauges.HighestV,
        Empty => _circuit.Gauges.LowestSoc,
        Full => _circuit.Gauges.HighestSoc,
        _ => _circuit.Gauges.Health,
    };

    private sealed class Watch(PackLanes<T> pack)
    {
        public readonly LaneArray<T> Bound = pack.NewArray();
        public LaneArray<T> Margin = pack.NewArray();
        public LaneArray<T> MarginBefore = pack.NewArray();
        public ulong Lanes;
    }
}
