using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats.Reading;

/// <summary>Reads numbers as people and spreadsheets write them.</summary>
internal static partial class NumberCells
{
    private const int MaxChars = 64;

    /// <summary>So many digits are a whole number that a double holds exactly.</summary>
    private const int ExactDigits = 15;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public static bool IsMissing(ReadOnlySpan<char> text) =>
        text.IsEmpty || (!char.IsAsciiDigit(text[^1]) && Missing().IsMatch(text));

    public static bool TryParse(ReadOnlySpan<char> text, DecimalMark mark, out double number) =>
        TryParseShort(text, mark == DecimalMark.Point ? '.' : ',', out number) || TryParseAny(text, mark, out number);

    /// <summary>
    /// The quick way for the usual cell. Its digits and the power of ten are both exact, so their quotient is the
    /// nearest double (Clinger, 1990).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParseShort(ReadOnlySpan<char> text, char point, out double number)
    {
        number = 0;
        bool isNegative = text is ['-', ..];
        ReadOnlySpan<char> digits = isNegative ? text[1..] : text;
        if (digits.Length is 0 or > ExactDigits)
        {
            return false;
        }

        long whole = 0;
        int decimals = 0;
        for (int at = 0; at < digits.Length; at++)
        {
            uint digit = (uint)(digits[at] - '0');
            if (digit <= 9)
            {
                whole = 10 * whole + digit;
            }
            else if (digits[at] == point && decimals == 0 && at + 1 < digits.Length)
            {
                decimals = digits.Length - at - 1;
            }
            else
            {
                return false;
            }
        }

        double size = whole / PowersOfTen[decimals];
        number = isNegative ? -size : size;
        return true;
    }

    private static bool TryParseAny(ReadOnlySpan<char> text, DecimalMark mark, out double number)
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

    [GeneratedRegex(@"^(#?n/?a|-?nan|null|none|nat|-+|–|—|\?|\.)$", RegexOptions.IgnoreCase)]
    private static partial Regex Missing();
}
