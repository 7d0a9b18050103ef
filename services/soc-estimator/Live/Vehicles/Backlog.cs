namespace BatteryPlatform.SocEstimator.Live.Vehicles;

/// <summary>Gives times to readings that have none, and that have waited at a broker.</summary>
/// <remarks>
/// Only their order is known, and that they fell between the vehicle's newest sample and their arrival. They are spread
/// evenly over that time, but no wider than the vehicle's readings usually lie apart: it may have been silent for long.
/// </remarks>
internal static class Backlog
{
    private const double UnknownPaceMs = 1000;

    /// <summary>An even spread counts as the usual pace up to this ratio.</summary>
    private const double PaceSlack = 1.5;

    /// <param name="waiting">The readings, in order.</param>
    /// <param name="before">The vehicle's latest samples.</param>
    /// <param name="arrivedMs">When the last reading arrived.</param>
    public static IEnumerable<Sample> Spread(IEnumerable<Sample> waiting, ReadOnlySpan<Sample> before, double arrivedMs)
    {
        List<Sample> rounds = Sample.Rounds(waiting);
        double newestMs = before.IsEmpty ? double.NegativeInfinity : before[^1].TimeMs;
        double endMs = Math.Max(arrivedMs, newestMs + rounds.Count);
        double evenMs = (endMs - newestMs) / rounds.Count;
        double usualMs = PaceMs(Sample.Rounds(before.ToArray()));
        double apartMs = evenMs <= PaceSlack * usualMs ? evenMs : usualMs;
        return rounds.Select((round, index) =>
            round with { TimeMs = Math.Floor(endMs - (rounds.Count - 1 - index) * apartMs) });
    }

    private static double PaceMs(List<Sample> rounds)
    {
        double[] apartMs = [.. rounds.Zip(rounds.Skip(1), (first, second) => second.TimeMs - first.TimeMs).Order()];
        return apartMs.Length == 0 ? UnknownPaceMs : apartMs[(apartMs.Length - 1) / 2];
    }
}
