using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Runs;

/// <summary>Recognises a cycler's statistics, which have a log's headings but one row for a cycle or a step.</summary>
internal static class SummaryTable
{
    /// <summary>The number changes in this share of the rows.</summary>
    private const double ChangingShare = 0.9;

    /// <summary>A logger that numbers its rows as cycles or steps writes them more often than this.</summary>
    private const double ShortestS = 120;

    /// <summary>A time without a unit may be in hours, so only a table of more rows than this is such a log.</summary>
    private const int ManyRows = 2000;

    /// <returns>Null if the table is a log.</returns>
    public static InputException? Refusal(ReadTable table)
    {
        bool isLoad = table[Voltage] is null && (table[Current] ?? table[Power]) is not null;
        if (isLoad || !table.Columns.Keys.Any(signal => signal.Dimension == Dimension.Charge) || table.Rows < 2)
        {
            return null;
        }

        ReadColumn time = table[table.Layout.Needed[0]]!;
        double step = Typical.Step(time.Values);
        bool isFrequent = time.Unit is null ? step < ShortestS && table.Rows > ManyRows : step < ShortestS;
        if (Changes(table[Cycle]) && !isFrequent)
        {
            return new InputException("it is a table of cycles, and no log.") { NothingFound = true };
        }

        if (table[Cycle] is not null && Changes(table[Step]) && Recurs(table[Step]!) && step > ShortestS)
        {
            return new InputException("it has one row for each step, and is no log. Export the records or the cycles.")
            {
                IsOtherKind = true,
            };
        }

        return null;
    }

    private static bool Recurs(ReadColumn steps) => steps.Values.Distinct().Count() < steps.Values.Length;

    private static bool Changes(ReadColumn? column)
    {
        double[] values = column?.Values ?? [];
        int changes = 0;
        for (int row = 1; row < values.Length; row++)
        {
            changes += Math.Abs(values[row] - values[row - 1]) >= 1 ? 1 : 0;
        }

        return changes > 0 && changes >= ChangingShare * (values.Length - 1);
    }
}
