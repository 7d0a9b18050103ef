using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Currents;

/// <summary>A file's own count of charge, which may start again from zero at any step.</summary>
internal sealed class ChargeCounter
{
    private readonly double[] _first;
    private readonly double[]? _second;

    private ChargeCounter(Signal[] signals, Func<Signal, double[]?> column)
    {
        Signals = signals;
        _first = column(signals[0])!;
        _second = signals.Length > 1 ? column(signals[1]) : null;
    }

    /// <summary>Its one column, or the two for charge and discharge.</summary>
    public Signal[] Signals { get; }

    /// <summary>It tells the two directions apart.</summary>
    public bool IsSigned => _second is not null || Signals[0] == NetCharge || Signals[0] == ChargeStep;

    public static ChargeCounter? Of(Dictionary<Signal, double[]> values) => Of(values.GetValueOrDefault);

    public static ChargeCounter? Of(ReadTable table) => Of(signal => table[signal]?.Values);

    /// <summary>What a counter of one direction gained from the row before.</summary>
    public static double Rise(double[] counter, int row)
    {
        double now = Math.Abs(counter[row]);
        double before = Math.Abs(counter[row - 1]);

        // A small fall is noise, and a large one a new start.
        const double KeptShare = 0.9;
        return now >= KeptShare * before ? Math.Max(now - before, 0) : now;
    }

    /// <summary>How a counter of both directions changed from the row before.</summary>
    public static double Change(double[] counter, int row)
    {
        // A reset is a leap to near zero, much larger than the changes beside it.
        const double LeapFactor = 2.5;
        double change = counter[row] - counter[row - 1];
        if (Math.Abs(counter[row]) >= Math.Abs(change))
        {
            return change;
        }

        double before = row > 1 ? Math.Abs(counter[row - 1] - counter[row - 2]) : 0;
        double after = row + 1 < counter.Length ? Math.Abs(counter[row + 1] - counter[row]) : 0;
        bool isReset = Math.Abs(counter[row]) <= Math.Abs(change) / 2
            && Math.Abs(change) > LeapFactor * Math.Max(before, after);
        return isReset ? counter[row] : change;
    }

    /// <summary>Says whether it would move under a current that is positive on discharge.</summary>
    public bool Counts(double currentA) => Signals switch
    {
        [var only] when only == ChargeIn => currentA <= 0,
        [var only] when only == ChargeOut => currentA >= 0,
        _ => true,
    };

    /// <summary>The net charge from the row before. For two columns, that which left the battery.</summary>
    public double NetAh(int row)
    {
        if (_second is not null)
        {
            return Rise(_second, row) - Rise(_first, row);
        }

        return Signals[0] == ChargeStep ? _first[row] : Change(_first, row);
    }

    /// <summary>The charge that passed from the row before, in either direction.</summary>
    public double MovedAh(int row) =>
        _second is null ? Math.Abs(NetAh(row)) : Rise(_first, row) + Rise(_second, row);

    private static ChargeCounter? Of(Func<Signal, double[]?> column)
    {
        Signal[][] choices = [[ChargeStep], [ChargeIn, ChargeOut], [NetCharge], [Capacity], [ChargeOut], [ChargeIn]];

        // A counter that never moves was not kept.
        bool Moves(Signal signal) => Typical.Range(column(signal)) is var (min, max) && max > min;
        Signal[]? signals = Array.Find(
            choices, choice => choice.All(signal => column(signal) is not null) && choice.Any(Moves));
        return signals is null ? null : new ChargeCounter(signals, column);
    }
}
