using System.Text.RegularExpressions;
using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Runs;

/// <summary>Finds channels that stand side by side, under headings such as CH1 Voltage and Current 2 (A).</summary>
internal static partial class ChannelColumns
{
    private static readonly Signal[] Own = [Time, Current, Voltage, Temperature, NetCharge, ChargeIn, ChargeOut, Mode];

    private static readonly TableQuery Query = new([Time, Date], [Time, Date]);

    /// <returns>Each channel's name, and options that name its columns. None if the file is not of this kind.</returns>
    public static List<(string Name, TableFile Options)> Of(Stream stream, TableFile options)
    {
        string[] header;
        try
        {
            header = TableReader.Read(stream, Query, new TableFile { Sheet = options.Sheet }).Layout.Header;
        }
        catch (InputException)
        {
            return [];
        }

        List<(string, TableFile)> channels = [];
        IEnumerable<string> numbered = header.Where(text => Number().IsMatch(text));
        foreach (var channel in numbered.GroupBy(text => Number().Match(text).Groups[1].Value))
        {
            Dictionary<string, string> columns = [];
            foreach (Signal signal in Own)
            {
                if (channel.Except(columns.Values).FirstOrDefault(text => Names(signal, text)) is { } heading)
                {
                    columns[signal.Key] = heading;
                }
            }

            if (columns.ContainsKey(Current.Key) && columns.ContainsKey(Voltage.Key))
            {
                channels.Add(($"channel {channel.Key}", options with { Columns = columns }));
            }
        }

        return channels;
    }

    private static bool Names(Signal signal, string heading)
    {
        string shared = Number().Replace(heading, " ", 1).Trim(' ', '_', '-', ':');
        return Heading.Match(0, shared, Heading.Readings(shared), signal) is not null;
    }

    [GeneratedRegex("(?:channel|chan|ch|cell|slot|batt?(?:ery)?)?[ _#]*([0-9]+)", RegexOptions.IgnoreCase)]
    private static partial Regex Number();
}
