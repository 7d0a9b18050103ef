using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.Physics.Cells;
using MathNet.Numerics.Statistics;

namespace BatteryPlatform.BatterySim.Fitting;

/// <summary>The reasons to distrust a fitted cell as a whole.</summary>
internal static class FitChecks
{
    /// <summary>An RMSE is poor above this share of the voltage, or of the voltage's standard deviation.</summary>
    private const double PoorShareOfVoltage = 0.015, PoorShareOfDeviation = 0.5;

    /// <summary>From full to empty, the rest voltage of every chemistry falls by more than this share.</summary>
    private const double LeastOcvFall = 0.08;

    /// <summary>The largest standard deviation of a capacity, as a share, that passes without a word.</summary>
    private const double MostCapacityDeviation = 0.025;

    /// <summary>A capacity that differs from the logs' own by this share is not the same.</summary>
    private const double OtherCapacity = 0.1;

    private const double LeastSocRange = 0.4;

    public static IEnumerable<string> Warnings(CellFit fit, FitSettings settings)
    {
        Prediction[] fitted = [.. fit.Predictions.Where(run => !run.LeftOut)];
        Row[] rows = [.. fitted.SelectMany(run => run.Run.Rows).Where(row => row.Readings > 0)];
        (double meanV, double deviationV) = rows.Select(row => row.VoltageV).MeanStandardDeviation();
        double rmseV = Prediction.Rmse(fitted);
        if (rmseV > PoorShareOfVoltage * meanV || rmseV > PoorShareOfDeviation * deviationV)
        {
            yield return $"The fit is poor: its error is {rmseV:G3} V, where the voltage varies by {deviationV:G3} V. "
                + "Check with battery inspect that the logs are read rightly, and that they are of one battery.";
        }

        double capacityAh = fit.Cell.CapacityAh;
        if (fit.SocCapacity is not { } logged)
        {
            using var probe = new CellProbe(new CellModel(fit.Cell));
            if (settings.CapacityAh is null && probe.RestVoltageV(0) > (1 - LeastOcvFall) * probe.RestVoltageV(1))
            {
                yield return $"The voltage falls too little over {capacityAh:G4} Ah for that to be the whole capacity. "
                    + "Add a log from full to empty or one with a soc column, or set capacity_ah.";
            }

            yield break;
        }

        if (Math.Abs(capacityAh / logged.Ah - 1) > OtherCapacity)
        {
            yield return $"The capacity is {capacityAh:G4} Ah, but the logs' soc implies {logged.Ah:G4} Ah.";
        }
        else if (settings.CapacityAh is null && logged.DeviationAh > MostCapacityDeviation * logged.Ah)
        {
            yield return $"The logs' soc gives the capacity only as {logged.Ah:G4} ± {logged.DeviationAh:G2} Ah. "
                + "Add a log of a long charge, or set capacity_ah.";
        }

        double[] socs = [.. rows.Select(row => row.Soc).Where(double.IsFinite)];
        if (fitted.All(run => run.Run.FollowsSoc) && socs.Max() - socs.Min() < LeastSocRange)
        {
            yield return $"The logs cover only an SOC of {socs.Min():0.00} to {socs.Max():0.00}, and the cell is a "
                + "guess beyond that. Add logs of a wider range.";
        }
    }
}
