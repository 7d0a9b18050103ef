namespace BatteryPlatform.SocEstimator;

/// <summary>Turns readings that come faster than one a second into means. Slower ones pass as they are.</summary>
/// <remarks>
/// Within a second, a voltage answers its current late and in ways that no fitted cell holds. A mean has the time of
/// its last reading.
/// </remarks>
internal struct SecondMeans()
{
    /// <summary>A little less than a second, for a clock that wavers.</summary>
    public const double ApartMs = 950;

    private double _givenMs = double.NaN, _lastMs = double.NaN;
    private Sum _volts, _amps, _celsius;

    public readonly double LastMs => _lastMs;

    /// <summary>Readings wait, and the next comes too late to join them.</summary>
    public readonly bool EndsBefore(double timeMs) => _lastMs > _givenMs && timeMs - _lastMs >= ApartMs;

    /// <returns>Whether a mean is ready.</returns>
    public bool Add(in Sample sample)
    {
        _volts.Add(sample.VoltageV);
        _amps.Add(sample.CurrentA);
        _celsius.Add(sample.Celsius);
        return !((_lastMs = sample.TimeMs) - _givenMs < ApartMs);
    }

    /// <summary>Notes a reading that is its own mean: none waited, and it came long enough after the last.</summary>
    public void PassAlone(double timeMs) => _givenMs = _lastMs = timeMs;

    public Sample Take() => new(_givenMs = _lastMs, _volts.Take(), _amps.Take(), _celsius.Take());

    private struct Sum
    {
        private double _total, _count;

        public void Add(double value) => (_total, _count) = double.IsNaN(value)
            ? (_total, _count)
            : (_total + value, _count + 1);

        public double Take()
        {
            double mean = _total / _count;
            this = default;
            return mean;
        }
    }
}
