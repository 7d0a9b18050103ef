namespace BatteryPlatform.Formats.Logs.Runs;

/// <summary>Judges whether one stretch of rows can follow another on the same battery, with nothing between.</summary>
/// <param name="rangeV">The range of the voltage in both.</param>
/// <param name="peakA">The largest current in both.</param>
internal readonly struct Junctions((double Min, double Max) rangeV, double peakA)
{
    /// <summary>Under one current, the voltage moves by no more than this share, and so many rows' changes.</summary>
    private const double SteadyShare = 0.01, SteadyRows = 5;

    /// <summary>No step of the current moves the voltage by this share of itself and of its range.</summary>
    private const double StepShare = 0.12, StepShareOfRange = 0.65;

    /// <summary>Two currents are the same within this share of the peak.</summary>
    private const double SameCurrent = 0.05;

    /// <summary>Says whether the voltage changes by more than the current explains.</summary>
    public bool Leaps(ReadOnlySpan<double> beforeV, double beforeA, ReadOnlySpan<double> afterV, double afterA)
    {
        double leapV = Math.Abs(afterV[0] - beforeV[^1]);
        if (Math.Abs(afterA - beforeA) > SameCurrent * peakA)
        {
            return IsAcrossRange(leapV);
        }

        double nearV = Math.Max(
            beforeV.Length > 1 ? Math.Abs(beforeV[^1] - beforeV[^2]) : 0,
            afterV.Length > 1 ? Math.Abs(afterV[1] - afterV[0]) : 0);
        return leapV > SteadyShare * rangeV.Max && (leapV > SteadyRows * nearV || IsAcrossRange(leapV));
    }

    /// <summary>Says whether it changes by more than a cell relaxes in any pause.</summary>
    public bool IsAcrossRange(double leapV) =>
        leapV > StepShare * rangeV.Max && leapV > StepShareOfRange * (rangeV.Max - rangeV.Min);
}
