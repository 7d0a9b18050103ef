using System.Globalization;
using System.Text;

namespace BatteryPlatform.Tests.Logs;

/// <summary>EC-Lab's text export, read without any of the platform's readers.</summary>
internal sealed class MptExport
{
    private const string StartLabel = "Acquisition started on : ";

    private readonly string[] _headings;
    private readonly string[][] _rows;

    public MptExport(string path)
    {
        string[] lines = File.ReadAllLines(path, Encoding.Latin1);
        int headerLines = int.Parse(lines[1].Split(':')[1]);
        _headings = lines[headerLines - 1].Split('\t');
        _rows = [.. lines.Skip(headerLines).Select(line => line.Replace(',', '.').Split('\t'))];
        if (Array.Find(lines, line => line.StartsWith(StartLabel, StringComparison.Ordinal)) is { } start)
        {
            Start = DateTime.Parse(start[StartLabel.Length..], CultureInfo.InvariantCulture);
        }
    }

    public DateTime? Start { get; }

    public double[] this[string heading]
    {
        get
        {
            int index = IndexOf(heading);
            return [.. _rows.Select(row => double.Parse(row[index]))];
        }
    }

    /// <summary>Half a unit of the last digit of a double in the export, which has 16, and of the double.</summary>
    public static double Rounding(double value)
    {
        if (value == 0)
        {
            return 0;
        }

        double size = Math.Abs(value);
        double lastDigit = Math.Pow(10, Math.Floor(Math.Log10(size)) - 15);
        double lastBit = Math.BitIncrement(size) - size;
        return (lastDigit + lastBit) / 2;
    }

    public bool Has(string heading) => IndexOf(heading) >= 0;

    /// <summary>Newer releases of EC-Lab call the same stored column "Energy we charge".</summary>
    private int IndexOf(string heading) =>
        Array.FindIndex(_headings, own => own == heading || own == heading.Replace("Energy ", "Energy we "));
}
