using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Formats.Sheets;

/// <summary>Shows a file that stores columns as rows: first the names, then the values.</summary>
/// <param name="names">The columns' names.</param>
/// <param name="parts">For each part of the file, its number of rows and a way to load a column of it.</param>
internal sealed class ColumnRows(string[] names, IEnumerable<(int Rows, Func<int, Column> Load)> parts) : RowReader
{
    private readonly IEnumerator<(int Rows, Func<int, Column> Load)> _part = parts.GetEnumerator();
    private readonly Column?[] _loaded = new Column?[names.Length];
    private int _row;
    private int _rows;

    /// <summary>Makes a sheet of each set of columns that have one parent and one length.</summary>
    /// <remarks>They are in the order of their names, since only some formats keep that of saving.</remarks>
    public static IEnumerable<Sheet> Group(IEnumerable<StoredColumn> columns) => columns
        .Where(column => column.Rows > 1)
        .GroupBy(column => (column.Parent, column.Rows))
        .OrderBy(group => group.Key.Parent, NaturalOrder.Instance)
        .Select(group =>
        {
            Lazy<Column>[] values = [.. group.Select(column => new Lazy<Column>(column.Load))];
            string[] names = [.. group.Select(column => column.Name)];
            return new Sheet(
                group.Key.Parent, () => new ColumnRows(names, [(group.Key.Rows, index => values[index].Value)]));
        });

    public static Sheet Of(Table table) => new(
        "",
        () => new ColumnRows(
            [.. table.Columns.Select(column => column.Name)], [(table.Rows, index => table.Columns[index])]));

    public override bool Next()
    {
        (Line, Count, _row) = (Line + 1, names.Length, _row + 1);
        while (Line > 1 && _row >= _rows)
        {
            if (!_part.MoveNext())
            {
                return false;
            }

            (_row, _rows) = (0, _part.Current.Rows);
            Array.Clear(_loaded);
        }

        return true;
    }

    public override ReadOnlySpan<char> Text(int column) =>
        column >= Count ? [] : Line == 1 ? names[column] : Load(column).Text(_row).AsSpan().Trim();

    public override bool TryNumber(int column, out double number)
    {
        bool isNumber = Line > 1 && column < Count && !Load(column).IsText;
        number = isNumber ? Load(column).Number(_row) : 0;
        return isNumber;
    }

    private Column Load(int column) => _loaded[column] ??= _part.Current.Load(column);
}
