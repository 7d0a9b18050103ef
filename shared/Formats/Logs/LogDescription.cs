using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Logs;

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

    /// <summary>Its rows are the frequencies of a spectrum, so it is no record of charge and discharge.</summary>
    internal bool IsImpedanceTest { get; init; }
}

/// <summary>A column's heading, its number from 1, and the unit that it was read in.</summary>
internal sealed record UsedColumn(string Heading, int? Number, string? Unit)
{
    public static UsedColumn Of(ReadColumn column) => new(
        column.Heading.Text,
        column.Heading.Column < 0 ? null : column.Heading.Column + 1,
        column.Form switch
        {
            TimeForm.Number => column.Unit?.Symbol,
            TimeForm.Date => "date",
            _ => "h:m:s",
        });

    public override string ToString() =>
        Number is null ? Heading : $"column {Number}, \"{Heading}\"{(Unit is null ? "" : $", as {Unit}")}";
}
