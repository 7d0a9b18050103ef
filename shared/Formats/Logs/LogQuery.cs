using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs;

/// <summary>What a log is read for.</summary>
internal enum LogUse
{
    /// <summary>To be played or looked at. It needs a time and something to hold.</summary>
    Load,

    /// <summary>As a measurement, with current and voltage in every row.</summary>
    Measurement,

    /// <summary>As a measurement, with the counters of energy too.</summary>
    Copy,
}

/// <summary>The columns that a log is searched for.</summary>
internal static class LogQuery
{
    /// <summary>In the order of <see cref="Physics.Simulation.Control"/>.</summary>
    public static Signal[] Controls { get; } = [Current, Power, Voltage, Resistance];

    public static Signal[] Signals { get; } =
    [
        Time, Date, StepTime, TimeOfDay, Current, Voltage, Power, Resistance, Temperature, Ambient, NetCharge, ChargeIn,
        ChargeOut, Mode, Soc, MaxTemperature, MinTemperature, ChargeCurrent, DischargeCurrent, CRate, SetCurrent,
        ChargeStep, Capacity, EnergyIn, EnergyOut, Cycle, Step, CellId, Channel, Device, Frequency,
    ];

    private static Signal[] Clocks { get; } = [Time, StepTime, TimeOfDay, Date];

    private static Signal[] OtherCurrents { get; } = [ChargeCurrent, DischargeCurrent, CRate, SetCurrent];

    public static TableQuery For(LogUse use)
    {
        Signal[][] needs = use == LogUse.Load
            ? [Clocks, [.. Controls, .. OtherCurrents]]
            : [Clocks, [Current, .. OtherCurrents, ChargeStep, NetCharge, ChargeIn], [Voltage]];
        return new TableQuery(Signals, needs)
        {
            KnownHeader = Vendor.HeaderOf,
            KnownByUnit = [Voltage, Current],
            IsWanted = (signal, found) => IsWanted(signal, found, use),
        };
    }

    private static bool IsWanted(Signal signal, IReadOnlyDictionary<Signal, Heading> found, LogUse use)
    {
        if (signal == MaxTemperature || signal == MinTemperature)
        {
            return !found.ContainsKey(Temperature);
        }

        if (signal == Power || signal == ChargeStep || OtherCurrents.Contains(signal))
        {
            return !found.ContainsKey(Current);
        }

        if (signal == Capacity)
        {
            return !found.ContainsKey(NetCharge) && !(found.ContainsKey(ChargeIn) && found.ContainsKey(ChargeOut));
        }

        if (signal == EnergyIn || signal == EnergyOut)
        {
            return use == LogUse.Copy;
        }

        return signal == TimeOfDay ? found.ContainsKey(Date) : signal != StepTime && signal != Resistance;
    }
}
