namespace BatteryPlatform.Physics.Simulation;

/// <summary>A stretch of constant demand, and how to step through it.</summary>
/// <param name="LengthS">Its length.</param>
/// <param name="StepS">The length of its steps.</param>
/// <param name="PeriodS">The time between rows of the series.</param>
/// <param name="Midpoint">Use the current of each step's middle, and not that of its start.</param>
internal readonly record struct Stretch(double LengthS, double StepS, double PeriodS, bool Midpoint)
{
    /// <summary>A rest of less than this share of a step is added to the step before it.</summary>
    public const double Stretchiness = 1.000001;
}

/// <summary>Where one lane is in its experiment: in which segment, and in which row of that segment's load.</summary>
internal sealed class Cursor
{
    /// <summary>A segment with no duration fails when none of its conditions has been met in this long.</summary>
    public const double OpenEndS = 1000 * 3600;

    /// <summary>
    /// At rest the exact integrator loses nothing by long steps, except in slow changes of temperature.
    /// </summary>
    private const double RestStepS = 60;

    private IEnumerator<Segment>? _segments;
    private IEnumerator<Order>? _orders;
    private double _segmentEndS;
    private double _loadStartS;
    private bool _loops;

    public Experiment Experiment { get; private set; } = null!;

    public Segment Segment { get; private set; } = null!;

    public int Row { get; private set; }

    /// <summary>The time at which the present stretch ends.</summary>
    public double EndS { get; private set; }

    public Stretch Stretch { get; private set; }

    /// <summary>The present one of the segment's orders.</summary>
    public Order Order => _orders!.Current;

    public bool IsOpenEnded => Segment.DurationS is null
        && (_orders is null ? Segment.Load is null || _loops : EndS >= _segmentEndS);

    /// <summary>The segment is a load that is played once from start to end, whatever happens.</summary>
    public bool JustPlays => Segment is { Load: not null, Watches: false, Clamps: false } && !_loops;

    public void Start(Experiment experiment) => (Experiment, _segments) = (experiment, experiment.Segments());

    public bool NextSegment()
    {
        if (!_segments!.MoveNext())
        {
            return false;
        }

        Segment = _segments.Current;
        double nowS = Experiment.Now.TimeS;
        _loops = Segment.Load is { DurationS: > 0 } && (Segment.DurationS is not null || Segment.Until.Count > 0);
        _segmentEndS = nowS + (Segment.DurationS ?? OpenEndS);
        _orders = Segment.Orders?.GetEnumerator();
        if (_orders is not null)
        {
            EndS = nowS;
            return true;
        }

        if (Segment.Load is null)
        {
            EndS = _segmentEndS;
            Stretch = Divide(Segment.DurationS ?? OpenEndS, Segment.PeriodS, Segment.Value);
            return true;
        }

        _loadStartS = nowS;
        MoveTo(0);
        return true;
    }

    [MethodImpl(AggressiveOptimization)]
    public bool NextRow()
    {
        if (_orders is not null)
        {
            return NextOrder();
        }

        if (Segment.Load is not { } load || (_loops && EndS >= _segmentEndS))
        {
            return false;
        }

        if (_loops && Row + 2 == load.TimeS.Length)
        {
            _loadStartS += load.DurationS;
            MoveTo(0);
            return true;
        }

        if (Row + 1 == load.TimeS.Length)
        {
            return false;
        }

        MoveTo(Row + 1);
        return true;
    }

    [MethodImpl(AggressiveOptimization)]
    public void MoveTo(int row)
    {
        double[] times = Segment.Load!.TimeS;
        double next = times[Math.Min(row + 1, times.Length - 1)];
        double lengthS = next - times[row];
        (Row, EndS) = (row, _loadStartS + (next - times[0]));
        if (_loops && EndS > _segmentEndS)
        {
            (lengthS, EndS) = (lengthS - (EndS - _segmentEndS), _segmentEndS);
        }

        Stretch = RowStretch(lengthS, Segment.Load.Values[row]);
    }

    /// <summary>
    /// A row that is one step long holds the current of its start, as a controller at that rate would.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public Stretch RowStretch(double lengthS, double value) => lengthS <= Experiment.MaxStepS * Stretch.Stretchiness
        ? new Stretch(lengthS, lengthS, double.PositiveInfinity, Midpoint: false)
        : Divide(lengthS, lengthS, value) with { PeriodS = double.PositiveInfinity };

    /// <summary>An order is one step, as its limits assume, unless steps shorter than a second are asked for.</summary>
    private bool NextOrder()
    {
        if (EndS >= _segmentEndS || !_orders!.MoveNext())
        {
            return false;
        }

        double lengthS = Math.Min(Order.Seconds, _segmentEndS - EndS);
        EndS = Math.Min(EndS + Order.Seconds, _segmentEndS);
        Stretch = Experiment.MaxStepS >= 1
            ? new Stretch(lengthS, lengthS, double.PositiveInfinity, Midpoint: false)
            : RowStretch(lengthS, Order.PowerW);
        return true;
    }

    private Stretch Divide(double lengthS, double periodS, double value)
    {
        bool rests = value == 0 && (Segment.Load?.Control ?? Segment.Control) <= Control.Power;
        double longestS = rests && Experiment.Integrator == Integrator.Exact
            ? Math.Max(Experiment.MaxStepS, RestStepS)
            : Experiment.MaxStepS;
        double steps = Math.Max(Math.Ceiling(periodS / (longestS * Stretch.Stretchiness)), 1);
        return new Stretch(lengthS, periodS / steps, periodS, Midpoint: true);
    }
}
