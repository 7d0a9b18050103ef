using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats.Sheets;

/// <summary>Splits text into rows and cells as it streams by, with no allocation for either.</summary>
/// <remarks>
/// A CSV library wants one grammar from top to bottom. Cycler files have preambles with stray quotes, rows of several
/// lengths and runs of spaces, so a quote counts here only at a cell's start, and only if it is closed soon.
/// </remarks>
/// <param name="reader">The text.</param>
/// <param name="delimiter">What separates cells.</param>
/// <param name="aligned">A run of delimiters after a cell is one, as in text that is lined up for the eye.</param>
internal sealed partial class DelimitedRows(TextReader reader, char delimiter, bool aligned) : RowReader
{
    private const int MaxQuotedChars = 4096;
    private const string Padding = " \t\0\u00A0\uFEFF\u200B\x1A";
    private char[] _buffer = new char[1 << 16];
    private (int Start, int Length)[] _cells = new (int, int)[64];
    private int _next;
    private int _filled;
    private int _lines;
    private bool _atEnd;

    public override char? Delimiter => delimiter;

    public override bool IsAligned => aligned;

    public static Sheet Sheet(Stream stream)
    {
        Encoding encoding = TextEncodings.Of(stream);
        Func<RowReader> Reading(char delimiter, bool aligned = false) => () =>
        {
            stream.Position = 0;
            return new DelimitedRows(TextEncodings.Open(stream, encoding), delimiter, aligned);
        };
        return new(
            "", Reading('\t'), Reading(';'), Reading(','), Reading('|'), Reading('\t', true), Reading(' ', true));
    }

    public override ReadOnlySpan<char> Text(int column)
    {
        ReadOnlySpan<char> text = column < Count ? _buffer.AsSpan(_cells[column].Start, _cells[column].Length) : [];
        return text is [> ' ' and < '\x7F', .., > ' ' and < '\x7F'] ? text : text.Trim(Padding);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Next()
    {
        int end = FindLineEnd();
        if (_next >= _filled)
        {
            return false;
        }

        (Line, Count) = (++_lines, 0);
        if (_buffer[_next] == '"' && Unwrap(end) is > 0 and var innerEnd)
        {
            Split(_next + 1, innerEnd);
        }
        else
        {
            end = Split(_next, end);
        }

        _next = end + (end + 1 < _filled && _buffer[end] == '\r' && _buffer[end + 1] == '\n' ? 2 : 1);
        return true;
    }

    /// <summary>
    /// The length of a date and a time of day at the start of a text, or 0. The space in it splits nothing.
    /// </summary>
    private static int DateThenTime(ReadOnlySpan<char> text)
    {
        Regex.ValueMatchEnumerator match = DateAndTime().EnumerateMatches(text);
        return match.MoveNext() ? match.Current.Length : 0;
    }

    [GeneratedRegex(@"^[0-9]+[-/.][0-9]+[-/.][0-9]+ [0-9]+(:|\.[0-9]{2}\.)[0-9:.,]+( [AP]M)?(?= |$)")]
    private static partial Regex DateAndTime();

    /// <returns>The end of the row, which is later than that of its line if a quoted cell holds a line break.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Split(int start, int end)
    {
        for (int at = start; at <= end; at++)
        {
            while (at < end && (_buffer[at] == ' '
                || (aligned && _buffer[at] == delimiter && Count > 0 && _cells[Count - 1].Length > 0)))
            {
                at++;
            }

            at = at < end && _buffer[at] == '"' && TryQuoted(at, ref end) is > 0 and var after ? after : Plain(at, end);
        }

        return end;
    }

    /// <summary>
    /// A spreadsheet that did not know the delimiter saves each row as one quoted cell. This undoes that, in place.
    /// </summary>
    /// <returns>The new end of the row, or 0 if the line is no such cell.</returns>
    private int Unwrap(int end)
    {
        Span<char> line = _buffer.AsSpan(_next, end - _next).TrimEnd(delimiter == ';' ? ", \t" : "; \t");
        if (line is not ['"', .. var inner, '"'] || aligned || !inner.Contains(delimiter))
        {
            return 0;
        }

        for (int at = inner.IndexOf('"'); at >= 0 && at < inner.Length; at++)
        {
            if (inner[at] == '"' && (++at == inner.Length || inner[at] != '"'))
            {
                return 0;
            }
        }

        int length = 0;
        for (int at = 0; at < inner.Length; at += inner[length - 1] == '"' ? 2 : 1)
        {
            inner[length++] = inner[at];
        }

        line[length + 1] = '\n';
        return _next + 1 + length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Plain(int start, int end)
    {
        int length = _buffer.AsSpan(start, end - start).IndexOf(delimiter);
        if (delimiter == ' ' && length > 0 && DateThenTime(_buffer.AsSpan(start, end - start)) is > 0 and var both)
        {
            length = start + both < end ? both : -1;
        }

        Add(start, length < 0 ? end - start : length);
        return length < 0 ? end : start + length;
    }

    /// <returns>
    /// The place of the delimiter or line end after the closing quote, or 0 if this is no quoted cell.
    /// </returns>
    private int TryQuoted(int open, ref int end)
    {
        int limit = Math.Min(_filled, Math.Max(end, open + MaxQuotedChars / 2));
        int close = open + 1;
        while (close < limit && (_buffer[close] != '"' || (close + 1 < limit && _buffer[close + 1] == '"')))
        {
            close += _buffer[close] == '"' ? 2 : 1;
        }

        int after = close + 1;
        while (after < limit && _buffer[after] == ' ' && delimiter != ' ')
        {
            after++;
        }

        if (close >= limit || (after < _filled && _buffer[after] != delimiter && _buffer[after] is not ('\r' or '\n')))
        {
            return 0;
        }

        if (close > end)
        {
            _lines += _buffer.AsSpan(open, close - open).Count('\n');
            int rest = _buffer.AsSpan(after, _filled - after).IndexOfAny('\r', '\n');
            end = rest < 0 ? _filled : after + rest;
        }

        Add(open + 1, close - open - 1);
        return after;
    }

    private void Add(int start, int length)
    {
        if (Count == _cells.Length && Count < TableLimits.MaxColumns)
        {
            Array.Resize(ref _cells, 2 * Count);
        }

        if (Count < _cells.Length)
        {
            _cells[Count++] = (start, length);
        }
    }

    /// <summary>Reads on until the buffer holds the whole line, and enough after it to close a quote.</summary>
    private int FindLineEnd()
    {
        while (true)
        {
            int length = _next < _filled ? _buffer.AsSpan(_next, _filled - _next).IndexOfAny('\r', '\n') : -1;
            if (_atEnd || (length >= 0 && _next + length + MaxQuotedChars < _filled))
            {
                return length < 0 ? _filled : _next + length;
            }

            if (_filled - _next > TableLimits.MaxLineChars)
            {
                throw new InputException(
                    $"a line is longer than {TableLimits.MaxLineChars:N0} characters, so this is no table.",
                    _lines + 1);
            }

            _buffer.AsSpan(_next, _filled - _next).CopyTo(_buffer);
            (_filled, _next) = (_filled - _next, 0);
            if (_filled > _buffer.Length / 2)
            {
                Array.Resize(ref _buffer, 2 * _buffer.Length);
            }

            int read = reader.ReadBlock(_buffer, _filled, _buffer.Length - _filled);
            (_filled, _atEnd) = (_filled + read, read == 0);
        }
    }
}
