using Microsoft.VisualBasic.FileIO;

namespace BatteryPlatform.Tests.Support;

/// <summary>A CSV file, read by a parser that is not the product's.</summary>
internal sealed class Csv
{
    public Csv(string path)
    {
        using var parser = new TextFieldParser(path) { Delimiters = [","], TrimWhiteSpace = false };
        Header = parser.ReadFields()!;
        while (parser.ReadFields() is { } row)
        {
            Rows.Add(row);
        }
    }

    public string[] Header { get; }

    public List<string[]> Rows { get; } = [];

    public double[] this[string column] =>
        [.. Texts(column).Select(text => text == "" ? double.NaN : double.Parse(text))];

    public string[] Texts(string column)
    {
        Assert.Contains(column, Header);
        return [.. Rows.Select(row => row[Array.IndexOf(Header, column)])];
    }

    public List<string> WithoutTimings() =>
    [
        .. Rows.Prepend(Header).Select(row =>
            string.Join('|', row.Where((_, index) => !Header[index].EndsWith("_ms", StringComparison.Ordinal)))),
    ];
}
