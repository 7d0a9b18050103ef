using System.CommandLine;
using BatteryPlatform.Cli.Terminal;

namespace BatteryPlatform.Cli.Commands;

/// <summary>
/// The flags that settle what a table's file leaves open. A scenario has the same under the file's key.
/// </summary>
internal sealed class TableOptions
{
    private readonly Option<string[]> _columns = new("--columns")
    {
        Description = "Takes a column for a signal, by heading or number, as in --columns time=2. May be repeated.",
        HelpName = "SIGNAL=COLUMN",
    };

    private readonly Option<string[]> _units = new("--units")
    {
        Description = "States a signal's unit, as in --units time=min. May be repeated.",
        HelpName = "SIGNAL=UNIT",
    };

    private readonly Option<Direction?> _positive = new("--positive") { Description = "What positive current does." };
    private readonly Option<DecimalMark?> _mark = new("--decimal-mark") { Description = "The mark before decimals." };
    private readonly Option<string> _sheet = new("--sheet") { Description = "The sheet, or the MATLAB struct." };

    private readonly Option<string> _run = new("--run")
    {
        Description = "One run of a log that holds several, by its name or number.",
    };

    private readonly Option<double?> _capacity = new("--capacity-ah")
    {
        Description = "The capacity that a current in C-rates refers to.",
    };

    public TableOptions(Command command) =>
        Array.ForEach<Option>([_columns, _units, _positive, _mark, _sheet, _run, _capacity], command.Add);

    public TableFile For(string path, ParseResult parsed) => new()
    {
        Path = path,
        Columns = Pairs(parsed, _columns),
        Units = Pairs(parsed, _units),
        Positive = parsed.GetValue(_positive),
        DecimalMark = parsed.GetValue(_mark),
        Sheet = parsed.GetValue(_sheet),
        Run = parsed.GetValue(_run),
        CapacityAh = Capacity(parsed),
    };

    private double? Capacity(ParseResult parsed)
    {
        double? capacityAh = parsed.GetValue(_capacity);
        if (capacityAh is not (null or (> 0 and < double.PositiveInfinity)))
        {
            throw new CommandException("--capacity-ah must be above 0.");
        }

        return capacityAh;
    }

    private static Dictionary<string, string>? Pairs(ParseResult parsed, Option<string[]> option) =>
        parsed.GetValue(option) is not [_, ..] pairs ? null : pairs
            .Select(pair => pair.Split('=', 2) is [var key, var value]
                ? (key, value)
                : throw new CommandException($"{option.Name} takes {option.HelpName}, and {pair} has no =."))
            .GroupBy(pair => pair.key)
            .ToDictionary(group => group.Key, group => group.Last().value);
}
