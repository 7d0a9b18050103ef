using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Formats.Sheets;

/// <summary>A vector in a MATLAB or HDF5 file.</summary>
/// <param name="Parent">The struct or group that holds it, as MATLAB would write it: B0005.cycle(2).data.</param>
/// <param name="Name">Its name.</param>
/// <param name="Rows">Its length.</param>
/// <param name="Load">Reads it.</param>
internal sealed record StoredColumn(string Parent, string Name, int Rows, Func<Column> Load)
{
    private const int MostMatrixColumns = 100;

    public static string Path(string parent, string name) => parent.Length == 0 ? name : $"{parent}.{name}";

    public static InputException OnlyObjects() =>
        new("the file holds a MATLAB table or object. Save table2struct(T, 'ToScalar', true) instead.");

    /// <summary>
    /// A vector is a column of its parent's sheet. A tall matrix is a sheet of its own, with numbered columns.
    /// </summary>
    /// <param name="parent">What holds it.</param>
    /// <param name="name">Its name.</param>
    /// <param name="dimensions">Its rows, its columns and any further sizes.</param>
    /// <param name="load">Reads its values, column after column.</param>
    public static IEnumerable<StoredColumn> OfMatrix(
        string parent, string name, double[] dimensions, Func<double[]> load)
    {
        if (dimensions is [> 1 and var height, > 1 and <= MostMatrixColumns and var width])
        {
            var values = new Lazy<double[]>(load);
            int rows = (int)height;
            return Enumerable.Range(0, (int)width).Select(index => new StoredColumn(
                Path(parent, name),
                $"column {index + 1}",
                rows,
                () => Column.Of(name, values.Value[(index * rows)..((index + 1) * rows)])));
        }

        return Array.FindAll(dimensions, size => size != 1) is [> 1 and var length]
            ? [new StoredColumn(parent, name, (int)length, () => Column.Of(name, load()))]
            : [];
    }
}
