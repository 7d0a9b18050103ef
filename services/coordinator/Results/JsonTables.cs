using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>Tables as JSON. An empty cell is null.</summary>
internal static class JsonTables
{
    public static JsonArray Rows(Table table) => [.. Enumerable.Range(0, table.Rows).Select(row =>
        new JsonObject(table.Columns.Select(column => KeyValuePair.Create(column.Name, Cell(column, row)))))];

    private static JsonNode? Cell(Column column, int row) =>
        column.IsText ? column.Text(row) : double.IsFinite(column.Number(row)) ? column.Number(row) : (JsonNode?)null;
}
