using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>Counts down each lane's stretch, and chooses the length of its next step.</summary>
internal sealed class Clocks<T>(Circuit<T> circuit) where T : unmanaged, ILanes<T>
{
    private readonly LaneArray<T> _leftS = circuit.Pack.NewArray();
    private readonly LaneArray<T> _stepS = circuit.Pack.NewArray();
    private readonly LaneArray<T> _periodS = circuit.Pack.NewArray();
    private readonly LaneArray<T> _toSampleS = circuit.Pack.NewArray();
    private readonly LaneArray<T> _retryS = circuit.Pack.NewArray(double.PositiveInfinity);

    public ref double LeftS(int lane) => ref _leftS.Lane(lane);

    [MethodImpl(AggressiveInlining)]
    public void Begin(int lane, in Stretch stretch)
    {
        (_leftS.Lane(lane), _stepS.Lane(lane)) = (stretch.LengthS, stretch.StepS);
        (_periodS.Lane(lane), _toSampleS.Lane(lane)) = (stretch.PeriodS, 0);
        circuit.Midpoint.Lane(lane) = stretch.Midpoint ? 1 : 0;
    }

    /// <summary>Takes back the last step, and bounds the next.</summary>
    public void Retry(int lane, double seconds)
    {
        _leftS.Lane(lane) += circuit.Seconds.Lane(lane);
        _toSampleS.Lane(lane) += circuit.Seconds.Lane(lane);
        _retryS.Lane(lane) = seconds;
    }

    /// <summary>The lanes that are due a row of their series. Their next row is then a period away.</summary>
    [MethodImpl(AggressiveOptimization)]
    public ulong TakeDue()
    {
        ulong due = 0;
        for (int i = 0; i < circuit.Pack.Vectors; i++)
        {
            T nearS = T.MulAdd(_stepS[i], Stretch.Stretchiness - 1, 1e-300);
            due |= T.LessBits(_toSampleS[i], nearS) << (i * T.Count);
            _toSampleS[i] = T.IfLess(_toSampleS[i], nearS, _periodS[i], _toSampleS[i]);
        }

        return due;
    }

    /// <summary>Sets the circuit's next step, and counts it down.</summary>
    /// <returns>The lanes whose stretch ends with it.</returns>
    [MethodImpl(AggressiveOptimization)]
    public ulong Tick()
    {
        bool stiff = circuit.Demand.MayHoldVoltage || circuit.Pack.SharesCurrent;
        ulong ending = 0;
        for (int i = 0; i < circuit.Pack.Vectors; i++)
        {
            T seconds = T.IfLess(_toSampleS[i] * Stretch.Stretchiness, _stepS[i], _toSampleS[i], _stepS[i]);
            seconds = stiff ? T.Min(seconds, circuit.StableStepS(i)) : seconds;
            seconds = T.IfLess(_leftS[i], seconds * Stretch.Stretchiness, _leftS[i], seconds);
            seconds = T.Min(seconds, _retryS[i]);
            (circuit.Seconds[i], _retryS[i]) = (seconds, double.PositiveInfinity);
            _leftS[i] -= seconds;
            _toSampleS[i] -= seconds;
            ending |= T.LessBits(_leftS[i], 1e-300) << (i * T.Count);
        }

        circuit.StepChanged();
        return ending;
    }
}
