using System.Globalization;
using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats.Reading;

/// <summary>Reads numbers as people and spreadsheets write them.</summary>
internal static partial class NumberCells
{
    private const int MaxChars = 64;

    public static bool IsMissing(ReadOnlySpan<char> text) =>
        text.IsEmpty || (!char.IsAsciiDigit(text[^1]) && Missing().IsMatch(text));

    public static bool TryParse(ReadOnlySpan<char> text, DecimalMark mark, out double number)
    {
        const NumberStyles Plain =
            NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        if (mark == DecimalMark.Point && double.TryParse(text, Plain, NumberFormatInfo.InvariantInfo, out number))
        {
            return double.IsFinite(number);
        }

        (char point, char grouping) = mark == DecimalMark.Point ? ('.', ',') : (',', '.');
        text = text is ['=', '"', .., '"'] ? text[2..^1] : text.TrimStart('\'');
        Span<char> plain = stackalloc char[MaxChars];
        int length = 0;
        for (int at = 0; at < text.Length && text.Length <= MaxChars; at++)
        {
            // A separator of thousands stands between a digit and exactly three more, before any decimals.
            bool groups = (text[at] == grouping || text[at] is ' ' or '\u00A0' or '\u202F' or '\'' or '’')
                && at > 0 && char.IsAsciiDigit(text[at - 1]) && !text[..at].Contains(point)
                && text[..at] is not ("0" or "-0")
                && (text[(at + 1)..].IndexOfAnyExceptInRange('0', '9') is var digits && digits < 0
                    ? text.Length - at - 1
                    : digits) == 3;
            if (!groups)
            {
                plain[length++] = text[at] == point ? '.' : text[at] == grouping ? '?' : text[at] is '−' or '–' ? '-'
                    : text[at];
            }
        }

        const NumberStyles Accounting = Plain | NumberStyles.AllowParentheses | NumberStyles.AllowTrailingSign;
        return double.TryParse(plain[..length], Accounting, NumberFormatInfo.InvariantInfo, out number)
            && double.IsFinite(number);
    }

    /// <summary>
    /// The decimal mark that some cells show, or null if they read differently under each and none settles it.
    /// </summary>
    /// <param name="cells">Cells of any column.</param>
    /// <param name="delimiter">What separates them.</param>
    public static DecimalMark? MarkOf(IEnumerable<string> cells, char? delimiter)
    {
        (int points, int commas, int openPoints, int openCommas) = (0, 0, 0, 0);
        foreach (string cell in cells.Where(cell => cell.AsSpan().ContainsAny('.', ',')))
        {
            (bool byPoint, bool byComma) =
                (TryParse(cell, DecimalMark.Point, out _), TryParse(cell, DecimalMark.Comma, out _));
            (points, commas) = (points + (byPoint && !byComma ? 1 : 0), commas + (byComma && !byPoint ? 1 : 0));
            openPoints += byPoint && byComma && cell.Contains('.') ? 1 : 0;
            openCommas += byPoint && byComma && cell.Contains(',') ? 1 : 0;
        }

        // With no other sign, 3.668 is read with a decimal point; 3,668 with a decimal comma only between semicolons.
        return points + commas > 0 ? (commas > points ? DecimalMark.Comma : DecimalMark.Point)
            : openCommas == 0 ? DecimalMark.Point
            : delimiter == ';' && openPoints == 0 ? DecimalMark.Comma
            : null;
    }

    [GeneratedRegex(@"^(#?n/?a|-?nan|null|none|nat|-+|–|—|\?|\.)$", RegexOptions.IgnoreCase)]
    private static partial Regex Missing();
}
