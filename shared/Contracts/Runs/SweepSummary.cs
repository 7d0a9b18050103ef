using System.Text.Json.Nodes;

namespace BatteryPlatform.Contracts;

/// <summary>What a sweep says of some chosen columns. Only points that are ok and have all of them count.</summary>
/// <param name="Counted">The number of those points.</param>
/// <param name="Best">The best rows by the first column, each with its number under point.</param>
/// <param name="ParetoSize">The number of points that no other matches in every column and beats in one.</param>
/// <param name="Pareto">Those points in order of the first column, thinned evenly if there are many.</param>
/// <param name="Effects">For each column and swept key, what the key does to it.</param>
public sealed record SweepSummary(
    long Counted, JsonArray Best, int ParetoSize, JsonArray Pareto, IReadOnlyList<AxisEffect> Effects);

/// <summary>What one swept key does to one column, over all values of the others.</summary>
/// <param name="Column">The column.</param>
/// <param name="Key">The key.</param>
/// <param name="VarianceShare">The share of the column's variance that lies between the levels.</param>
/// <param name="Levels">Each value of the key, or groups of neighbouring ones if there are many.</param>
public sealed record AxisEffect(string Column, string Key, double VarianceShare, IReadOnlyList<AxisLevel> Levels);

/// <summary>A column at one level of a key.</summary>
/// <param name="Label">The key's value, or its range.</param>
/// <param name="Count">The number of points.</param>
/// <param name="Mean">The column's mean.</param>
/// <param name="Min">Its least value.</param>
/// <param name="Max">Its greatest value.</param>
public sealed record AxisLevel(string Label, long Count, double Mean, double Min, double Max);
