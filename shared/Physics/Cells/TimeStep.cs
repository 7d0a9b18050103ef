using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>The length of a step in each lane, with the factors that follow from it.</summary>
internal sealed class TimeStep<T>(CellBank<T> bank, bool exact) where T : unmanaged, ILanes<T>
{
    public LaneArray<T> Seconds { get; } = bank.NewArray();

    /// <summary>For each row of the state that decays, the factor that the step applies to it.</summary>
    public CellState<T> Gains { get; } = bank.NewRows();

    /// <summary>Lets RC pairs keep their gains for some steps. Without it, they are exact at each.</summary>
    public GainRefresh<T>? Refresh { get; set; }

    /// <summary>The gains must be worked out again, even those of constant rates.</summary>
    public bool Stale { get; set; } = true;

    public bool Exact => exact;

    /// <summary>The share of the way to its target that a decay covers in x time constants.</summary>
    [MethodImpl(AggressiveInlining)]
    public T Settled(T x) => exact ? LaneMath.Settled(x) : x;

    /// <summary>Takes the steps of the first vectors, and repeats them for the other cells of the same packs.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Set(LaneArray<T> seconds, int vectors, double factor = 1)
    {
        T change = 0.0;
        for (int first = 0; first < bank.Vectors; first += vectors)
        {
            for (int i = 0; i < vectors; i++)
            {
                T step = seconds[i] * factor;
                change = T.Max(change, T.Abs(step - Seconds[first + i]));
                Seconds[first + i] = step;
            }
        }

        Stale |= T.LessBits(0.0, change) != 0;
    }
}
