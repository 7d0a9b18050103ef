using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats.Logs.Runs;

/// <summary>The names of runs, and what they say of the battery.</summary>
internal static partial class Names
{
    private const int MostListed = 6;

    public static string Join(string outer, string inner) =>
        outer.Length == 0 || inner.Length == 0 ? outer + inner : $"{outer}, {inner}";

    public static string List(IEnumerable<string> names)
    {
        string[] all = [.. names];
        string listed = string.Join("; ", all.Take(MostListed));
        return all.Length > MostListed ? $"{listed} and {all.Length - MostListed:N0} more" : listed;
    }

    /// <summary>Says whether two parts may be of one battery: Cell1 and Cell2 are not.</summary>
    public static bool MayBeOneBattery(LogPart one, LogPart other) => BatteryIn(one) == BatteryIn(other);

    /// <returns>For an element of an array of structs, such as B0005.cycle(3).data, the array. Else null.</returns>
    public static string? ArrayOf(LogPart part) =>
        Element().Match(part.Sheet) is { Success: true } element ? Join(part.File, element.Groups[1].Value) : null;

    /// <summary>What the names of numbered parts have in common, such as "Cycle #".</summary>
    public static string SeriesOf(LogPart part)
    {
        string name = Join(part.File, part.Sheet);
        return ArrayOf(part) ?? (Part().IsMatch(name) ? Part().Replace(name, "$1#") : Number().Replace(name, "0"));
    }

    /// <summary>Says whether such a name is that of the cycles or parts of one test.</summary>
    public static bool IsOfParts(string series) =>
        series.Contains('#') || series.EndsWith("cycle", StringComparison.OrdinalIgnoreCase)
        || series.EndsWith("cycles", StringComparison.OrdinalIgnoreCase);

    /// <summary>Says whether two files are named as those of one test may be.</summary>
    public static bool AreAlike(LogPart one, LogPart other)
    {
        const int LeastLetters = 3;
        return one.File.AsSpan().CommonPrefixLength(other.File) >= LeastLetters
            || Number().Replace(one.File, "") == Number().Replace(other.File, "");
    }

    private static string BatteryIn(LogPart part)
    {
        IEnumerable<string> names = Battery().Matches($"{part.File} {part.Sheet}").Select(name => name.Value);
        return part.Label + Code().Match(part.File).Value + string.Concat(names).ToLowerInvariant();
    }

    /// <summary>A cell's code at the start of a file's name, such as B0005 or CS2_35.</summary>
    [GeneratedRegex("^[A-Z]{1,3}([0-9]_[0-9]{2,}|[0-9]{2,5}(?![0-9]))")]
    private static partial Regex Code();

    [GeneratedRegex(
        "(?<![a-z])(cell|zelle|batt?(ery)?|channel|chan|ch|sample|pack|vehicle)[ _#(-]*"
        + "([0-9]+(-[0-9]+)?|[a-z](?![a-z]))",
        RegexOptions.IgnoreCase)]
    private static partial Regex Battery();

    [GeneratedRegex(@"^(.*)[({][0-9]+[)}]")]
    private static partial Regex Element();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Number();

    [GeneratedRegex("(cyc|cycle|zyklus|part|teil)[ _-]*[0-9]+", RegexOptions.IgnoreCase)]
    private static partial Regex Part();
}
