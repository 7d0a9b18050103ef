using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.BatterySim.Trips;

/// <summary>Drives the vehicle of the stages before, as often as a simulation asks, and adds its trips up.</summary>
/// <param name="input">The vehicle and its drive.</param>
/// <param name="charge">The charge stage's tables. Without them the thermostat gives the commands.</param>
/// <param name="keepsRows">Keep a row for each step.</param>
internal sealed class TripPlayer(TripInput input, StageOutputs? charge, bool keepsRows)
{
    private TripTotals _earlier = TripTotals.None;

    public TripInput Input => input;

    /// <summary>The trip that is under way, or was last.</summary>
    public Trip? Last { get; private set; }

    public TripTotals Totals => Last is null ? _earlier : _earlier.With(Last);

    public RowList<TripRow>? Rows { get; } = keepsRows ? new() : null;

    /// <param name="run">The experiment that runs it.</param>
    /// <param name="repeats">The trip starts over at its end, until something else ends the segment.</param>
    public Segment Segment(Experiment run, bool repeats) =>
        Trip.Obeying(Orders(run, repeats), input.Model.AtVoltageLimit);

    private IEnumerable<Order> Orders(Experiment run, bool repeats)
    {
        CabinState? cabin = null;
        double startS;
        do
        {
            startS = run.Pack.TimeS;
            _earlier = Totals;
            Last = new Trip(input.Model, input.Cycle, input.Stops, NewController(), cabin) { Rows = Rows };
            foreach (Order order in Last.Orders(run))
            {
                yield return order;
            }

            cabin = Last.Plant.Cabin;
        }
        while (repeats && !Last.IsStranded && run.Failure is null && run.Pack.TimeS > startS);
    }

    private ITripController NewController() => charge is null
        ? new CcCvController(input.Model, new ChargeSettings())
        : new RecordedController(charge.Series, charge[StageTables.Stops]);
}
