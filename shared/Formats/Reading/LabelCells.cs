using BatteryPlatform.Formats.Sheets;

namespace BatteryPlatform.Formats.Reading;

/// <summary>Numbers the names in one column, from 0, in the order in which they first appear.</summary>
internal sealed class LabelCells
{
    private const int MostLabels = 10_000;

    private readonly Dictionary<string, int> _numbers = [];
    private readonly List<string> _names = [];

    public IReadOnlyList<string> Names => _names;

    /// <summary>The column counts its rows or holds readings, and names nothing.</summary>
    public bool AreTooMany => _names.Count >= MostLabels;

    /// <returns>NaN for an empty cell.</returns>
    public double NumberOf(RowReader row, int column)
    {
        if (AreTooMany)
        {
            return double.NaN;
        }

        Span<char> digits = stackalloc char[32];
        scoped ReadOnlySpan<char> text = row.Text(column);
        if (row.TryNumber(column, out double number) && number.TryFormat(digits, out int length))
        {
            text = digits[..length];
        }

        if (NumberCells.IsMissing(text))
        {
            return double.NaN;
        }

        if (!_numbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out int label))
        {
            label = _names.Count;
            _names.Add(text.ToString());
            _numbers[_names[label]] = label;
        }

        return label;
    }
}
