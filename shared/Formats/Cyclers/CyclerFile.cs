using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Formats.Cyclers;

/// <summary>The records of a cycler's own binary file, under the headings that the maker's export gives them.</summary>
/// <param name="Kind">The format and its version, such as ".nda version 29".</param>
/// <param name="Records">One row for each record. Each heading states its unit, and positive current charges.</param>
/// <param name="Notes">What was filled in or left out.</param>
internal sealed record CyclerFile(string Kind, Table Records, IReadOnlyList<string> Notes);
