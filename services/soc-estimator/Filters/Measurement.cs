using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>One cell's readings in each lane.</summary>
internal struct Measurement<T> where T : unmanaged, ILanes<T>
{
    public T VoltageV, CurrentA, Celsius;

    /// <summary>The same readings in all lanes.</summary>
    public Measurement(in Sample sample) =>
        (VoltageV, CurrentA, Celsius) = (sample.VoltageV, sample.CurrentA, sample.Celsius);

    public void Set(int lane, in Sample sample)
    {
        LaneMath.Lane(ref VoltageV, lane) = sample.VoltageV;
        LaneMath.Lane(ref CurrentA, lane) = sample.CurrentA;
        LaneMath.Lane(ref Celsius, lane) = sample.Celsius;
    }
}

/// <summary>What a filter expects a voltage to be.</summary>
/// <param name="ModelV">By the cell model alone.</param>
/// <param name="VoltageV">With the errors that the filter has learnt.</param>
/// <param name="SlopeV">Its rise with the state of charge.</param>
/// <param name="Variance">Of what no state explains.</param>
/// <param name="ModelVariance">Of all that the cell model alone does not.</param>
internal readonly record struct Expectation<T>(T ModelV, T VoltageV, T SlopeV, T Variance, T ModelVariance);
