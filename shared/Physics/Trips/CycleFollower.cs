using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Physics.Trips;

/// <summary>Moves a vehicle along a drive cycle, as fast as the cycle asks and its pack and motor allow.</summary>
/// <remarks>
/// A vehicle that has fallen behind aims at the speed that the cycle has at its place. So it covers the same ground,
/// halts at the same places for as long, and never makes up time.
/// </remarks>
internal sealed class CycleFollower(DriveCycle cycle, VehiclePlant plant)
{
    private const double StepS = 1;

    /// <summary>A vehicle that cannot hold this speed, nor a quarter of the one it wants, has broken down.</summary>
    private const double CrawlMS = 1, CrawlShare = 0.25;

    /// <summary>A step may be this much longer than usual, if that finishes its row.</summary>
    private const double LongestStepShare = 1.25;
    private const int Halvings = 24;

    private readonly RoadLoad _road = plant.Model.Road;

    /// <summary>The share of the present row's distance that lies behind.</summary>
    private double _share;

    public int Row { get; private set; }

    public double SpeedMS { get; private set; } = cycle.SpeedMS[0];

    public double DistanceM => Along(cycle.DistanceM);

    public double CycleS => Along(cycle.TimeS);

    /// <summary>The time that has been lost against the cycle.</summary>
    public double SlowedS { get; private set; }

    /// <summary>The time for which the cabin got under half of its heating or cooling.</summary>
    public double CabinOffS { get; private set; }

    /// <summary>What last held the vehicle back.</summary>
    public Bottleneck Bottleneck { get; private set; }

    /// <summary>Passes the rows of no time, where a recording was broken off.</summary>
    /// <returns>False on reaching the row <paramref name="end"/>.</returns>
    public bool HasRowBefore(int end)
    {
        while (Row < end && cycle.Seconds(Row) <= 0)
        {
            bool isOnSchedule = SpeedMS == cycle.SpeedMS[Row];
            Row++;
            SpeedMS = isOnSchedule ? cycle.SpeedMS[Row] : Math.Min(SpeedMS, cycle.SpeedMS[Row]);
        }

        return Row < end;
    }

    /// <returns>False if the vehicle can go no farther.</returns>
    public bool TryStep(in Commands commands, out Order order)
    {
        if (cycle.IsParked(Row))
        {
            order = Park();
            return true;
        }

        double givenClimateW = cycle.ClimateW?[Row] ?? 0;
        PowerBudget budget = plant.Budget(commands, givenClimateW, StepS);
        if (budget.MostW < _road.Vehicle.AuxiliaryW && SpeedMS == 0)
        {
            Bottleneck = budget.Bottleneck;
            order = default;
            return false;
        }

        if (!TryWholeRow(budget, out order) && !TryHeldBack(commands, ref budget, out order))
        {
            return false;
        }

        double wantedKw = commands.CabinCoolingKw + commands.CabinHeatingKw;
        double obeyedKw = plant.Obeyed.CabinCoolingKw + plant.Obeyed.CabinHeatingKw;
        if (obeyedKw < wantedKw / 2 || budget.ClimateW < givenClimateW / 2)
        {
            CabinOffS += order.Seconds;
        }

        return true;
    }

    /// <summary>A step that cannot be made as the cycle and the commands ask.</summary>
    private bool TryHeldBack(in Commands commands, ref PowerBudget budget, out Order order)
    {
        // A pack at the end of its voltage or its charge gives up the cabin before it gives up speed.
        if (budget.Bottleneck is Bottleneck.Voltage or Bottleneck.Empty && !CanKeepUp(budget))
        {
            budget = plant.Budget(commands with { CabinCoolingKw = 0, CabinHeatingKw = 0 }, givenClimateW: 0, StepS);
            if (TryWholeRow(budget, out order))
            {
                return true;
            }
        }

        Order? slower = Behind(budget);
        order = slower.GetValueOrDefault();
        return slower is not null;
    }

    /// <summary>Sooner than be stranded, it switches all heating and cooling off.</summary>
    private Order? Behind(in PowerBudget budget) =>
        PartOfRow(budget) ?? PartOfRow(plant.Budget(default, givenClimateW: 0, StepS));

    /// <summary>Says whether the pack could give what the row asks of a vehicle that is on schedule.</summary>
    private bool CanKeepUp(in PowerBudget budget) =>
        _road.BatteryW(cycle.ForceN(_road, Row), cycle.MeanSpeedMS(Row), budget.HotelW) <= budget.MostW;

    [MethodImpl(AggressiveInlining)]
    private double Along(double[] column) =>
        _share == 0 ? column[Row] : double.Lerp(column[Row], column[Row + 1], _share);

    private Order Park()
    {
        double chargerW = cycle.ParkedChargerW![Row];
        var switchedOff = new PowerBudget(new Commands(ChargerKw: chargerW / 1000), 0, 0, 0, default);
        Order order = plant.Charge(switchedOff, chargerW, cycle.Seconds(Row));
        SpeedMS = cycle.SpeedMS[++Row];
        return order;
    }

    /// <returns>False if the vehicle is not on schedule, or the row asks for more than there is.</returns>
    private bool TryWholeRow(in PowerBudget budget, out Order order)
    {
        order = default;
        if (_share != 0 || SpeedMS != cycle.SpeedMS[Row])
        {
            return false;
        }

        double speedMS = cycle.MeanSpeedMS(Row);
        double askedN = cycle.ForceN(_road, Row);
        double mostN = _road.MaxTractionN(speedMS);
        double forceN = Math.Min(askedN, mostN);
        double powerW = cycle.HeldLoadW is { } heldW
            ? heldW[Row] + budget.ClimateW
            : _road.BatteryW(forceN, speedMS, budget.HotelW);
        bool isTooMuch = powerW > budget.MostW || askedN > RoadLoad.ForceSlack * mostN
            || speedMS > _road.MaxSpeedMS + RoadLoad.SpeedSlackMS;
        if (isTooMuch && speedMS > 0)
        {
            return false;
        }

        order = plant.Drive(budget, Math.Min(powerW, budget.MostW), forceN * speedMS, cycle.Seconds(Row));
        SpeedMS = cycle.SpeedMS[++Row];
        return true;
    }

    /// <summary>About a second's worth of the row's distance, at the greatest steady acceleration there is.</summary>
    private Order? PartOfRow(in PowerBudget budget)
    {
        double rowM = cycle.MeanSpeedMS(Row) * cycle.Seconds(Row);
        double leftM = (1 - _share) * rowM;
        double stepM = Math.Max(SpeedMS, 1) * StepS;
        bool endsRow = leftM < LongestStepShare * stepM;
        double lengthM = endsRow ? leftM : stepM;
        double endShare = endsRow ? 1 : _share + stepM / rowM;
        double wantedMS = CycleSpeedMS(endShare);
        double endMS = ReachableMS(budget, Math.Min(wantedMS, _road.MaxSpeedMS), lengthM);
        double meanMS = (SpeedMS + endMS) / 2;
        double forceN = ForceN(endMS, lengthM);
        if (endMS < wantedMS)
        {
            double nextMS = endMS + RoadLoad.SpeedSlackMS;
            double nextW = _road.BatteryW(ForceN(nextMS, lengthM), (SpeedMS + nextMS) / 2, budget.HotelW);
            Bottleneck = nextW > budget.MostW ? budget.Bottleneck : Bottleneck.Motor;
            if (endMS < Math.Min(CrawlMS, CrawlShare * wantedMS) && endMS <= Math.Max(SpeedMS, CrawlShare))
            {
                return null;
            }
        }

        double seconds = lengthM / meanMS;
        SlowedS += seconds - 2 * lengthM / (CycleSpeedMS(_share) + wantedMS);
        double powerW = Math.Min(_road.BatteryW(forceN, meanMS, budget.HotelW), budget.MostW);
        SpeedMS = endMS;
        _share = endsRow ? 0 : endShare;
        Row += endsRow ? 1 : 0;
        return plant.Drive(budget, powerW, forceN * meanMS, seconds);
    }

    /// <summary>At a steady acceleration, the square of the speed is linear in distance.</summary>
    private double CycleSpeedMS(double share)
    {
        double fromMS = cycle.SpeedMS[Row];
        double toMS = cycle.SpeedMS[Row + 1];
        return share == 1 ? toMS : Math.Sqrt(double.Lerp(fromMS * fromMS, toMS * toMS, share));
    }

    private double ForceN(double endMS, double lengthM) => _road.ForceN(
        (SpeedMS + endMS) / 2, (endMS * endMS - SpeedMS * SpeedMS) / (2 * lengthM), cycle.Grade[Row]);

    private double ReachableMS(in PowerBudget budget, double wantedMS, double lengthM)
    {
        if (plant.CanPull(budget, ForceN(wantedMS, lengthM), (SpeedMS + wantedMS) / 2))
        {
            return wantedMS;
        }

        double low = 0;
        double high = wantedMS;
        for (int halving = 0; halving < Halvings; halving++)
        {
            double middle = (low + high) / 2;
            if (plant.CanPull(budget, ForceN(middle, lengthM), (SpeedMS + middle) / 2))
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
