using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Logs;

/// <summary>A measured or typed log in the platform's units and signs. Time never falls, but it may repeat.</summary>
internal sealed class BatteryLog : ISized
{
    /// <summary>No shorter time between rows is a gap. An estimator's max_gap_s has the same default.</summary>
    public const double ShortestGapS = 120;

    public required Dictionary<Signal, double[]> Values { get; init; }

    /// <summary>What was taken for what.</summary>
    public required LogDescription Description { get; init; }

    public double[] TimeS => Values[LogSignals.Time];

    public long Bytes => Values.Values.Sum(values => 8L * values.Length);

    public double[]? this[Signal signal] => Values.GetValueOrDefault(signal);

    /// <summary>The longest time between rows of telemetry, which come at a steady rate, that is no gap.</summary>
    public double LongestStepS()
    {
        const double MissedRows = 3;
        double[] steps = [.. TimeS.Zip(TimeS.Skip(1), (before, after) => after - before).Order()];
        return steps.Length == 0 ? ShortestGapS : Math.Max(ShortestGapS, MissedRows * steps[steps.Length / 2]);
    }

    /// <summary>
    /// The trapezoid integrals of the current in each direction. A log with a state of charge is taken for telemetry,
    /// in whose gaps nothing is counted.
    /// </summary>
    public (double ChargedAh, double DischargedAh) Throughput()
    {
        (double[] time, double[] amps) = (TimeS, this[LogSignals.Current] ?? []);
        (double charged, double discharged) = (0, 0);
        double longestS = this[LogSignals.Soc] is null ? double.PositiveInfinity : LongestStepS();
        for (int row = 1; row < amps.Length; row++)
        {
            double seconds = time[row] - time[row - 1];
            double hours = seconds > longestS ? 0 : seconds / 3600;
            charged += hours * (Math.Max(-amps[row], 0) + Math.Max(-amps[row - 1], 0)) / 2;
            discharged += hours * (Math.Max(amps[row], 0) + Math.Max(amps[row - 1], 0)) / 2;
        }

        return (charged, discharged);
    }
}

/// <summary>How a log's file was understood.</summary>
internal sealed record LogDescription
{
    public required string Format { get; init; }

    /// <summary>The whole rows of data, with those whose time runs backwards.</summary>
    public required int Rows { get; init; }

    public required int RowsTimeRepeats { get; init; }

    public required int RowsTimeBackwards { get; init; }

    /// <summary>Over all rows.</summary>
    public required double? MinVoltageV { get; init; }

    public required double? MaxVoltageV { get; init; }

    public required IReadOnlyDictionary<string, UsedColumn> Columns { get; init; }

    /// <summary>What positive current does in the file, and how that is known.</summary>
    public required string Sign { get; init; }

    /// <summary>What was assumed or left out.</summary>
    public required IReadOnlyList<string> Notes { get; init; }
}

/// <summary>A column's heading, its number from 1, and the unit that it was read in.</summary>
internal sealed record UsedColumn(string Heading, int? Number, string? Unit)
{
    public static UsedColumn Of(ReadColumn column) => new(
        column.Heading.Text,
        column.Heading.Column < 0 ? null : column.Heading.Column + 1,
        column.Form == TimeForm.Number ? column.Unit?.Symbol : column.Form == TimeForm.Date ? "date" : "h:m:s");

    public override string ToString() =>
        Number is null ? Heading : $"column {Number}, \"{Heading}\"{(Unit is null ? "" : $", as {Unit}")}";
}
