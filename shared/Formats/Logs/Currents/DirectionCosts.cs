using BatteryPlatform.Formats.Logs.Clocks;

namespace BatteryPlatform.Formats.Logs.Currents;

/// <summary>The volts by which each row contradicts a choice of directions for an unsigned current.</summary>
/// <remarks>
/// With s = 1 on discharge and −1 on charge, a step of the current moves the voltage by −R·Δ(s·I), and under a steady
/// current it drifts against s. After a larger current the voltage relaxes for a while, which says nothing of s.
/// </remarks>
internal sealed class DirectionCosts
{
    /// <summary>A current steps if it changes by this share of its peak.</summary>
    private const double StepShare = 0.1;

    /// <summary>The voltage relaxes from a current this many times as large, and for up to this long.</summary>
    private const double LargerFactor = 1.5, RelaxingS = 600;

    /// <summary>After a shorter rest than this, the relaxation hides even a step.</summary>
    private const double ShortRestS = 10;

    private readonly double[] _time;
    private readonly double[] _flow;
    private readonly double[] _volts;
    private readonly double _peak;
    private readonly double _longestStepS;
    private readonly bool[] _isRelaxing;

    /// <param name="time">The rows' times.</param>
    /// <param name="flow">The sizes of their currents.</param>
    /// <param name="volts">Their voltages.</param>
    /// <param name="stepsAreTurns">How steps give R in a log without a rest: as turns, or within one direction.</param>
    public DirectionCosts(double[] time, double[] flow, double[] volts, bool stepsAreTurns)
    {
        _time = time;
        _flow = flow;
        _volts = volts;
        _peak = Typical.Peak(flow);
        _longestStepS = GapFinder.LongestStepS(time);
        Ohm = Resistance(stepsAreTurns);
        _isRelaxing = RelaxingRows();
    }

    /// <summary>R, or NaN if nothing steps.</summary>
    public double Ohm { get; }

    /// <summary>
    /// A turn at the usual current would move the voltage far more than it moves from row to row anyway.
    /// </summary>
    public bool ShowsTurns
    {
        get
        {
            const double NoiseFactor = 4;
            double usualA = Typical.Median(_flow.Length, row => Rests(row) ? double.NaN : _flow[row]);
            return 2 * Ohm * usualA > NoiseFactor * NoiseV;
        }
    }

    public bool HasRests => Enumerable.Range(0, _flow.Length).Any(Rests);

    private double NoiseV => Typical.Median(_volts.Length, row => row > 0 && !Rests(row) ? Rise(row) : double.NaN);

    /// <summary>The cost of a row, given its own direction and that of the row before.</summary>
    public double Of(int row, int before, int after)
    {
        double riseV = _volts[row] - _volts[row - 1];
        if ((Rests(row) && Rests(row - 1)) || FollowsGap(row) || (_isRelaxing[row] && Rests(row - 1)))
        {
            return 0;
        }

        if (before == after && !IsEdge(row))
        {
            // Half of a drift counts for one direction and half against the other, so that noise cancels.
            return _isRelaxing[row] ? 0 : after * riseV / 2;
        }

        // Relaxation makes any step look larger, so a turn without a rest must show more than half of its size.
        double doubtV = before == after ? 0 : Ohm * Math.Min(_flow[row], _flow[row - 1]) / 2;
        return doubtV + Math.Abs(riseV + Ohm * (after * _flow[row] - before * _flow[row - 1]));
    }

    /// <summary>Says whether the current may well turn between a row and the one before.</summary>
    public bool IsEdge(int row) => Rests(row) || Rests(row - 1) || FollowsGap(row)
        || Math.Abs(Change(row)) > CurrentSign.RestShare * _peak || (Rise(row) > Ohm * _flow[row] && Jumps(row));

    /// <summary>The most that the voltage drifts the wrong way in any one steady flow, beyond its noise.</summary>
    public double DriftAgainstV(double[] directions)
    {
        double againstV = 0;
        double mostV = 0;
        for (int row = 1; row < _volts.Length; row++)
        {
            double riseV = _isRelaxing[row] ? 0 : _volts[row] - _volts[row - 1];
            againstV = IsEdge(row) ? 0 : Math.Max(againstV + directions[row] * riseV, 0);
            mostV = Math.Max(mostV, againstV);
        }

        const double NoiseFactor = 10;
        return mostV > NoiseFactor * NoiseV ? mostV : 0;
    }

    public bool FollowsGap(int row)
    {
        double seconds = _time[row] - _time[row - 1];
        return seconds > _longestStepS && (row < 2 || seconds > 3 * (_time[row - 1] - _time[row - 2]));
    }

    private bool Rests(int row) => _flow[row] <= CurrentSign.RestShare * _peak;

    private double Change(int row) => _flow[row] - _flow[row - 1];

    private double Rise(int row) => row > 0 && row < _volts.Length ? Math.Abs(_volts[row] - _volts[row - 1]) : 0;

    /// <summary>The voltage changes more than in the rows beside, so it is no knee and no relaxation.</summary>
    private bool Jumps(int row) =>
        row > 1 && row + 1 < _volts.Length && Rise(row) > Math.Max(Rise(row - 1), 2 * Rise(row + 1));

    /// <summary>The median of |ΔV/ΔI|. Rests show it best, and a turn at one size of current shows it twice.</summary>
    private double Resistance(bool stepsAreTurns)
    {
        const double LeastJumpShare = 0.005;
        double Median(Func<int, bool> shows, Func<int, double> stepA)
        {
            int[] rows = [.. Enumerable.Range(1, _flow.Length - 1).Where(row => shows(row) && !FollowsGap(row))];
            return Typical.Median(rows.Length, index => Rise(rows[index]) / Math.Abs(stepA(rows[index])));
        }

        bool Steps(int row) => Math.Abs(Change(row)) > StepShare * _peak;
        bool Turns(int row) => !Rests(row) && !Steps(row) && Jumps(row) && Rise(row) > LeastJumpShare * _volts[row]
            && Rise(row) > 2 * Math.Max(Rise(row - 1), Rise(row + 1));
        double ohm = Median(row => Steps(row) && (Rests(row) || Rests(row - 1)), Change);
        if (double.IsNaN(ohm))
        {
            ohm = Median(Turns, row => _flow[row] + _flow[row - 1]);
        }

        if (double.IsNaN(ohm))
        {
            ohm = Median(Steps, row => stepsAreTurns ? _flow[row] + _flow[row - 1] : Change(row));
        }

        return ohm;
    }

    /// <summary>The first half, at most, of each steady flow that follows soon after a larger one.</summary>
    private bool[] RelaxingRows()
    {
        bool[] relaxing = new bool[_flow.Length];
        int lastFlowing = -1;
        for (int first = 0, end; first < _flow.Length; first = end)
        {
            for (end = first + 1; end < _flow.Length && !IsEdge(end);)
            {
                end++;
            }

            if (Rests(first))
            {
                continue;
            }

            if (lastFlowing >= 0 && _flow[lastFlowing] > LargerFactor * _flow[first])
            {
                double untilS = Math.Min(_time[lastFlowing] + RelaxingS, (_time[first] + _time[end - 1]) / 2);
                relaxing[first] = _time[first] - _time[lastFlowing] < ShortRestS;
                for (int row = first + 1; row < end && _time[row] < untilS; row++)
                {
                    relaxing[row] = true;
                }
            }

            // A moment of a smaller current does not end the relaxation.
            if (!relaxing[first] || _time[end - 1] - _time[first] > ShortRestS)
            {
                lastFlowing = end - 1;
            }
        }

        return relaxing;
    }
}
