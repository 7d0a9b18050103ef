using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats;

/// <summary>Orders names as people do: part2 comes before part10.</summary>
internal sealed partial class NaturalOrder : IComparer<string>
{
    private const int Digits = 20;

    public static NaturalOrder Instance { get; } = new();

    public int Compare(string? x, string? y) =>
        string.Compare(Padded(x), Padded(y), StringComparison.OrdinalIgnoreCase);

    private static string Padded(string? name) =>
        Number().Replace(name ?? "", number => number.Value.PadLeft(Digits, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Number();
}
