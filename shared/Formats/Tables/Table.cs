namespace BatteryPlatform.Formats.Tables;

/// <summary>A named column of numbers or of texts. NaN and null are empty cells.</summary>
/// <remarks>A column that is empty throughout may have no array at all.</remarks>
internal sealed record Column(string Name, bool IsText, double[]? Numbers, string?[]? Texts)
{
    public static Column Of(string name, double[]? numbers) => new(name, false, numbers, null);

    public static Column OfText(string name, string?[]? texts) => new(name, true, null, texts);

    public double Number(int row) => Numbers?[row] ?? double.NaN;

    public string? Text(int row) => Texts?[row];
}

/// <summary>Columns of equal length: a series, a path or a batch of results.</summary>
internal sealed class Table(int rows, IReadOnlyList<Column> columns) : ISized
{
    public Table(params (string Name, double[] Numbers)[] columns)
        : this(columns[0].Numbers.Length, [.. columns.Select(column => Column.Of(column.Name, column.Numbers))])
    {
    }

    public int Rows => rows;

    public IReadOnlyList<Column> Columns => columns;

    public long Bytes => 256 + columns.Sum(column => column.Numbers?.Length * 8L ?? column.Texts?.Length * 40L ?? 0);

    public double[] this[string name] =>
        Find(name)?.Numbers ?? throw new KeyNotFoundException($"The table has no numbers called {name}.");

    public Column? Find(string name)
    {
        for (int index = 0; index < columns.Count; index++)
        {
            if (columns[index].Name == name)
            {
                return columns[index];
            }
        }

        return null;
    }
}
