using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Physics.Trips;

/// <summary>A trip at the start of one step, and the commands that the vehicle obeys during it.</summary>
internal readonly record struct TripRow(
    double TimeS, VehicleState State, Commands Commands, double PowerW, double SpeedMS, double DistanceM);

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

    /// <summary>Is told of each step, and of the end.</summary>
    public Action<TripRow>? OnRow { get; init; }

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
        foreach (Order order in Legs(run))
        {
            yield return order;
            Measure(run);
        }

        if (IsStranded)
        {
            run.Interruption = TripMessages.RanEmpty(this) ? Ending.Empty : Ending.Power;
        }

        OnRow?.Invoke(Row());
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

    private IEnumerable<Order> Legs(Experiment run)
    {
        while (true)
        {
            Stop? stop = Stops.ElementAtOrDefault(Leg);
            _stands = Cycle.LastRow == 0;
            while (_follower.HasRowBefore(stop?.Row ?? Cycle.LastRow))
            {
                TripRow row = Row();
                if (_follower.Step(Controller.Approach(this, CycleS)) is not { } order)
                {
                    IsStranded = true;
                    yield break;
                }

                yield return Noted(row, order);
                _lowestSoc[^1] = Math.Min(_lowestSoc[^1], Plant.Pack.LowestSoc);
            }

            if (stop is null)
            {
                yield break;
            }

            _stands = true;
            foreach (Order order in Wait(stop).Concat(Charge(run)))
            {
                yield return order;
            }

            if (run.Failure is not null)
            {
                yield break;
            }

            _lowestSoc.Add(double.PositiveInfinity);
        }
    }

    private IEnumerable<Order> Wait(Stop stop)
    {
        double waitS = stop.OverheadS + Model.Errors.QueueS;
        int steps = (int)Math.Ceiling(waitS / WaitingStepS);
        for (int step = 0; step < steps; step++)
        {
            TripRow row = Row();
            Commands commands = Controller.Approach(this, CycleS + waitS * step / steps);
            PowerBudget budget = Plant.Budget(commands, GivenClimateW, WaitingStepS);
            yield return Noted(row, Plant.Drive(budget, budget.HotelW, wheelW: 0, waitS / steps));
            _lowestSoc[^1] = Math.Min(_lowestSoc[^1], Plant.Pack.LowestSoc);
        }
    }

    private IEnumerable<Order> Charge(Experiment run)
    {
        _charger = Model.PowerAt(Stops[Leg].ChargerKw);
        _isOccupied = Model.IsOccupiedAt(Stops[Leg].ChargerKw);
        VehicleState start = Plant.State;
        double startS = Plant.Pack.TimeS;
        double boughtBeforeJ = Plant.Energy.ChargerJ;
        foreach (ChargeStep step in Controller.Charge(this))
        {
            if (Plant.Pack.TimeS - startS > LongestChargeS)
            {
                run.Failure = TripMessages.EndlessCharge(this);
                yield break;
            }

            TripRow row = Row();
            PowerBudget budget = ChargingBudget(step.Commands, step.Seconds);
            yield return Noted(row, Plant.Charge(budget, ChargerW(step.Seconds), step.Seconds, step.UntilSoc));
        }

        double boughtWh = (Plant.Energy.ChargerJ - boughtBeforeJ) / 3600;
        Sessions.Add(new Session(startS, Plant.Pack.TimeS, start, Plant.State, boughtWh));
    }

    private void Measure(Experiment run)
    {
        Plant.Pack = run.Pack;
        ColdestC = Math.Min(ColdestC, run.Pack.Celsius);
        HottestC = Math.Max(HottestC, run.Pack.Celsius);
    }

    private TripRow Row() =>
        new(Plant.Pack.TimeS, Plant.State, default, 0, _stands ? 0 : _follower.SpeedMS, DistanceM);

    private Order Noted(in TripRow before, in Order order)
    {
        OnRow?.Invoke(before with { Commands = Plant.Obeyed, PowerW = order.PowerW });
        return order;
    }
}
