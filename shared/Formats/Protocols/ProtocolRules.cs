using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Formats.Protocols;

/// <summary>Finds the steps of a protocol that cannot be read, cannot be done or can never end.</summary>
/// <param name="scenario">The scenario of the protocol.</param>
/// <param name="battery">Its battery, or null if that has a mistake of its own.</param>
internal sealed class ProtocolRules(Scenario scenario, Battery? battery)
{
    private const double MaxSteps = 1e8;

    public IEnumerable<Breach> Check()
    {
        const string Key = "simulate.protocol";
        return scenario.Simulate?.Protocol switch
        {
            null => [],
            [] => [new(Key, $"{Key} is empty. Add a step, such as Discharge at 1C until 3 V.")],
            var entries when Count(entries) > MaxSteps =>
                [new(Key, $"{Key} repeats to over {MaxSteps:N0} steps. Lower a repeat.")],
            var entries => Check(entries, Key),
        };
    }

    private static double Count(IReadOnlyList<ProtocolEntry> entries) =>
        entries.Sum(entry => entry.Repeat * (entry.Steps is null ? 1 : Count(entry.Steps)));

    private IEnumerable<Breach> Check(IReadOnlyList<ProtocolEntry> entries, string parent) =>
        entries.SelectMany((entry, index) =>
    {
        string key = $"{parent}.{index}";
        return entry switch
        {
            { Step: null, Steps: [_, ..] steps } => Check(steps, $"{key}.steps"),
            { Step: { } text, Steps: null } =>
                Fault(text) is { } fault ? [new(key, $"the step \"{Findings.Shorten(text)}\" {fault}")] : [],
            _ => [new(key, $"{key} must be a sentence, or a group such as {{repeat: 3, steps: [...]}}.")],
        };
    });

    private string? Fault(string text)
    {
        Step step;
        try
        {
            step = StepParser.Parse(text);
        }
        catch (InputException unreadable)
        {
            return unreadable.Message;
        }

        if (step.Cycle is { } name)
        {
            string[] known =
                [.. scenario.Simulate!.Cycles?.Keys ?? [], .. scenario.Drive is null ? [] : new[] { Step.Trip }];
            return known.Contains(name, StringComparer.OrdinalIgnoreCase)
                ? null
                : $"names no load. Add {name} under simulate.cycles{(name == Step.Trip ? ", or add a drive" : "")}.";
        }

        if (step.Control == Control.Voltage && battery is not null
            && HoldFault(step.Setting.Value, battery) is { } fault)
        {
            return fault;
        }

        string?[] reasons = [.. step.Conditions.Select(until => WhyNever(step, until))];
        return step.DurationS is not null || reasons.Contains(null) ? null
            : reasons is [var first, ..] ? $"can never end, since {first}. Change that, or add a duration."
            : "can never end. Add a duration or a condition, as in: for 1 hour or until 3 V.";
    }

    private static string? HoldFault(double volts, Battery battery)
    {
        using var probe = new CellProbe(battery.Cell);
        return Beyond(volts, battery) is { } limit ? $"holds a voltage {limit}. Choose one within the limits."
            : probe.SeriesOhm(0.5) == 0 ? "holds a voltage, which needs a cell with a series "
                + "resistance. Give it r0_ohm."
            : null;
    }

    private static string? Beyond(double volts, Battery battery) =>
        volts > battery.Series * battery.Cell.MaxVoltageV
            + 1e-9 ? $"above the battery's limit of {battery.Series * battery.Cell.MaxVoltageV:G6} V"
        : volts < battery.Series * battery.Cell.MinVoltageV
            - 1e-9 ? $"below the battery's limit of {battery.Series * battery.Cell.MinVoltageV:G6} V"
        : null;

    private string? WhyNever(Step step, Condition until)
    {
        LimitAction atLimit = step.Clips ? LimitAction.Clip : scenario.Simulate!.AtVoltageLimit ?? LimitAction.Stop;
        return until.Quantity switch
        {
            Quantity.Voltage when step.Control == Control.Voltage => "its voltage is held",
            Quantity.Voltage when atLimit != LimitAction.Report && battery is not null
                && Beyond(until.Amount.Value, battery) is { } limit =>
                $"{until.Amount.Value} V lies {limit}",
            Quantity.Current when step.IsRest || (step.Control == Control.Current && atLimit != LimitAction.Clip) =>
                until.Amount is { IsCRate: true, Value: >= 10 }
                    ? "its current is constant (a temperature is written with °C or degC)"
                    : "its current is constant",
            Quantity.Current when until.Amount.Value == 0 => "a current only tends to 0",
            Quantity.Soc when step.IsRest => "a rest does not change the SOC",
            Quantity.Temperature when battery?.Cell.Spec is { HeatCapacityJK: null } =>
                "a cell without heat_capacity_j_k keeps its temperature",
            _ => null,
        };
    }
}
