using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats.Reading;

/// <summary>A column that holds a signal.</summary>
/// <param name="Column">Its index.</param>
/// <param name="Text">Its heading as the file has it.</param>
/// <param name="Unit">The unit as the file spells it, if it states one.</param>
/// <param name="Rank">How well the heading fits. Lower is better.</param>
internal sealed partial record Heading(int Column, string Text, string? Unit, int Rank)
{
    /// <summary>
    /// The column of words that stand in the rows that records are nested under, and not in the records.
    /// </summary>
    public const int InParentRows = -1;

    /// <summary>The column of values that were worked out from those of others.</summary>
    public const int Derived = -2;

    /// <summary>The rank of a heading of which only the unit fits.</summary>
    public const int ByUnitAlone = 200_000;

    /// <summary>Words that a heading may add without meaning anything else.</summary>
    private static readonly string[] Fillers =
    [
        "battery", "batt", "bat", "cell", "pack", "hv", "measured", "meas", "terminal", "actual", "aux", "surface",
        "x", "bms", "bcell", "vec", "vector", "array", "akku", "batterie", "zelle", "bateria", "celda", "cellule",
        "de", "du", "la", "der", "电池", "電池", "单体", "單體", "电芯", "实际", "セル", "バッテリー", "測定", "배터리", "셀", "팩",
    ];

    /// <summary>
    /// The ways to read a heading as a name and a unit: "Current (mA)", "I/mA", "current_mA" or "mAmps".
    /// </summary>
    public static IEnumerable<(string[] Words, string? Unit, bool Marked)> Readings(string text)
    {
        text = Alphabet.Narrow(text).Replace('µ', 'u').Replace('μ', 'u');
        if ((Bracketed().Match(text) is { Success: true } bracketed
            ? bracketed
            : Divided().Match(text)) is { Success: true } marked)
        {
            yield return (Words(marked.Groups[1].Value), marked.Groups[2].Value.Trim() is not ("" or "-"
                or "?") and var unit ? unit : null, true);
            yield break;
        }

        string[] words = Words(text);
        for (int cut = Math.Max(words.Length - 3, 1); cut < words.Length; cut++)
        {
            yield return (words[..cut], string.Concat(words[cut..]), false);
        }

        yield return (words, string.Concat(words), false);
        yield return (words, null, false);
    }

    public static string Simplify(string text) => string.Concat(Readings(text).Last().Words);

    public static Heading? Match(
        int column, string text, IEnumerable<(string[] Words, string? Unit, bool Marked)> readings, Signal signal)
    {
        // |I| is a size, and not the signal.
        foreach ((string[] words, string? unit, bool marked) in text.StartsWith('|') ? [] : readings)
        {
            int exact = Array.IndexOf(signal.Names, string.Concat(words));
            int loose = exact >= 0 ? -1 : Array.IndexOf(signal.Names, string.Concat(words.Except(Fillers)));

            // A unit in brackets that is of no known kind is kept, so that the user hears of it. One of another kind
            // means another quantity: T (°C) is not t (s).
            bool fits = unit is null || signal.Dimension.Find(unit) is not null
                || (marked && !signal.IsDetail && (signal.Dimension == Dimension.None || !Dimension.IsUnit(unit)));
            if ((exact >= 0 || loose >= 0) && fits)
            {
                int doubt = unit is null ? 1 : signal.Dimension.Find(unit) is null ? 100_000 : 0;

                // Where a file has both, t is the time and T the temperature.
                doubt += text == (signal.Dimension == Dimension.Time ? "T" : "t") ? 1 : 0;
                return new Heading(column, text, unit, doubt + (exact >= 0 ? 4 * exact : 4 * loose + 2));
            }
        }

        return null;
    }

    private static string[] Words(string text) =>
        [.. Word().Matches(text).Select(word => Alphabet.WithoutAccents(word.Value.ToLowerInvariant()))];

    [GeneratedRegex(@"^(.*?\S)\s*[(\[{（]([^(\[{（]*)[)\]}）]\W*$")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"^(.+?)\s*(?:/|,|#(?=\w)| in )\s*(.+)$")]
    private static partial Regex Divided();

    /// <summary>Chinese, Japanese and Korean have no spaces, so the fillers that open a heading are cut off.</summary>
    [GeneratedRegex(
        @"\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|[电電]池|单体|單體|电芯|实际|セル|バッテリー|測定|배터리|셀|팩|[\p{Lo}\p{Lm}]+|\d+|%")]
    private static partial Regex Word();
}
