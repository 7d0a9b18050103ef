using BatteryPlatform.Controllers.Mpc;
using BatteryPlatform.Formats;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Charging;

/// <summary>A scenario's way of charging one vehicle. It makes the controller of each trip.</summary>
internal sealed class Strategy(VehicleModel model, ChargeSettings settings, IInputFiles files)
{
    /// <summary>The MPC has no cut-off. It aims no higher than where the voltage allows this share of 1C.</summary>
    private const double LeastC = 0.02;

    private double? _highestSoc;

    public VehicleModel Model => model;

    public ChargeSettings Settings => settings;

    public bool IsMpc => settings.Strategy == ChargeStrategy.Mpc;

    /// <summary>The pack as the MPC sees it.</summary>
    public PackModel Pack => field ??= LoadPack();

    /// <summary>The highest target that its charges can have.</summary>
    public double HighestSoc => _highestSoc ??= IsMpc ? HighestByVoltage() : 1;

    public ITripController NewController(CancellationToken cancel) =>
        IsMpc ? new MpcController(model, Pack, settings, cancel) : new CcCvController(model, settings);

    /// <summary>The quick strategy that comes nearest to the MPC.</summary>
    public Strategy AsThermostat() => new(model, settings with { Strategy = ChargeStrategy.Thermostat }, files);

    private PackModel LoadPack()
    {
        Battery battery = model.Battery with { Spread = null };
        double maxChargeA = Math.Min(settings.CurrentA ?? double.PositiveInfinity, model.Limits.MaxChargeA);
        string key = $"{CellHash.Of(battery.Cell.Spec)} {battery.Series} {battery.Parallel:R} "
            + $"{battery.Start.Health:R} {maxChargeA:R}";
        return files.Cached(key, () => new PackModel(battery, maxChargeA));
    }

    private double HighestByVoltage()
    {
        const int Steps = 1000;
        const double AmpleKw = 1e4;
        double leastA = LeastC * Pack.Coulombs / 3600;
        return Enumerable.Range(0, Steps + 1)
            .Select(step => (double)(Steps - step) / Steps)
            .FirstOrDefault(soc => Pack.MostChargeA(soc, model.Climate.Limits.MinBatteryC, AmpleKw) >= leastA);
    }
}
