using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs;

/// <summary>Recognises an impedance spectrum, which is no record of charge and discharge.</summary>
internal static class ImpedanceTest
{
    public const string Name = "impedance test";

    private static readonly Signal Impedance =
        new("impedance", Dimension.None, "rez re zreal zre realz real z z1 zmod impedance impedanz");

    private static readonly TableQuery Query = new([Frequency, Impedance], [Frequency], [Impedance]);

    /// <summary>
    /// A cycling test may have a few spectra among its rows, and a household's log the mains' steady frequency.
    /// </summary>
    public static bool Is(ReadTable table)
    {
        const double LeastShare = 0.9;
        double[] hertz = Array.FindAll(table[Frequency]?.Values ?? [], value => value > 0);
        return hertz.Length > LeastShare * table.Rows && hertz.Max() > 2 * hertz.Min()
            && table.Layout.Header.Any(text => Heading.Match(0, text, Heading.Readings(text), Impedance) is not null);
    }

    /// <returns>The frequencies of a spectrum that may have no time or current, or null if the file is none.</returns>
    public static double[]? Frequencies(Stream stream)
    {
        try
        {
            double[] hertz = TableReader.Read(stream, Query, new TableFile())[Frequency]!.Values;
            return hertz.Max() >= 10 * hertz.Min() ? hertz : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    public static InputException IsNoLog() =>
        new("this is an impedance test, and no log of charge or discharge. Leave it out.") { IsOtherKind = true };
}
