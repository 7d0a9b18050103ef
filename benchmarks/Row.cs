using Microsoft.VisualBasic.FileIO;

namespace BatteryPlatform.Benchmarks;

/// <summary>A row of a CSV file.</summary>
internal sealed class Row(string[] header, string[] cells)
{
    public double this[string column] => Text(column) is "" ? double.NaN : double.Parse(Text(column));

    public static IEnumerable<Row> Read(string path)
    {
        using var parser = new TextFieldParser(path) { Delimiters = [","] };
        string[] header = parser.ReadFields()!;
        while (parser.ReadFields() is { } cells)
        {
            yield return new Row(header, cells);
        }
    }

    public string Text(string column) => cells[Array.IndexOf(header, column)];
}
