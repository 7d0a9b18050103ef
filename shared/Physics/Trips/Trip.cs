using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Physics.Trips;

/// <summary>A trip at the start of one step, and the commands that the vehicle obeys during it.</summary>
internal struct TripRow
{
    public double TimeS;
    public VehicleState State;
    public Commands Commands;
    public double PowerW;
    public double SpeedMS;
    public double DistanceM;
}

/// <summary>One run of a vehicle along a drive and through its charging stops, under one controller.</summary>
/// <remarks>The planner, the charge stage and the simulator all run this, and so agree.</remarks>
internal sealed class Trip
{
    /// <summary>A charge that has not ended in a week never will.</summary>
    public const double LongestChargeS = 7 * 86_400;

    private const double WaitingStepS = 1;

    private readonly CycleFollower _follower;
    private readonly List<double> _lowestSoc = [double.PositiveInfinity];
    private PowerCurve? _charger;
    private bool _isOccupied;
    private bool _stands;

    /// <param name="model">The vehicle.</param>
    /// <param name="cycle">The drive.</param>
    /// <param name="stops">Its stops, in order.</param>
    /// <param name="controller">The strategy.</param>
    /// <param name="cabin">The cabin at the start, in place of the scenario's.</param>
    public Trip(VehicleModel model, DriveCycle cycle, IReadOnlyList<Stop> stops, ITripController controller,
        CabinState? cabin = null)
    {
        Plant = new VehiclePlant(model, cabin ?? model.Climate.CabinAtStart);
        Cycle = model.Errors.MeanPower ? cycle.WithMeanLoads(model.Road, model.Climate.Limits.StepS, stops) : cycle;
        Stops = stops;
        Controller = controller;
        _follower = new CycleFollower(Cycle, Plant);
    }

    public VehiclePlant Plant { get; }

    public VehicleModel Model => Plant.Model;

    public DriveCycle Cycle { get; }

    public IReadOnlyList<Stop> Stops { get; }

    public ITripController Controller { get; }

    /// <summary>If given, gets a row for each step and one for the end.</summary>
    public RowList<TripRow>? Rows { get; init; }

    /// <summary>The charges that are over.</summary>
    public List<Session> Sessions { get; } = [];

    /// <summary>The number of the leg that is being driven, from 0, and of the stop that ends it.</summary>
    public int Leg => Sessions.Count;

    /// <summary>For each leg that was begun, with the wait at its end: the pack's lowest state of charge.</summary>
    public IReadOnlyList<double> LowestSoc => _lowestSoc;

    public double DistanceM => _follower.DistanceM;

    public double CycleS => _follower.CycleS;

    public double SlowedS => _follower.SlowedS;

    public double CabinOffS => _follower.CabinOffS;

    /// <summary>What last held the vehicle back.</summary>
    public Bottleneck Bottleneck => _follower.Bottleneck;

    public double ChargingS => Sessions.Sum(session => session.DurationS);

    public double ColdestC { get; private set; } = double.PositiveInfinity;

    public double HottestC { get; private set; } = double.NegativeInfinity;

    /// <summary>The vehicle could go no farther.</summary>
    public bool IsStranded { get; private set; }

    /// <summary>The power that stands for the cabin at present, where that is not modelled.</summary>
    private double GivenClimateW => Cycle.ClimateW?[_follower.Row] ?? 0;

    /// <summary>A segment in which the battery obeys a vehicle's orders, and then comes to rest.</summary>
    public static Segment Obeying(IEnumerable<Order> orders, LimitAction atVoltageLimit) => new()
    {
        Name = "the trip",
        Control = Control.Power,
        Orders = orders.Append(new Order(PowerW: 0, Seconds: 0)),
        AtVoltageLimit = atVoltageLimit,
    };

    /// <summary>The trip as the only duty of the vehicle's battery, or of another start of that battery.</summary>
    public Experiment Alone(SeriesRecorder? recorder = null, Battery? battery = null) =>
        new(battery ?? Model.Battery, run => [Obeying(Orders(run), Model.AtVoltageLimit)]) { Recorder = recorder };

    /// <summary>The steps of the whole trip. Each is decided from the pack that the last has left.</summary>
    public IEnumerable<Order> Orders(Experiment run)
    {
        Measure(run);
        while (true)
        {
            Stop? stop = Stops.ElementAtOrDefault(Leg);
            int endRow = stop?.Row ?? Cycle.LastRow;
            _stands = Cycle.LastRow == 0;
            while (_follower.HasRowBefore(endRow) && TryDrive(out Order order))
            {
                yield return order;
                MeasureOnLeg(run);
            }

            if (IsStranded || stop is null)
            {
                break;
            }

            _stands = true;
            double waitS = stop.OverheadS + Model.Errors.QueueS;
            int steps = (int)Math.Ceiling(waitS / WaitingStepS);
            for (int step = 0; step < steps; step++)
            {
                yield return Wait(waitS * step / steps, waitS / steps);
                MeasureOnLeg(run);
            }

            Arrival arrival = PlugIn(stop);
            foreach (ChargeStep step in Controller.Charge(this))
            {
                if (Plant.Pack.TimeS - arrival.TimeS > LongestChargeS)
                {
                    run.Failure = TripMessages.EndlessCharge(this);
                    End(run);
                    yield break;
                }

                yield return Charge(step);
                Measure(run);
            }

            Unplug(arrival);
        }

        End(run);
    }

    /// <summary>The most that a stop's charger gives over the next step.</summary>
    public double ChargerW(double seconds)
    {
        double nextSoc = Plant.Pack.Soc + Math.Max(-Plant.CurrentA, 0) * seconds / Plant.Pack.Coulombs;
        return _charger?.MeanW(Plant.Pack.Soc, nextSoc) ?? double.PositiveInfinity;
    }

    /// <summary>What the next step at the charger can have.</summary>
    public PowerBudget ChargingBudget(in Commands commands, double seconds) => _isOccupied
        ? Plant.Budget(commands, GivenClimateW, seconds, ChargerW(seconds))
        : Plant.Budget(commands with { CabinCoolingKw = 0, CabinHeatingKw = 0 }, 0, seconds, ChargerW(seconds));

    /// <returns>False if the vehicle is stranded.</returns>
    private bool TryDrive(out Order order)
    {
        BeginRow();
        IsStranded = !_follower.TryStep(Controller.Approach(this, CycleS), out order);
        if (IsStranded)
        {
            Rows?.Truncate(Rows.Count - 1);
            return false;
        }

        EndRow(order.PowerW);
        return true;
    }

    private Order Wait(double waitedS, double seconds)
    {
        BeginRow();
        Commands commands = Controller.Approach(this, CycleS + waitedS);
        PowerBudget budget = Plant.Budget(commands, GivenClimateW, WaitingStepS);
        Order order = Plant.Drive(budget, budget.HotelW, wheelW: 0, seconds);
        EndRow(order.PowerW);
        return order;
    }

    private Arrival PlugIn(Stop stop)
    {
        _charger = Model.PowerAt(stop.ChargerKw);
        _isOccupied = Model.IsOccupiedAt(stop.ChargerKw);
        return new Arrival(Plant.Pack.TimeS, Plant.State, Plant.Energy.ChargerJ);
    }

    private Order Charge(in ChargeStep step)
    {
        BeginRow();
        PowerBudget budget = ChargingBudget(step.Commands, step.Seconds);
        Order order = Plant.Charge(budget, ChargerW(step.Seconds), step.Seconds, step.UntilSoc);
        EndRow(order.PowerW);
        return order;
    }

    private void Unplug(Arrival arrival)
    {
        double boughtWh = (Plant.Energy.ChargerJ - arrival.BoughtJ) / 3600;
        Sessions.Add(new Session(arrival.TimeS, Plant.Pack.TimeS, arrival.State, Plant.State, boughtWh));
        _lowestSoc.Add(double.PositiveInfinity);
    }

    private void End(Experiment run)
    {
        if (IsStranded)
        {
            run.Interruption = TripMessages.RanEmpty(this) ? Ending.Empty : Ending.Power;
        }

        BeginRow();
    }

    private void Measure(Experiment run)
    {
        Plant.Pack = run.Pack;
        ColdestC = Math.Min(ColdestC, Plant.Pack.Celsius);
        HottestC = Math.Max(HottestC, Plant.Pack.Celsius);
    }

    private void MeasureOnLeg(Experiment run)
    {
        Measure(run);
        _lowestSoc[^1] = Math.Min(_lowestSoc[^1], Plant.Pack.LowestSoc);
    }

    private void BeginRow()
    {
        if (Rows is null)
        {
            return;
        }

        ref TripRow row = ref Rows.Append();
        row.TimeS = Plant.Pack.TimeS;
        row.State = Plant.State;
        row.Commands = default;
        row.PowerW = 0;
        row.SpeedMS = _stands ? 0 : _follower.SpeedMS;
        row.DistanceM = DistanceM;
    }

    private void EndRow(double powerW)
    {
        if (Rows is null)
        {
            return;
        }

        ref TripRow row = ref Rows[^1];
        row.Commands = Plant.Obeyed;
        row.PowerW = powerW;
    }

    /// <summary>The vehicle as it is plugged in, and what chargers have given it before.</summary>
    private sealed record Arrival(double TimeS, VehicleState State, double BoughtJ);
}
