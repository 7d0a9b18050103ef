using System.Runtime.CompilerServices;
using BatteryPlatform.SocEstimator.Filters;

namespace BatteryPlatform.SocEstimator;

/// <summary>The start of every estimator's state. Live vehicles are stored in this layout.</summary>
internal struct Estimate
{
    /// <summary>The latest mean of each reading.</summary>
    public Sample Held;

    public SecondMeans Means;

    /// <summary>
    /// What was believed before the last voltage, if that was the first after a start or a gap. Else NaN.
    /// </summary>
    public double PriorSoc, PriorDeviation;

    /// <summary>NaN until there is enough to go on.</summary>
    public double Soc;

    public double Deviation;

    /// <summary>The model's recent mean squared error, as a multiple of what is expected.</summary>
    public double Misfit;

    /// <summary>When the last voltage was taken in, or NaN after a start or a gap.</summary>
    public double VoltageMs;

    /// <summary>The recent mean square of the current's changes.</summary>
    public double RestlessA2;

    /// <summary>The recent mean size of the overpotential.</summary>
    public double RecentV;

    /// <summary>
    /// 1 if the battery has rested before the next voltage, 0 if it has not, and NaN if that is unknown.
    /// </summary>
    public double Rested;

    /// <summary>Follows how restless the current is, over the time since the held readings.</summary>
    /// <returns>The deviation of the charge that the held current has missed, in coulombs.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NoteCurrent(double currentA, double seconds)
    {
        const double DenseS = Doubts.DenseS, RestlessS = 60;

        // Between readings that lie far apart, the current may have changed at any moment.
        double stepA = currentA - Held.CurrentA;
        double unseenC = seconds > DenseS ? Math.Sqrt(Math.Max(stepA * stepA, RestlessA2) / 3) * (seconds - DenseS) : 0;
        RestlessA2 += (stepA * stepA - RestlessA2) * seconds / (RestlessS + seconds);
        return unseenC;
    }

    /// <summary>Counts the model's squared error towards <see cref="Misfit"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteError(double squaredError, double sinceS)
    {
        // One wild reading does not make a misfit, however long it was waited for.
        const double MostError = 10 * Estimator.MostMisfit, MisfitS = 300, MostS = 10;
        sinceS = Math.Min(sinceS, MostS);
        Misfit += (Math.Min(squaredError, MostError) - Misfit) * sinceS / (MisfitS + sinceS);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteBelief(double soc, double variance)
    {
        Soc = Math.Clamp(soc, 0, 1);
        Deviation = Math.Sqrt(Math.Max(variance, 0));
    }

    /// <summary>Does all for a routine sample that comes before the filter's step, and holds the sample.</summary>
    /// <returns>What the filter's prediction needs.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Seconds, double UnseenC) BeginRoutine(in Sample sample)
    {
        double seconds = (sample.TimeMs - Held.TimeMs) / 1000;
        double unseenC = NoteCurrent(sample.CurrentA, seconds);
        Means.PassAlone(sample.TimeMs);
        Held = sample;
        VoltageMs = sample.TimeMs;
        PriorSoc = double.NaN;
        return (seconds, unseenC);
    }
}
