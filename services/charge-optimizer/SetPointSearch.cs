using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.ChargeOptimizer;

/// <summary>One set point to try.</summary>
/// <param name="Experiment">The charge, not yet run.</param>
/// <param name="ChargingS">Gives its time after the run, or null if it did not reach its target.</param>
internal sealed record SetPointTrial(Experiment Experiment, Func<double?> ChargingS);

/// <summary>Finds the state of charge at which to switch to constant voltage, for the shortest charge.</summary>
internal static class SetPointSearch
{
    private const int Points = 32;
    private const int Rounds = 3;

    /// <summary>
    /// A grid that closes in on its best point, since time need be neither smooth nor unimodal in the set point.
    /// </summary>
    public static double Fastest(double low, double high, Func<double, SetPointTrial> trialAt, CancellationToken cancel)
    {
        List<(double ChargingS, double Soc)> reached = [];
        for (int round = 0; round < Rounds; round++)
        {
            double step = (high - low) / (Points - 1);
            double[] socs = [.. Enumerable.Range(0, Points).Select(point => high - point * step)];
            SetPointTrial[] trials = [.. socs.Select(trialAt)];
            Simulator.Run([.. trials.Select(trial => trial.Experiment)], cancel);
            foreach ((double soc, SetPointTrial trial) in socs.Zip(trials))
            {
                if (trial.Experiment.Failure is null && trial.ChargingS() is { } seconds)
                {
                    // Of set points that are equally fast, the earliest is the gentlest.
                    reached.Add((Math.Round(seconds, 3), soc));
                }
            }

            if (reached.Count == 0)
            {
                throw PointException.Infeasible(
                    "No set point reaches the target before the current falls to the cut-off. Lower "
                    + "target_soc or cutoff_a.");
            }

            low = Math.Max(low, reached.Min().Soc - step);
            high = Math.Min(high, reached.Min().Soc + step);
        }

        return reached.Min().Soc;
    }
}
