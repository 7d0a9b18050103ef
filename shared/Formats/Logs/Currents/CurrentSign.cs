using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Currents;

/// <summary>Which way a log's current flows.</summary>
/// <param name="Positive">What positive values do in the file. Null if they need no turning.</param>
/// <param name="Basis">The same in words, and how it is known.</param>
internal sealed record CurrentSign(Direction? Positive, string Basis)
{
    /// <summary>Below this share of its peak, a current is a rest.</summary>
    public const double RestShare = 0.02;

    /// <summary>A drift of this share of the voltage is a charge or discharge, whatever the maker's habit.</summary>
    private const double SureDrift = 0.05;

    /// <summary>The noise of a channel at rest stays below this, and its voltage within this.</summary>
    private const double NoiseA = 0.01, FlatV = 0.005;

    /// <summary>In a spectrum, the voltage says nothing of the steady current.</summary>
    public static CurrentSign OfPotentiostat { get; } = Known(Direction.Charge, "by convention");

    /// <summary>Gives an unsigned current its directions, or else works out what a positive one does.</summary>
    /// <param name="values">The log.</param>
    /// <param name="vendor">Its maker.</param>
    /// <param name="given">What the options say.</param>
    /// <param name="elsewhere">What another run of the file showed.</param>
    /// <param name="notes">Gets what was assumed.</param>
    public static CurrentSign Settle(
        Dictionary<Signal, double[]> values, Vendor? vendor, Direction? given, Direction? elsewhere, List<string> notes)
    {
        double[]? flow = values.GetValueOrDefault(Current) ?? values.GetValueOrDefault(Power);
        if (flow is null || Typical.Peak(flow) == 0)
        {
            return new(null, "no current flows");
        }

        UnsignedCurrent? unsigned = UnsignedCurrent.Is(flow) ? new(values, flow) : null;
        if (unsigned?.Direct(isStated: given is not null) is { } source)
        {
            if (given is not null || source == UnsignedCurrent.ByVoltage)
            {
                notes.Add($"The current is never negative, yet both charges and discharges, as {source} shows.");
            }

            return new(null, $"the current is unsigned, and its direction comes from {source}");
        }

        double[]? volts = values.GetValueOrDefault(Voltage);
        VoltageEvidence? heard = volts is null ? null : VoltageEvidence.Of(flow, volts);
        if (given is { } stated)
        {
            if (unsigned?.Path is { HasBoth: true })
            {
                notes.Add("The option positive is followed, but the voltage shows both charge and discharge.");
            }
            else if (heard?.BySteps is { } shown && shown != stated)
            {
                notes.Add($"The option positive is followed, but by the voltage it {ContractJson.Spell(shown)}s.");
            }

            return Known(stated, "as the option says");
        }

        if (unsigned is { IsMarkedAsCharge: false } && heard is not null)
        {
            CheckOneDirection(unsigned.Path, heard, notes);
        }

        return ByEvidence(values, flow, heard, vendor, unsigned is not null)
            ?? ByHabit(flow, volts, vendor, elsewhere, notes);
    }

    /// <summary>Turns the current so that positive discharges, and makes the net counter rise with it.</summary>
    public void Apply(Dictionary<Signal, double[]> values)
    {
        if ((values.GetValueOrDefault(Current) ?? values.GetValueOrDefault(Power)) is not { } flow)
        {
            return;
        }

        if (Positive == Direction.Charge)
        {
            Negate(flow);
        }

        if (values.TryGetValue(NetCharge, out double[]? net)
            && Enumerable.Range(1, net.Length - 1)
                .Sum(row => Math.Sign(net[row] - net[row - 1]) * Math.Sign(flow[row])) < 0)
        {
            Negate(net);
        }

        // A power beside a current that was worked out has a sign of its own.
        if (values.ContainsKey(Current) && values.TryGetValue(Power, out double[]? watts)
            && watts.Zip(flow, (power, amps) => power * amps).Sum() < 0)
        {
            Negate(watts);
        }
    }

    private static void CheckOneDirection(DirectionPath? path, VoltageEvidence heard, List<string> notes)
    {
        // Warming moves the voltage against the current by up to the larger share.
        const double DoubtfulShare = 0.01, ImpossibleShare = 0.05;
        const string Advice = "the column that gives the direction with columns: {mode: HEADING}, or give the current "
            + "its sign.";
        if (heard.GoesBothWays && path is not { HasBoth: false, DriftAgainst: < ImpossibleShare })
        {
            throw new InputException(
                $"the current is never negative, yet the voltage shows both charge and discharge. Name {Advice}");
        }

        if (path is { HasBoth: true } or { DriftAgainst: > DoubtfulShare })
        {
            notes.Add(
                "The current is never negative and is taken to flow one way, though the voltage moves against that "
                + $"in places. If it flows both ways, name {Advice}");
        }
    }

    private static CurrentSign Known(Direction positive, string basis) =>
        new(positive, $"positive {ContractJson.Spell(positive)}s, {basis}");

    private static void Negate(double[] values)
    {
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = -values[row];
        }
    }

    /// <summary>
    /// A step of the voltage is the surest sign, and its drift the weakest: a cell at rest drifts too.
    /// </summary>
    private static CurrentSign? ByEvidence(
        Dictionary<Signal, double[]> values, double[] flow, VoltageEvidence? heard, Vendor? vendor, bool unsigned)
    {
        const string ByVoltage = "as the voltage shows";
        if (heard?.BySteps is { } stepped)
        {
            return Known(stepped, ByVoltage);
        }

        (Direction? marked, string source) = Marked(values, flow);
        bool driftCounts = vendor is null or { IsPlain: true } || (unsigned && vendor.MayBeUnsigned)
            || heard?.Drift > SureDrift;
        if (heard?.ByDrift is { } drifted && (marked is null ? driftCounts : marked == drifted))
        {
            return Known(drifted, ByVoltage);
        }

        return marked is null ? null : Known(marked.Value, $"as {source} shows");
    }

    private static (Direction? Positive, string Source) Marked(Dictionary<Signal, double[]> values, double[] flow)
    {
        const double Clear = 0.6;
        (double[]? modes, string source) = UnsignedCurrent.Marks(values);
        double sum = 0;
        double size = 0;
        for (int row = 0; row < modes?.Length; row++)
        {
            if (modes[row] is 1 or -1)
            {
                sum += flow[row] * modes[row];
                size += Math.Abs(flow[row]);
            }
        }

        return (Math.Abs(sum) > Clear * size ? sum > 0 ? Direction.Discharge : Direction.Charge : null, source);
    }

    private static bool ChangesSignOften(double[] flow) =>
        Enumerable.Range(1, flow.Length - 1).Count(row => flow[row] * flow[row - 1] < 0) > flow.Length / 4;

    /// <summary>It stays within a percent, as that of a pack at rest does.</summary>
    private static bool IsStill(double[] volts) => Typical.Range(volts) is var (min, max) && max - min < 0.01 * max;

    private static CurrentSign ByHabit(
        double[] flow, double[]? volts, Vendor? vendor, Direction? elsewhere, List<string> notes)
    {
        if (elsewhere is { } habit)
        {
            return Known(habit, "as in the file's other runs");
        }

        if (vendor is not null)
        {
            return Known(vendor.Positive, "by convention");
        }

        if (volts is null)
        {
            notes.Add(
                "Positive values are taken to discharge, since no column of voltage was found. The option positive "
                + "settles it, and so does columns: {voltage: HEADING}.");
            return Known(Direction.Discharge, "by convention");
        }

        bool isFlat = Typical.Range(volts) is var (min, max) && max - min < FlatV;
        bool flickers = Math.Abs(flow.Average()) < Typical.Peak(flow) / 2;
        bool isNoise = Typical.Peak(flow) <= NoiseA ? isFlat || flickers : ChangesSignOften(flow) && IsStill(volts);
        if (!isNoise)
        {
            throw new InputException(
                "the voltage does not show whether positive current charges or discharges. Set positive: charge or "
                + "discharge.");
        }

        notes.Add("The battery rests, and its current is noise. Positive values are taken to charge, as on a cycler.");
        return Known(Direction.Charge, "by convention");
    }
}
