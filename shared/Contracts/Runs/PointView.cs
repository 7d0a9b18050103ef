using System.Text.Json.Nodes;

namespace BatteryPlatform.Contracts;

/// <summary>All that is needed to draw one point of a run.</summary>
/// <param name="Row">Its row of results.</param>
/// <param name="Tables">
/// Its series and side tables, as columns. Long ones are thinned so that their peaks stay, and numbers have 7 digits.
/// </param>
/// <param name="HasSeries">False if the sweep has not kept all of the point's series.</param>
/// <param name="Roads">The roads around its route.</param>
/// <param name="Spans">The run's trace.</param>
public sealed record PointView(
    JsonObject Row, JsonObject Tables, bool HasSeries, RoadView? Roads, IReadOnlyList<SpanRecord> Spans);

/// <summary>A column of a sweep over the levels of one or two others. Only points that are ok count.</summary>
/// <param name="X">The levels of the first.</param>
/// <param name="Y">The levels of the second, or one without a label.</param>
/// <param name="Cells">The pairs of levels that have points.</param>
public sealed record SweepGrid(IReadOnlyList<GridLevel> X, IReadOnlyList<GridLevel> Y, IReadOnlyList<GridCell> Cells);

/// <summary>A text, a number, or a range of neighbouring numbers.</summary>
/// <param name="Label">The text.</param>
/// <param name="From">The least number.</param>
/// <param name="To">The greatest number.</param>
public sealed record GridLevel(string? Label, double? From, double? To);

/// <summary>A column at one pair of levels.</summary>
/// <param name="X">The index of the first level.</param>
/// <param name="Y">The index of the second.</param>
/// <param name="Count">The number of points.</param>
/// <param name="Mean">The column's mean.</param>
/// <param name="Min">Its least value.</param>
/// <param name="Max">Its greatest value.</param>
/// <param name="Point">The first of the points.</param>
public sealed record GridCell(int X, int Y, long Count, double Mean, double Min, double Max, long Point);
