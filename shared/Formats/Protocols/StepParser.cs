using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Formats.Protocols;

/// <summary>Reads PyBaMM's step sentences, and a few more, in any case and spacing.</summary>
internal static partial class StepParser
{
    private const string Number = @"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?";
    private const string Electrical =
        $@"(?:(?:{Number})?c/{Number}|{Number}[mku]?(?:amps?|a|volts?|v|watts?|w|ohms?|ω|c))";
    private const string Time = $"{Number}(?:seconds?|secs?|minutes?|mins?|hours?|hrs?|days?|weeks?|years?|ms|[smhd])";
    private const string Limit =
        $"[<>]?=?(?:{Number}(?:°c|oc|degc|degreesc?|celsius|℃|%?soc|%)|soc[<>]?=?{Number}%?|{Electrical}|full|empty)";
    private static readonly ConditionalWeakTable<string, Step> Parsed = [];

    /// <exception cref="InputException">
    /// The sentence cannot be read. The message is to follow the step's name.
    /// </exception>
    public static Step Parse(string text) => Parsed.GetValue(text, Read);

    private static Step Read(string text)
    {
        Match run = RunName().Match(text);
        string rest = Spaces().Replace(text[run.Length..].ToLowerInvariant().Replace('µ', 'u'), "").TrimEnd('.');
        if (text.Length > 1000 || SplitNumber().IsMatch(text[run.Length..]))
        {
            throw new InputException("cannot be read. Write each number in one piece, with a decimal point.");
        }

        // The table holds its keys weakly, so the step must not hold the very string that it was made from.
        var step = new Step(new string(text.AsSpan().Trim())) { Cycle = run.Success ? run.Groups[1].Value : null };
        if (!run.Success)
        {
            Match action = Action().Match(rest);
            rest = rest[action.Length..];
            step = action.Success
                ? WithAction(step, action.Groups["verb"].Value, action.Groups["amount"].Value)
                : throw new InputException(
                "cannot be read. Begin with Charge at, Discharge at or Hold at and a value in A, V, W, Ohm or C; with "
                + "Rest; or with Run NAME.");
        }

        while (rest.Length > 0)
        {
            Match clause = Clause().Match(rest);
            step = clause.Success ? WithClause(step, clause) : throw new InputException(
                $"cannot be read from \"{Scenarios.Findings.Shorten(rest)}\" on. After the setting may come: "
                + "for 2 hours, or until 3 V "
                + "(or 50 mA, C/50, 80% SOC, 45 °C), clipped, and (5 second period).");
            rest = rest[clause.Length..];
        }

        return step;
    }

    private static Step WithAction(Step step, string verb, string amount)
    {
        if (amount.Length == 0)
        {
            return step;
        }

        (char unit, Amount setting) = ElectricalAmount(amount);
        Control control = unit switch
        {
            'v' =>
            Control.Voltage,
            'w' => Control.Power,
            'o' => Control.Resistance,
            _ => Control.Current
        };
        if (control >= Control.Voltage && (setting.Value <= 0 || (control == Control.Resistance && verb == "charge")))
        {
            throw new InputException(
                "is not possible. A voltage or resistance must be above 0, and a resistance can only discharge.");
        }

        bool negates = verb == "charge" && control != Control.Voltage;
        return step with
        {
            Control = control,
            Setting = setting with { Value = negates ? -setting.Value : setting.Value },
        };
    }

    private static Step WithClause(Step step, Match clause)
    {
        double? Seconds(string group) =>
            clause.Groups[group].Success ? clause.Groups[group].Captures.Sum(part => TimeAmount(part.Value)) : null;
        (double? duration, double? period) = (Seconds("for"), Seconds("period"));
        if (duration is <= 0 or > 4e9 || period < 1e-3 || (duration is not null && step.DurationS is not null))
        {
            throw new InputException(
                "needs at most one duration, above 0 and below 120 years, and a period of 1 ms or more.");
        }

        return step with
        {
            DurationS = duration ?? step.DurationS,
            PeriodS = period ?? step.PeriodS,
            Clips = step.Clips || clause.Groups["clip"].Success,
            Conditions =
                [.. step.Conditions, .. clause.Groups["until"].Captures.Select(limit => ConditionOf(limit.Value))],
        };
    }

    private static Condition ConditionOf(string text)
    {
        bool? rising = text.Contains('>') ? true : text.Contains('<') ? false : null;
        text = text.TrimStart('<', '>', '=');
        if (text is "full" or "empty" || text.Contains("soc") || text.Contains('%'))
        {
            double soc = text == "full" ? 1 : text == "empty" ? 0 : Split(text).Value / (text.Contains('%') ? 100 : 1);
            return soc is >= 0 and <= 1
                ? new Condition(Quantity.Soc, new Amount(soc, false), rising)
                : throw new InputException("has an SOC beyond 0 to 100 %. Write it as 80% SOC.");
        }

        if (Split(text) is (var celsius, ['°' or '℃' or 'd', ..] or "oc" or "celsius"))
        {
            return new Condition(Quantity.Temperature, new Amount(celsius, false), rising);
        }

        // A charging current is negative, so it rises towards a negative limit as its size falls.
        return ElectricalAmount(text) switch
        {
            ('v', var volts) => new Condition(Quantity.Voltage, volts, rising),
            ('a' or 'c', var amps) =>
                new(Quantity.Current, amps with { Value = Math.Abs(amps.Value) }, amps.Value < 0 ? !rising : rising),
            _ => throw new InputException(
                "can end at a voltage, current, SOC or temperature, but not at a power or resistance."),
        };
    }

    private static (char Unit, Amount Amount) ElectricalAmount(string text)
    {
        if (text.Split("c/") is [var above, var below])
        {
            double rate = (above.Length == 0 ? 1 : double.Parse(above)) / double.Parse(below);
            return double.IsFinite(rate) ? ('c', new Amount(rate, true)) : throw new InputException("divides by 0.");
        }

        (double value, string unit) = Split(text);
        value = unit[0] switch { 'm' => value / 1e3, 'u' => value / 1e6, 'k' => value * 1e3, _ => value };
        char letter = unit.TrimStart('m', 'u', 'k')[0];
        return (letter == 'ω' ? 'o' : letter, new Amount(value, letter == 'c'));
    }

    private static double TimeAmount(string text) => Split(text) switch
    {
        (var value, "ms") => value / 1000,
        var (value, unit) =>
            value * unit[0] switch { 's' => 1, 'm' => 60, 'h' => 3600, 'd' => 86_400, 'w' => 604_800, _ => 31_557_600 },
    };

    private static (double Value, string Unit) Split(string text)
    {
        Match number = FirstNumber().Match(text);
        return double.Parse(number.Value) is var value && Math.Abs(value) < 1e12
            ? (value, text[(number.Index + number.Length)..])
            : throw new InputException("has a number that is too large.");
    }

    [GeneratedRegex(@"^\s*run\s+([^\s,(]+)(?:\s*\([AWV]\))?", RegexOptions.IgnoreCase)]
    private static partial Regex RunName();

    [GeneratedRegex($"^(?:(?<verb>discharge|charge|hold)(?:at|with|through)?(?<amount>{Electrical})|rest|park)")]
    private static partial Regex Action();

    [GeneratedRegex(
        $"^,?(?:(?:or)?for(?<for>{Time})(?:(?:and)?(?<for>{Time}))*"
        + $"|(?:or)?until(?<until>{Limit})(?:or(?<until>{Limit}))*"
        + $@"|\((?<period>{Time})period\)|(?<clip>clipped|clipping))(?=$|,|\(|or|for|until|clip)")]
    private static partial Regex Clause();

    [GeneratedRegex(Number)]
    private static partial Regex FirstNumber();

    [GeneratedRegex(@"[0-9][\s,]+[0-9]")]
    private static partial Regex SplitNumber();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
