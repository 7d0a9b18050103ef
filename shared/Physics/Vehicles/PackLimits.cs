using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Physics.Vehicles;

/// <summary>What keeps a vehicle from more power.</summary>
internal enum Bottleneck
{
    Current,
    Voltage,

    /// <summary>More current would give less power, for the loss in the pack's resistance.</summary>
    Resistance,
    Empty,
    Heat,
    Cold,
    Motor,
}

/// <summary>The currents that a pack's electronics allow, for its limits of current, voltage and temperature.</summary>
/// <param name="vehicle">The vehicle.</param>
/// <param name="battery">Its pack.</param>
/// <param name="keepsVoltage">False if the limits of voltage are only watched.</param>
internal sealed class PackLimits(Vehicle vehicle, Battery battery, bool keepsVoltage = true)
{
    /// <summary>The limits of current fall to nothing over this span beyond a limit of temperature. Assumed.</summary>
    private const double DerateSpanK = 10;

    /// <summary>Power peaks at half the source's voltage. At this share it is 99 % of that, and still rising.</summary>
    private const double LeastVoltageShare = 0.55;

    /// <summary>Rounding must not carry a cell over a limit of voltage.</summary>
    private const double InsideV = 1e-7;
    private const double LeastOhm = 1e-12;

    private readonly double _minVoltageV =
        keepsVoltage ? battery.Series * (battery.Cell.MinVoltageV + InsideV) : double.NegativeInfinity;

    public double MaxVoltageV { get; } =
        keepsVoltage ? battery.Series * (battery.Cell.MaxVoltageV - InsideV) : double.PositiveInfinity;

    public double MaxChargeA { get; } = vehicle.MaxChargeC * battery.CapacityAh;

    public double MaxDischargeA { get; } = vehicle.MaxDischargeC * battery.CapacityAh;

    public double HottestC { get; } = DerateAboveC(vehicle.Thermal ?? new());

    public double ColdestC { get; } = (vehicle.Thermal ?? new()).DerateBelowC;

    public static double DerateAboveC(Thermal thermal) => thermal.DerateAboveC ?? thermal.MaxBatteryC + DerateSpanK;

    /// <summary>The share of its limits of current that is left at a temperature.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Derating(double celsius) =>
        Math.Clamp(1 - Math.Max(celsius - HottestC, ColdestC - celsius) / DerateSpanK, 0, 1);

    /// <summary>The greatest discharging current over the next step, and what sets it.</summary>
    /// <param name="pack">The pack.</param>
    /// <param name="lastA">The current of the last step.</param>
    /// <param name="seconds">The length of the next, to within a factor of two.</param>
    [MethodImpl(AggressiveInlining)]
    public (double CurrentA, Bottleneck Bottleneck) Discharge(in PackReading pack, double lastA, double seconds)
    {
        double floorV = Math.Max(_minVoltageV, LeastVoltageShare * pack.EmfV);
        double byVoltageA = AcrossA(pack, pack.EmfV - floorV, Math.Max(lastA, 0), seconds);
        double byChargeA = Math.Max(pack.LowestSoc, 0) * pack.Coulombs / (2 * seconds);
        double ratedA = MaxDischargeA * Derating(pack.Celsius);
        if (byChargeA < Math.Min(byVoltageA, ratedA))
        {
            return (byChargeA, Bottleneck.Empty);
        }

        if (byVoltageA < ratedA)
        {
            return (byVoltageA, floorV > _minVoltageV ? Bottleneck.Resistance : Bottleneck.Voltage);
        }

        if (pack.Celsius > HottestC)
        {
            return (ratedA, Bottleneck.Heat);
        }

        return (ratedA, pack.Celsius < ColdestC ? Bottleneck.Cold : Bottleneck.Current);
    }

    /// <summary>The size of the greatest charging current over the next step.</summary>
    /// <param name="pack">The pack.</param>
    /// <param name="lastA">The current of the last step.</param>
    /// <param name="seconds">The length of the next.</param>
    /// <param name="ceilingV">A voltage to stay below, besides the cells' own limit.</param>
    public double ChargeA(in PackReading pack, double lastA, double seconds, double ceilingV = double.PositiveInfinity)
    {
        double byVoltageA = AcrossA(pack, Math.Min(ceilingV, MaxVoltageV) - pack.EmfV, Math.Max(-lastA, 0), seconds);
        double byChargeA = Math.Max(1 - pack.HighestSoc, 0) * pack.Coulombs / seconds;
        return Math.Min(Math.Min(byVoltageA, byChargeA), MaxChargeA * Derating(pack.Celsius));
    }

    /// <summary>The size of the current that takes up the room between the source's voltage and a limit.</summary>
    /// <remarks>
    /// That is room / R. But a cold cell's source gives way within the step, and the current would then swing between
    /// all and nothing. So a rise in current also counts the resistance that builds up meanwhile.
    /// </remarks>
    [MethodImpl(AggressiveInlining)]
    private static double AcrossA(in PackReading pack, double roomV, double lastA, double seconds)
    {
        double ohm = Math.Max(pack.Ohm, LeastOhm);
        double atOnceA = roomV / ohm;
        if (atOnceA <= lastA)
        {
            return Math.Max(atOnceA, 0);
        }

        return lastA + (roomV - ohm * lastA) / (ohm + pack.OhmPerS * seconds);
    }
}
