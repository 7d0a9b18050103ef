using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>Tables as JSON. An empty cell is null.</summary>
internal static class JsonTables
{
    public static JsonArray Rows(Table table) => [.. Enumerable.Range(0, table.Rows).Select(row =>
        new JsonObject(table.Columns.Select(column => KeyValuePair.Create(column.Name, Cell(column, row)))))];

    /// <summary>Some rows as a list for each column that is not empty, with numbers rounded to 7 digits.</summary>
    /// <remarks>Each list is made only when it is reached.</remarks>
    public static IEnumerable<KeyValuePair<string, JsonNode?>> Columns(Table table, int[] rows)
    {
        foreach (Column column in table.Columns)
        {
            if (Array.Exists(rows, row => Cell(column, row) is not null))
            {
                yield return new(column.Name, new JsonArray([.. rows.Select(row => RoundedCell(column, row))]));
            }
        }
    }

    /// <summary>Some rows of a run's results, each with its number under point.</summary>
    public static JsonArray Points(RunResults results, long[] points)
    {
        // Reading in sweep order loads each batch once.
        long[] sorted = [.. points.Order()];
        Table rows = results.Rows(sorted);
        JsonArray found = Rows(
            new Table(rows.Rows, [Column.Of("point", [.. sorted.Select(point => (double)point)]), .. rows.Columns]));
        return [.. points.Select(point => found[Array.BinarySearch(sorted, point)]!.DeepClone())];
    }

    private static JsonNode? RoundedCell(Column column, int row)
    {
        double number = column.Number(row);
        return double.IsFinite(number) && !double.IsInteger(number) ? double.Parse($"{number:G7}") : Cell(column, row);
    }

    private static JsonNode? Cell(Column column, int row) =>
        column.IsText ? column.Text(row) : double.IsFinite(column.Number(row)) ? column.Number(row) : (JsonNode?)null;
}
