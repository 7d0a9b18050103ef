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

    public TableOptions(Command command) =>
        Array.ForEach<Option>([_columns, _units, _positive, _mark, _sheet], command.Add);

    public TableFile For(string path, ParseResult parsed) => new()
    {
        Path = path,
        Columns = Pairs(parsed, _columns),
        Units = Pairs(parsed, _units),
        Positive = parsed.GetValue(_positive),
        DecimalMark = parsed.GetValue(_mark),
        Sheet = parsed.GetValue(_sheet),
    };

    private static Dictionary<string, string>? Pairs(ParseResult parsed, Option<string[]> option) =>
        parsed.GetValue(option) is not [_, ..] pairs ? null : pairs
            .Select(pair => pair.Split('=', 2) is [var key, var value]
                ? (key, value)
                : throw new CommandException($"{option.Name} takes {option.HelpName}, and {pair} has no =."))
            .GroupBy(pair => pair.key)
            .ToDictionary(group => group.Key, group => group.Last().value);
}
