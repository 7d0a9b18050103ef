using System.Collections.Concurrent;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Physics.Vehicles;

/// <summary>
/// The one vehicle of a scenario: road load, pack, heat and limits. Every stage uses it, or a form derived from it.
/// </summary>
internal sealed class VehicleModel
{
    /// <summary>People wait in the vehicle at a fast charger, and leave it at an AC post.</summary>
    private const double StrongestAcPostW = 22_000;

    private readonly ConcurrentDictionary<double, PowerCurve?> _chargers = [];
    private readonly double? _maxChargerKw;
    private readonly bool? _isOccupied;

    /// <param name="scenario">A scenario with a vehicle.</param>
    /// <param name="battery">Its battery, with the cell's own heat values, which the pack's then replace.</param>
    /// <param name="hasCabin">False where a given electric power stands for the cabin's heating and cooling.</param>
    public VehicleModel(Scenario scenario, Battery battery, bool hasCabin)
    {
        Vehicle = scenario.Vehicle!;
        Climate = new Climate(scenario, hasCabin);
        Road = new RoadLoad(Vehicle, scenario.AmbientC, scenario.Drive?.ClimateW);
        Errors = scenario.Charge?.Plant ?? new();
        double cells = battery.Series * battery.Parallel;
        Battery = battery with
        {
            Start = battery.Start with
            {
                HeatCapacityJK = 1000 * Heat.BatteryKjK / cells,
                HeatTransferWK = 1000 * Heat.BatteryKwK / cells,
                ResistanceScale = Errors.ResistanceScale,
            },
        };
        AtVoltageLimit = scenario.Simulate?.AtVoltageLimit ?? LimitAction.Clip;
        Limits = new PackLimits(Vehicle, Battery, keepsVoltage: AtVoltageLimit == LimitAction.Clip);
        _maxChargerKw = scenario.Charge?.MaxPowerKw;
        _isOccupied = scenario.Charge?.Occupied;
    }

    public Vehicle Vehicle { get; }

    public RoadLoad Road { get; }

    public Climate Climate { get; }

    public HeatModel Heat => Climate.Heat;

    public Battery Battery { get; }

    public PackLimits Limits { get; }

    public LimitAction AtVoltageLimit { get; }

    /// <summary>What is true of the vehicle and its stops, and unknown to a controller.</summary>
    public PlantSettings Errors { get; }

    /// <summary>Says whether the cabin is heated and cooled at a charger.</summary>
    public bool IsOccupiedAt(double? chargerKw) => _isOccupied ?? !(PowerAt(chargerKw)?.PeakW <= StrongestAcPostW);

    /// <summary>The most that it takes from a charger, or null if only its current is limited.</summary>
    public PowerCurve? PowerAt(double? chargerKw) => _chargers.GetOrAdd(
        chargerKw ?? double.NaN,
        _ => PowerCurve.Of(PowerCurve.Flat(chargerKw), PowerCurve.Flat(_maxChargerKw), Vehicle.ChargingCurveKw));
}
