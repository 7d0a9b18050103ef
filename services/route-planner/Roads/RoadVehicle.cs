using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>Runs of the full vehicle that give a search its pack's temperature and its charging curves.</summary>
internal sealed class RoadVehicle
{
    /// <summary>The pack warms up as it would on a level road at this speed, from this charge.</summary>
    private const double CruiseMS = 25, CruiseSoc = 0.9;
    private const double CruiseStepS = 5, LongestCruiseS = 6 * 3600;

    /// <summary>A usual leg takes this much charge.</summary>
    private const double LegSoc = 0.7;

    /// <summary>A charge from empty would heat the pack more than one at a stop does.</summary>
    private const double CurveStartSoc = 0.1;

    /// <summary>A curve's steps each charge about this much, and take from a second to half a minute.</summary>
    private const double CurveStepSoc = 0.002, LongestCurveStepS = 30;

    private readonly ChargeSettings _charge;
    private readonly double[] _usedSoc;
    private readonly double[] _packC;

    public RoadVehicle(Scenario planned, Battery battery)
    {
        Model = ModelOf(planned, battery);
        _charge = planned.Charge ?? new();
        var rows = new RowList<TripRow>();
        var cruise = new Trip(Model, Cruise(planned), [], new CcCvController(Model, _charge)) { Rows = rows };
        Simulator.Run([cruise.Alone(battery: StartingAt(CruiseSoc, Model.Battery.Start.Celsius))], default);
        _usedSoc = rows.Column((in row) => CruiseSoc - row.State.Soc);
        _packC = rows.Column((in row) => row.State.BatteryC);
    }

    public VehicleModel Model { get; }

    /// <summary>The pack's temperature in the middle of a usual leg.</summary>
    public double RunningC => PackAfterC(LegSoc / 2);

    /// <summary>The scenario as the planner knows it: without the surprises that the plant is to have.</summary>
    public static Scenario AsPlanned(Scenario scenario)
    {
        if (scenario.Charge is not { } charge)
        {
            return scenario;
        }

        var known = new PlantSettings { MeanPower = charge.Plant?.MeanPower ?? false };
        return scenario with { Charge = charge with { Plant = known } };
    }

    public static VehicleModel ModelOf(Scenario planned, Battery battery) =>
        new(planned, battery with { Spread = null }, hasCabin: planned.Drive?.ClimateW is null);

    /// <summary>The pack's temperature once a drive has taken some charge.</summary>
    public double PackAfterC(double usedSoc) => RunningIntegral.Interpolate(_usedSoc, _packC, usedSoc);

    /// <summary>A charge from low down under the scenario's strategy. The thermostat stands in for the MPC.</summary>
    public IReadOnlyList<Sample> Charge(double chargerKw, double arrivalC, int maxRows)
    {
        double fullJ = 3600 * Model.Battery.CapacityAh * Model.Battery.Series * Model.Battery.Cell.NominalVoltageV;
        double stepS = Math.Clamp(CurveStepSoc * fullJ / Model.PowerAt(chargerKw)!.PeakW, 1, LongestCurveStepS);
        DriveCycle standing = DriveCycle.None with { ClimateW = Model.Heat.HasCabin ? null : [Model.Road.ClimateW] };
        var comfortable = new CabinState(Model.Climate.Thermostat.CabinAimC, Model.Climate.Thermostat.CabinAimC);
        var trip = new Trip(
            Model,
            standing,
            [new Stop(0, chargerKw, _charge.TargetSoc ?? 1, 0, 0)],
            new CcCvController(Model, _charge) { StepS = stepS },
            comfortable);

        // A charge that never ends fails, and its curve then goes as far as it came.
        Experiment run = trip.Alone(new SeriesRecorder(maxRows), StartingAt(CurveStartSoc, arrivalC));
        Simulator.Run([run], default);
        return run.Recorder!.Rows;
    }

    private Battery StartingAt(double soc, double celsius) =>
        Model.Battery with { Start = Model.Battery.Start with { Soc = soc, Celsius = celsius } };

    private DriveCycle Cruise(Scenario planned)
    {
        int rows = (int)(LongestCruiseS / CruiseStepS) + 1;
        double speedMS = Math.Min(CruiseMS, Model.Road.MaxSpeedMS);
        double[] Column(Func<int, double> value) => [.. Enumerable.Range(0, rows).Select(value)];
        return new DriveCycle(
            Column(row => row * CruiseStepS),
            Column(_ => speedMS),
            new double[rows],
            Column(row => row * CruiseStepS * speedMS))
        {
            ClimateW = planned.Drive?.ClimateW is { } givenW ? Column(_ => givenW) : null,
        };
    }
}
