using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.Coordinator.Views;

/// <summary>
/// Groups a sweep's points by one or two columns. Each level has as many distinct values as the others.
/// </summary>
internal static class SweepGrids
{
    public static SweepGrid Of(
        SweepColumn status, SweepColumn value, SweepColumn x, int xLevels, SweepColumn? y, int yLevels)
    {
        if (value.IsText)
        {
            throw new BadHttpRequestException("value must name a column of numbers.");
        }

        (xLevels, yLevels) = (Math.Min(xLevels, x.Distinct), Math.Min(yLevels, y?.Distinct ?? 1));
        int ok = Array.FindIndex(Levels(status, status.Distinct), level => level.Label == "ok");
        var cells = new (long Count, double Sum, double Min, double Max, int Point)[xLevels * yLevels];
        for (int point = 0; point < value.Ranks.Length; point++)
        {
            if (status.Ranks[point] == ok && value.Ranks[point] >= 0 && x.Ranks[point] >= 0 && !(y?.Ranks[point] < 0))
            {
                long index = (long)x.Ranks[point] * xLevels / x.Distinct * yLevels
                    + (y is null ? 0 : (long)y.Ranks[point] * yLevels / y.Distinct);
                double number = value.Value(point);
                (long count, double sum, double min, double max, int first) =
                    cells[index].Count > 0 ? cells[index] : (0, 0, number, number, point);
                cells[index] = (count + 1, sum + number, Math.Min(min, number), Math.Max(max, number), first);
            }
        }

        return new SweepGrid(Levels(x, xLevels), y is null ? [new(null, null, null)] : Levels(y, yLevels),
        [
            .. from pair in cells.Index()
               let cell = pair.Item
               where cell.Count > 0
               select new GridCell(pair.Index / yLevels, pair.Index % yLevels, cell.Count, cell.Sum / cell.Count,
                   cell.Min, cell.Max, cell.Point),
        ]);
    }

    private static GridLevel[] Levels(SweepColumn column, int count)
    {
        int FirstRank(long level) => (int)((level * column.Distinct + count - 1) / count);
        return [.. Enumerable.Range(0, count)
            .Select(level => column.Level(FirstRank(level), FirstRank(level + 1) - 1))];
    }
}
