using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Physics.Trips;

/// <summary>What one or more trips come to.</summary>
/// <param name="DistanceM">The distance covered.</param>
/// <param name="SlowedS">The time lost to the limits of pack and motor.</param>
/// <param name="CabinOffS">The time without heating or cooling, for want of power.</param>
/// <param name="Bottleneck">What last held the vehicle back.</param>
/// <param name="ColdestC">The pack's lowest temperature.</param>
/// <param name="HottestC">Its highest.</param>
internal readonly record struct TripTotals(
    double DistanceM, double SlowedS, double CabinOffS, Bottleneck Bottleneck, double ColdestC, double HottestC)
{
    public static TripTotals None => new(0, 0, 0, default, double.PositiveInfinity, double.NegativeInfinity);

    public TripTotals With(Trip trip) => new(
        DistanceM + trip.DistanceM,
        SlowedS + trip.SlowedS,
        CabinOffS + trip.CabinOffS,
        trip.SlowedS > 0 ? trip.Bottleneck : Bottleneck,
        Math.Min(ColdestC, trip.ColdestC),
        Math.Max(HottestC, trip.HottestC));
}
