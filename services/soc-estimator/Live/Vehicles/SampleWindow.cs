using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BatteryPlatform.SocEstimator.Live.Vehicles;

/// <summary>One vehicle's estimate, and enough of its past to fit a late sample in.</summary>
/// <remarks>
/// It keeps a state from before the window, and the samples since in order of time. A sample in order costs one step;
/// any other costs a replay from that state, which gives what clean samples would have given, to the bit. Different
/// fields that come within a second are one moment, and one step.
/// </remarks>
internal sealed class SampleWindow(double[] state)
{
    private const double MomentMs = SecondMeans.ApartMs;

    private readonly List<Sample> _samples = [];
    private readonly List<HistoryRow> _rows = [];
    private readonly double[] _now = [.. state];
    private int _stepped;

    // The state before all samples, and the one that takes its place once it is older than the window.
    private double[] _base = state;
    private double[] _next = [.. state];
    private int _nextAfter;

    // The state before the last moment and where that starts, as long as it lacks a field. Else the start is -1.
    private double[]? _beforeLast;
    private int _lastStart = -1;

    public Span<double> Now => _now;

    public ReadOnlySpan<double> Base => _base;

    public ReadOnlySpan<Sample> Samples => CollectionsMarshal.AsSpan(_samples);

    /// <summary>The history that is not yet stored.</summary>
    public ReadOnlySpan<HistoryRow> Rows => CollectionsMarshal.AsSpan(_rows);

    /// <summary>Those of them that no late sample can change.</summary>
    public ReadOnlySpan<HistoryRow> FinalRows => Rows[..RowsUpTo(_base)];

    public bool IsSettled => _stepped == _samples.Count;

    public double NewestMs => _samples.Count > 0 ? _samples[^1].TimeMs : double.NaN;

    public void ForgetFinalRows() => _rows.RemoveRange(0, FinalRows.Length);

    /// <summary>Files a sample. Of two readings of one field at one time, the first stands.</summary>
    /// <returns>False if it tells nothing new.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Insert(in Sample sample)
    {
        int place = PlaceOf(sample.TimeMs);
        if (place == _samples.Count || _samples[place].TimeMs != sample.TimeMs)
        {
            _samples.Insert(place, sample);
        }
        else if ((sample.Fields & ~_samples[place].Fields) != 0)
        {
            _samples[place] = _samples[place].Or(sample);
        }
        else
        {
            return false;
        }

        bool mayJoinEarlier = place > 0 && sample.TimeMs - _samples[place - 1].TimeMs < MomentMs
            && (sample.Fields & _samples[place - 1].Fields) == 0;
        RewindTo(mayJoinEarlier ? place - 1 : place);
        return true;
    }

    /// <summary>The index of the first sample that is not before a time.</summary>
    public int PlaceOf(double timeMs)
    {
        int place = _samples.Count;
        while (place > 0 && _samples[place - 1].TimeMs >= timeMs)
        {
            place--;
        }

        return place;
    }

    public void RemoveFrom(int place)
    {
        _samples.RemoveRange(place, _samples.Count - place);
        RewindTo(place);
    }

    /// <summary>Takes in the next moment.</summary>
    /// <param name="estimator">The estimator, set to this vehicle.</param>
    /// <param name="vehicle">The vehicle.</param>
    /// <param name="holdMs">How long its values hold.</param>
    /// <param name="doubtedMs">Samples from this time on may yet be taken back. NaN if none may.</param>
    /// <param name="reported">The fields that the vehicle has ever sent.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(Estimator estimator, LiveVehicle vehicle, double holdMs, double doubtedMs, Fields reported)
    {
        if (!(_samples[_stepped].TimeMs >= doubtedMs))
        {
            MoveOn(_samples[_stepped].TimeMs - 1000 * vehicle.WindowS - MomentMs);
        }

        int start = _stepped;
        Sample moment = NextMoment();
        _lastStart = IsSettled && moment.Fields != Fields.All ? start : -1;
        if (_lastStart >= 0)
        {
            _now.CopyTo(_beforeLast ??= new double[_now.Length], 0);
        }

        // A voltage that came before any current has not been read. If it holds, it can be now.
        ref Estimate head = ref Estimator.Head(_now);
        if (double.IsNaN(head.VoltageMs) && start > 0 && moment.TimeMs - _samples[start - 1].TimeMs <= holdMs)
        {
            moment = moment.Or(_samples[start - 1]);
        }

        double beforeMs = head.Held.TimeMs;
        estimator.Step(_now, moment.PerCell(vehicle.Series, vehicle.Parallel));
        if (!(head.Held.TimeMs <= beforeMs))
        {
            _rows.Add(new HistoryRow
            {
                TimeMs = head.Held.TimeMs,
                Soc = (float)head.Soc,
                SocDeviation = (float)head.Deviation,
                VoltageV = (float)(head.Held.VoltageV * vehicle.Series),
                CurrentA = (float)(head.Held.CurrentA * vehicle.Parallel),
                Celsius = (reported & Fields.Temperature) == 0 ? float.NaN : (float)head.Held.Celsius,
                CapacityAh = (float)(estimator.Tracked(_now).CapacityAh * vehicle.Parallel),
                FollowsGap = !(head.Held.TimeMs - beforeMs <= 1000 * estimator.Plan.Settings.MaxGapS),
            });
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Sample NextMoment()
    {
        Sample moment = _samples[_stepped++];
        double endMs = moment.TimeMs + MomentMs;
        while (!IsSettled && _samples[_stepped].TimeMs < endMs && (_samples[_stepped].Fields & moment.Fields) == 0)
        {
            moment = _samples[_stepped++].Or(moment);
        }

        return moment;
    }

    /// <summary>Lets go of the samples before the next state, once that is older than the window.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveOn(double windowStartMs)
    {
        if (_nextAfter > 0)
        {
            if (_samples[_nextAfter - 1].TimeMs >= windowStartMs)
            {
                return;
            }

            (_base, _next) = (_next, _base);
            _samples.RemoveRange(0, _nextAfter);
            _stepped -= _nextAfter;
        }

        _nextAfter = _stepped;
        _now.CopyTo(_next, 0);
    }

    /// <summary>Goes back to the latest state that has not taken in a sample.</summary>
    private void RewindTo(int place)
    {
        if (place >= _stepped)
        {
            return;
        }

        if (_lastStart >= 0 && place >= _lastStart)
        {
            _stepped = _lastStart;
            _beforeLast!.CopyTo(_now, 0);
        }
        else
        {
            _nextAfter = place >= _nextAfter ? _nextAfter : 0;
            _stepped = _nextAfter;
            (_nextAfter == 0 ? _base : _next).CopyTo(_now, 0);
        }

        _lastStart = -1;
        int kept = RowsUpTo(_now);
        _rows.RemoveRange(kept, _rows.Count - kept);
    }

    private int RowsUpTo(double[] some)
    {
        int count = _rows.Count;
        while (count > 0 && !(_rows[count - 1].TimeMs <= Estimator.Head(some).Held.TimeMs))
        {
            count--;
        }

        return count;
    }
}
