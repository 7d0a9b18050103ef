namespace BatteryPlatform.Benchmarks;

/// <summary>What one command has taken, from its start to its end.</summary>
/// <param name="Seconds">Its time.</param>
/// <param name="PeakMb">Its most memory.</param>
/// <param name="PeakDiskMb">The most that its home held at any look.</param>
/// <param name="LeftMb">What its home held at the end.</param>
internal sealed record Measured(double Seconds, double PeakMb, double PeakDiskMb, double LeftMb)
{
    public override string ToString() =>
        $"{Seconds:F1} s, {PeakMb:F0} MB of memory, {PeakDiskMb:F0} MB of disk at most and {LeftMb:F0} MB left";
}
