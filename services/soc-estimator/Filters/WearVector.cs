using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>One number for each parameter of <see cref="Wear{T}"/>.</summary>
/// <param name="Capacity">What adds to the rated capacity over the true one.</param>
/// <param name="Resistance">What adds to the factor on all resistances.</param>
/// <param name="Sampling">
/// What adds to the series resistance, as a share, for a change of current between sparse readings. The filter takes
/// such a change to be new, when the quick RC pairs may have followed it. That would otherwise pass for wear.
/// </param>
internal readonly record struct WearVector<T>(T Capacity, T Resistance, T Sampling) where T : unmanaged, ILanes<T>
{
    /// <summary>This plus a multiple of another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WearVector<T> Plus(T factor, in WearVector<T> other) => new(
        T.MulAdd(factor, other.Capacity, Capacity),
        T.MulAdd(factor, other.Resistance, Resistance),
        T.MulAdd(factor, other.Sampling, Sampling));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WearVector<T> Times(T factor) => new(factor * Capacity, factor * Resistance, factor * Sampling);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Dot(in WearVector<T> other) =>
        T.MulAdd(Capacity, other.Capacity, T.MulAdd(Resistance, other.Resistance, Sampling * other.Sampling));
}
