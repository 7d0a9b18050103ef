using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>Takes in a voltage after a start or a gap, when a filter's mean may be many knots away.</summary>
/// <remarks>It searches all states of charge for the likeliest, and draws the filter's line there.</remarks>
internal sealed class Acquisition(KalmanFilter<Scalar> filter)
{
    private const int Knots = 12, Rounds = 9;

    /// <summary>
    /// The past hardly changes over the narrow rounds from this one on. A full cell has none, and needs no such round.
    /// </summary>
    private const int FirstNarrowRound = 3;

    private readonly Past _past = new(filter.Cell);
    private readonly Scalar[] _trial = new Scalar[filter.Size];

    /// <returns>The size of the overpotential there.</returns>
    public double Acquire(Gaussian<Scalar> belief, in Sample sample, bool? rested)
    {
        var now = new Measurement<Scalar>(sample);
        double busy = _past.Busy(rested, sample.CurrentA);
        double prior = belief.Mean[0].Value;
        double best = Likeliest(belief, now, busy);
        _past.Imagine(belief, best, sample.Celsius, busy);
        double recentV = Suppose(belief, best, now, busy);
        Expectation<Scalar> expected = filter.Expect(filter.In(_trial), now, recentV);
        Scalar innovation = now.VoltageV - expected.VoltageV - expected.SlopeV * (prior - best);
        filter.CorrectAlongLine(belief, innovation, expected.Variance);
        return recentV;
    }

    private double Likeliest(Gaussian<Scalar> belief, in Measurement<Scalar> now, double busy)
    {
        double best = belief.Mean[0].Value;
        double least = double.PositiveInfinity;
        double width = 1.0 / Knots;
        double recentV = 0;
        for (int round = 0; round <= (best < 1 ? Rounds : FirstNarrowRound - 1); round++, width /= 2)
        {
            (double middle, int reach) = round == 0 ? (0.5, Knots / 2) : (best, 1);
            if (round == FirstNarrowRound)
            {
                recentV = Suppose(belief, best, now, busy);
                least = double.PositiveInfinity;
            }

            for (int knot = -reach; knot <= reach; knot += round is 0 or FirstNarrowRound ? 1 : 2)
            {
                double soc = Math.Clamp(middle + knot * width, 0, 1);
                if (round < FirstNarrowRound)
                {
                    recentV = Suppose(belief, soc, now, busy);
                }

                double cost = Cost(belief, soc, now, recentV);
                if (cost < least)
                {
                    (best, least) = (soc, cost);
                }
            }
        }

        return best;
    }

    /// <summary>Twice the negative logarithm of how likely a state of charge is, but for a constant.</summary>
    private double Cost(Gaussian<Scalar> prior, double soc, in Measurement<Scalar> now, double recentV)
    {
        Gaussian<Scalar> trial = filter.In(_trial);
        trial.Mean[0] = soc;
        Expectation<Scalar> there = filter.Expect(trial, now, recentV);
        double variance = (filter.VarianceAlongLine(trial) + there.Variance).Value;
        double shift = soc - prior.Mean[0].Value;
        double innovation = (now.VoltageV - there.VoltageV).Value;
        return shift * shift / prior[0, 0].Value + innovation * innovation / variance + Math.Log(variance);
    }

    /// <summary>Makes the trial belief sure of its state of charge, with a past to match.</summary>
    /// <returns>Its overpotential's size.</returns>
    private double Suppose(Gaussian<Scalar> prior, double soc, in Measurement<Scalar> now, double busy)
    {
        Gaussian<Scalar> trial = filter.In(_trial);
        for (int state = 0; state < filter.States; state++)
        {
            trial.Reset(state, state == 0 ? soc : prior.Mean[state], state < filter.Cell.States ? 0 : 1);
        }

        _past.Imagine(trial, soc, now.Celsius.Value, busy);
        filter.Cell.Fill(trial.Mean);
        filter.Cell.Apply(now.CurrentA, now.Celsius);
        return Math.Abs(filter.Cell.OverpotentialV.Value);
    }
}
