using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.SocEstimator.Filters;

namespace BatteryPlatform.SocEstimator.Condition;

/// <summary>Works out a cell's health and power from what a filter believes. It keeps nothing between calls.</summary>
internal sealed class HealthReader(CellModel cell) : IDisposable
{
    /// <summary>
    /// The shares by which a fitted cell stays wrong however long it is watched. model_error multiplies them.
    /// </summary>
    private const double CapacityFloor = 0.01, ResistanceFloor = 0.04, PowerFloor = 0.03;

    /// <summary>The second stage is linear, and gets about this share of what it finds wrong.</summary>
    private const double Nonlinearity = 0.1;

    private const double LeastScale = 0.2;

    /// <summary>Each direction has three lanes: the estimate, and one deviation off in SOC and in resistance.</summary>
    private const int DischargeLane = 0, ChargeLane = 3, RatedLane = 6, NewLane = 7;

    private readonly PulsePower _power = new(cell);

    public HealthEstimate Read(KalmanFilter<Scalar> filter, Gaussian<Scalar> belief, EstimatorPlan plan, double celsius)
    {
        double modelError = plan.Settings.ModelError;
        Uncertain<double> soc = Widened(filter.WornSoc(belief), belief.Mean[0].Value, 0);
        Uncertain<double> ratio = Widened(
            filter.WornCapacityRatio(belief), filter.CapacityRatio(belief).Value, modelError * CapacityFloor);
        Uncertain<double> lasting =
            Widened(filter.ResistanceScale(belief, justNow: false), 1, modelError * ResistanceFloor);
        Uncertain<double> present =
            Widened(filter.ResistanceScale(belief, justNow: true), 1, modelError * ResistanceFloor);
        double capacityScale = 1 / Math.Max(ratio.Value, LeastScale);

        var rated = new CellStart(Math.Clamp(soc.Value, 0, 1), celsius, celsius, plan.Health, capacityScale);
        CellStart now = rated with { ResistanceScale = Math.Max(present.Value, LeastScale) };
        ReadOnlySpan<Scalar> states = belief.Mean[..filter.Cell.States];
        foreach ((int lane, int sign) in (ReadOnlySpan<(int, int)>)[(DischargeLane, 1), (ChargeLane, -1)])
        {
            // Towards the limit, where power falls fastest, unless the cell is already there.
            double otherSoc = now.Soc - sign * soc.Deviation;
            otherSoc = otherSoc is >= 0 and <= 1 ? otherSoc : Math.Clamp(now.Soc + sign * soc.Deviation, 0, 1);
            double otherScale = now.ResistanceScale / (1 + present.Deviation / now.ResistanceScale);
            _power.Load(lane, new(now, sign), states);
            _power.Load(lane + 1, new(now with { Soc = otherSoc }, sign), states);
            _power.Load(lane + 2, new(now with { ResistanceScale = otherScale }, sign), states);
        }

        _power.Load(RatedLane, new(rated, 1), states);
        _power.Load(NewLane, new(rated with { Health = 1 }, 1), states);
        double ratedOhm = _power.SteadyOhm(RatedLane);
        double ratedOverNew = ratedOhm / _power.SteadyOhm(NewLane);
        Span<double> watts = stackalloc double[PulsePower.Lanes];
        _power.Solve(watts);
        Uncertain<double> discharge = PowerOf(watts[DischargeLane..], _power.IsLimited(1, ratedOhm), modelError);
        Uncertain<double> charge = PowerOf(watts[ChargeLane..], _power.IsLimited(-1, ratedOhm), modelError);

        double capacityAh = plan.CapacityAh * capacityScale;
        return new HealthEstimate(
            capacityAh,
            capacityAh * capacityScale * ratio.Deviation,
            ratedOverNew * Math.Max(lasting.Value, LeastScale),
            ratedOverNew * lasting.Deviation,
            discharge.Value,
            discharge.Deviation,
            charge.Value,
            charge.Deviation);
    }

    public void Dispose() => _power.Dispose();

    /// <summary>Adds what the filter does not know that it gets wrong.</summary>
    /// <param name="found">What both stages give.</param>
    /// <param name="assumed">What the first stage runs with.</param>
    /// <param name="floor">The least deviation, as a share.</param>
    private static Uncertain<double> Widened(Uncertain<Scalar> found, double assumed, double floor)
    {
        double value = found.Value.Value;
        return new(value, Length(found.Deviation.Value, Nonlinearity * (value - assumed), floor * value));
    }

    private static Uncertain<double> PowerOf(ReadOnlySpan<double> watts, bool isLimited, double modelError) => isLimited
        ? new(watts[0], Length(watts[1] - watts[0], watts[2] - watts[0], modelError * PowerFloor * watts[0]))
        : new(double.NaN, double.NaN);

    private static double Length(double a, double b, double c) => Math.Sqrt(a * a + b * b + c * c);
}
