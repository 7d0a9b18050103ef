using MathNet.Numerics.Statistics;

namespace BatteryPlatform.BatterySim.Fitting.Runs;

/// <summary>The capacity that a log's own state of charge implies: the slope of counted charge over it.</summary>
/// <param name="Ah">The capacity.</param>
/// <param name="DeviationAh">Its standard deviation.</param>
/// <param name="Misfit">The share of the counted charge that it does not explain.</param>
internal sealed record SocCapacity(double Ah, double DeviationAh, double Misfit)
{
    /// <summary>What a battery management system gets wrong over one swing, by the corrections that it makes.</summary>
    private const double SwingSocError = 0.003;

    /// <summary>A swing that is this many deviations off has half its weight.</summary>
    private const double OutlierDeviations = 2.5;

    /// <summary>Weighted least squares, in which a steady charge says more than a drive.</summary>
    /// <returns>Null if the state of charge does not fall as charge leaves.</returns>
    public static SocCapacity? Of(IReadOnlyList<SocSwing> swings)
    {
        const int Rounds = 8;
        double ah = swings.Sum(swing => Math.Sign(swing.Soc) * swing.TakenAh)
            / swings.Sum(swing => Math.Abs(swing.Soc));
        double Error(SocSwing swing) => swing.TakenAh - ah * swing.Soc;
        double Variance(SocSwing swing) => swing.VarianceAh2 + Math.Pow(SwingSocError * ah, 2);
        double Weight(SocSwing swing) => 1 / (Variance(swing) + Math.Pow(Error(swing) / OutlierDeviations, 2));
        double Information() => swings.Sum(swing => Weight(swing) * swing.Soc * swing.Soc);
        for (int round = 0; round < Rounds && ah > 0; round++)
        {
            ah += swings.Sum(swing => Weight(swing) * swing.Soc * Error(swing)) / Information();
        }

        if (!(ah > 0))
        {
            return null;
        }

        double scatter = swings.Select(swing => Error(swing) / Math.Sqrt(Variance(swing))).RootMeanSquare();
        return new SocCapacity(
            ah,
            Math.Max(scatter, 1) / Math.Sqrt(Information()),
            swings.Sum(swing => Math.Abs(Error(swing))) / swings.Sum(swing => Math.Abs(swing.TakenAh)));
    }
}
