namespace BatteryPlatform.Cli.Terminal;

/// <summary>The live vehicles and the links of all copies of soc-estimator, for battery status.</summary>
internal static class FleetSummary
{
    public static void Write(TextWriter output, IReadOnlyList<FleetStatus> copies)
    {
        IGrouping<string, LinkStatus>[] links = [.. copies.SelectMany(copy => copy.Links).GroupBy(link => link.Name)];
        output.WriteLine($"Live vehicles: {copies.Sum(copy => copy.Vehicles):N0}, "
            + $"of which {copies.Sum(copy => copy.SilentVehicles):N0} are silent");
        if (links.Length == 0)
        {
            return;
        }

        string[] headings =
            ["link", "state", "messages", "samples", "duplicates", "mistimed", "unmatched", "refused", "lost"];
        Summary.WriteTable(output, [headings, .. links.Select(Row)]);
        foreach (IGrouping<string, LinkStatus> link in links)
        {
            WriteNote(output, link, "is down", each => each.State == LinkState.Down ? each.Cause : null);
            WriteNote(output, link, "found no reading in", each => each.UnmatchedExample);
            WriteNote(output, link, "refused", each => each.RefusedExample);
            if (link.Key.Contains('/') && link.Any(each => each.State == LinkState.Up) && link.Sum(Messages) == 0)
            {
                output.WriteLine(Shell.Plain($"{link.Key} has matched no topic yet."));
            }
        }
    }

    private static long Messages(LinkStatus link) => link.Messages;

    private static string[] Row(IGrouping<string, LinkStatus> link) =>
    [
        Shell.Plain(link.Key),
        string.Join(", ", link.Select(each => each.State).Order().Distinct().Select(ContractJson.Spell)),
        $"{link.Sum(Messages):N0}",
        $"{link.Sum(each => each.Samples):N0}",
        $"{link.Sum(each => each.Duplicates):N0}",
        $"{link.Sum(each => each.Mistimed):N0}",
        $"{link.Sum(each => each.Unmatched):N0}",
        $"{link.Sum(each => each.Refused):N0}",
        $"{link.Sum(each => each.Lost):N0}",
    ];

    private static void WriteNote(
        TextWriter output, IGrouping<string, LinkStatus> link, string verb, Func<LinkStatus, string?> pick)
    {
        if (link.Select(pick).FirstOrDefault(text => text is not null) is { } note)
        {
            output.WriteLine(Shell.Plain($"{link.Key} {verb}: {note.ReplaceLineEndings(" ")}"));
        }
    }
}
