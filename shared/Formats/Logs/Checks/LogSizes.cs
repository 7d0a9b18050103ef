using BatteryPlatform.Formats.Logs.Currents;

namespace BatteryPlatform.Formats.Logs.Checks;

/// <summary>How well the sizes in a log suit a battery.</summary>
internal enum Plausibility
{
    Likely,
    Unlikely,
    Impossible,
}

/// <summary>The sizes of a measured log, in the units of its columns as they stand.</summary>
/// <param name="VoltageV">The usual voltage.</param>
/// <param name="Swing">How far the longest load moves the voltage for good, as a share of it.</param>
/// <param name="Load">The usual size of the current while it flows.</param>
/// <param name="HasWholeCurrents">Every current is a whole number, as milliamperes often are.</param>
/// <param name="Step">The usual time between rows.</param>
/// <param name="Duration">The time of all rows.</param>
/// <param name="LongestLoad">The longest time for which a current flows in one direction.</param>
internal sealed record LogSizes(
    double VoltageV, double Swing, double Load, bool HasWholeCurrents, double Step, double Duration, double LongestLoad)
{
    /// <summary>Fewer rows than this may have been typed.</summary>
    private const int FewestRows = 20;

    /// <summary>Up to this voltage a battery is one cell, and up to that a module.</summary>
    private const double CellV = 5.5, ModuleV = 60;

    /// <summary>The most that a cell carries for long, what few modules carry, and what no pack does.</summary>
    private const double MostCellA = 1500, RareA = 450, MostPackA = 5000;

    /// <summary>The largest cells hold this.</summary>
    private const double MostCellAh = 600;

    /// <summary>
    /// A test is seldom slower than this many hours for one charge, and a guess must be well within it.
    /// </summary>
    private const double SlowestH = 150, SlowestGuessH = 50;

    /// <summary>No battery's voltage moves for good by these shares in these times. A drone's comes nearest.</summary>
    private static readonly (double Swing, double Seconds)[] TooFast = [(0.05, 20), (0.12, 150)];

    /// <summary>A guess must make the log last this long.</summary>
    private const double ShortestGuessS = 60;

    public static LogSizes? Of(double[] time, double[]? amps, double[]? volts)
    {
        if (amps is null || volts is null || time.Length < FewestRows)
        {
            return null;
        }

        double rest = 5 * CurrentSign.RestShare * Typical.Peak(amps);
        double step = Typical.Step(time);
        double longest = 0;
        double flowing = 0;
        int first = 0;
        (int First, int Last) longestRows = (0, 0);
        for (int row = 1; row < time.Length; row++)
        {
            bool flows = amps[row] * amps[row - 1] > rest * rest;
            flowing = flows ? flowing + Math.Min(time[row] - time[row - 1], 3 * step) : 0;
            first = flows ? first : row;
            if (flowing > longest)
            {
                longest = flowing;
                longestRows = (first, row);
            }
        }

        double usualV = Typical.Median(volts.Length, row => volts[row]);
        return new LogSizes(
            usualV,
            LastingChangeV(amps, volts, longestRows.First, longestRows.Last, rest) / usualV,
            Typical.Median(amps.Length, row => Math.Abs(amps[row]) > rest ? Math.Abs(amps[row]) : double.NaN),
            Array.TrueForAll(amps, double.IsInteger),
            step,
            time[^1] - time[0],
            longest);
    }

    /// <param name="toA">What turns its currents into amperes.</param>
    public Plausibility OfCurrent(double toA)
    {
        double loadA = Load * toA;
        if (loadA > (VoltageV < CellV ? MostCellA : MostPackA))
        {
            return Plausibility.Impossible;
        }

        bool isRare = VoltageV < ModuleV && loadA > (HasWholeCurrents ? RareA : MostCellA);
        return isRare ? Plausibility.Unlikely : Plausibility.Likely;
    }

    /// <param name="toS">What turns its times into seconds.</param>
    /// <param name="toA">What turns its currents into amperes.</param>
    /// <param name="isGuess">Nothing but these sizes speaks for that unit of time.</param>
    public Plausibility OfTime(double toS, double toA, bool isGuess)
    {
        double stepS = Step * toS;
        double loadH = LongestLoad * toS / 3600;
        bool isSlow = stepS >= 100 && loadH > (isGuess ? SlowestGuessH : SlowestH);
        if (isSlow && VoltageV < CellV && loadH * Load * toA > MostCellAh)
        {
            return Plausibility.Impossible;
        }

        // Nobody logs every 1,000 or 5,000 seconds.
        bool hasOddRate = stepS >= 490 && Math.Abs(Math.IEEERemainder(stepS, 60)) > 5
            && Math.Abs(Math.IEEERemainder(stepS, 500)) < 0.02 * stepS;
        bool isFast = (isGuess && Duration * toS < ShortestGuessS)
            || TooFast.Any(limit => Swing > limit.Swing && LongestLoad * toS < limit.Seconds);
        return isSlow || hasOddRate || isFast ? Plausibility.Unlikely : Plausibility.Likely;
    }

    /// <summary>The change of the voltage from the rest before a load to the end of the rest after it.</summary>
    /// <returns>0 if there are no such rests.</returns>
    private static double LastingChangeV(double[] amps, double[] volts, int first, int last, double rest)
    {
        const int FewestRestRows = 5;
        bool Rests(int row) => row >= 0 && row < amps.Length && Math.Abs(amps[row]) <= rest;
        int end = last;
        while (Rests(end + 1))
        {
            end++;
        }

        return Rests(first - 1) && end - last >= FewestRestRows ? Math.Abs(volts[end] - volts[first - 1]) : 0;
    }
}
