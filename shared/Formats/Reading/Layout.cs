using BatteryPlatform.Formats.Sheets;

namespace BatteryPlatform.Formats.Reading;

/// <summary>Where a table lies in a sheet, and which column holds what.</summary>
internal sealed record Layout
{
    /// <summary>Opens the sheet in the way that fits.</summary>
    public required Func<RowReader> Open { get; init; }

    public required char? Delimiter { get; init; }

    /// <summary>The number of rows down to the header, with it.</summary>
    public required int PreambleRows { get; init; }

    public required string[] Header { get; init; }

    /// <summary>The header's line, or 0 for a file without one.</summary>
    public required int HeaderLine { get; init; }

    public required IReadOnlyDictionary<Signal, Heading> Headings { get; init; }

    /// <summary>The signals that a row must have.</summary>
    public required Signal[] Needed { get; init; }

    /// <summary>
    /// Where records are nested under rows for cycles and steps, the cells that they leave empty at their start.
    /// </summary>
    public required int Indent { get; init; }

    public required DecimalMark Mark { get; init; }

    public required IReadOnlyList<string> Notes { get; init; }
}
