using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>A state that charge drives towards 1 and discharge towards −1: dh/dt = γ·|I|·(−sign I − h).</summary>
internal sealed class HysteresisLanes<T>(int row, CellBank<T> bank) where T : unmanaged, ILanes<T>
{
    public int Row => row;

    /// <summary>γ.</summary>
    public LaneArray<T> PerCoulomb { get; } = bank.NewArray();

    public void Load(int lane, double perCoulomb) => PerCoulomb.Lane(lane) = perCoulomb;

    [MethodImpl(AggressiveOptimization)]
    public void Advance(CellState<T> state, TimeStep<T> step)
    {
        LaneArray<T> side = state[row], current = bank.Current, perCoulomb = PerCoulomb, seconds = step.Seconds;
        for (nint i = 0, count = bank.Vectors; i < count; i++)
        {
            T amps = current[i];
            T gain = step.Settled(perCoulomb[i] * T.Abs(amps) * seconds[i]);
            side[i] = T.MulAdd(gain, T.IfLess(amps, 0.0, 1.0, -1.0) - side[i], side[i]);
        }
    }
}
