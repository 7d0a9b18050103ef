namespace BatteryPlatform.Controllers.Driving;

/// <summary>Finds how much lower a driver must aim for a drive to take the time that its traffic asks for.</summary>
/// <remarks>
/// Each try costs a whole drive. Time is nearly linear in slowness, so the secant method needs three or four. Noise
/// sets in at 50 km/h, which makes small jumps, so a bracket guards the search and may end it short of the root.
/// </remarks>
internal static class TrafficRoot
{
    /// <summary>The share by which the time may miss: about a second in an hour.</summary>
    private const double Tolerance = 3e-4;
    private const double NarrowestBracket = 1e-4;
    private const int MostTries = 40;

    /// <summary>About this share of a drive's time grows with slowness. Bends and halts take the rest.</summary>
    private const double UsualElasticity = 0.7;

    /// <summary>Ends with a try of the slowness that it has found.</summary>
    /// <param name="excess">Drives with a slowness, and gives the share by which that took too long.</param>
    /// <param name="guess">The first slowness to try.</param>
    /// <param name="least">The slowness of a driver who aims at the limit everywhere.</param>
    /// <returns>The excess that is left if even the least slowness takes too long, and else 0.</returns>
    public static double Find(Func<double, double> excess, double guess, double least)
    {
        double? tooFast = null;
        double? tooSlow = null;
        double slowness = Math.Max(guess, least);
        double miss = excess(slowness);
        double slope = UsualElasticity * (1 + miss) / slowness;
        for (int tries = 1; tries < MostTries && Math.Abs(miss) > Tolerance; tries++)
        {
            if (miss < 0)
            {
                tooFast = slowness;
            }
            else if (slowness == least)
            {
                return miss;
            }
            else
            {
                tooSlow = slowness;
            }

            if (tooSlow - tooFast < NarrowestBracket)
            {
                break;
            }

            double next = Within(slowness - miss / slope, tooFast, tooSlow, least);
            double nextMiss = excess(next);
            slope = (nextMiss - miss) / (next - slowness);
            slowness = next;
            miss = nextMiss;
        }

        return 0;
    }

    /// <summary>The secant's proposal if it lies in what is known of the bracket, and else a safe step.</summary>
    private static double Within(double proposal, double? tooFast, double? tooSlow, double least)
    {
        if (tooFast is not { } low)
        {
            return proposal > least && proposal < tooSlow ? proposal : least;
        }

        if (tooSlow is not { } high)
        {
            return proposal > low && proposal < 2 * low ? proposal : 2 * low;
        }

        return proposal > low && proposal < high ? proposal : (low + high) / 2;
    }
}
