using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.Coordinator.Summaries;

/// <summary>A column, and the sign that makes it a cost.</summary>
internal sealed record Goal(string Column, int Sign);

/// <summary>The best points, the Pareto front and each axis's effect, in one pass over a sweep.</summary>
internal static class Summariser
{
    private const int MaxGoals = 8;

    public static SweepSummary Of(RunResults results, Goal[] goals, int limit, CancellationToken cancel)
    {
        Check(goals, results.Rows(0, 1));
        RunPlan plan = results.Plan;
        (int Goal, int Axis, EffectTally Tally)[] effects =
        [
            .. from goal in Enumerable.Range(0, goals.Length)
               from axis in plan.Axes.Index()
               from key in axis.Item.Names is null ? axis.Item.Keys.Cast<SweptKey?>() : [null]
               select (goal, axis.Index, new EffectTally(axis.Item, key)),
        ];
        var front = new ParetoFront(cancel);
        var worstFirst = new PriorityQueue<long, (double, long)>();
        int[] place = new int[plan.Axes.Count];
        long counted = 0;
        foreach ((long point, double[] costs) in Costs(results, goals, cancel))
        {
            counted++;
            front.Add(costs, point);
            worstFirst.Enqueue(point, (-costs[0], -point));
            _ = worstFirst.Count > limit ? worstFirst.Dequeue() : 0;
            StageGrid.PlaceOfPoint(plan, point, place);
            foreach ((int goal, int axis, EffectTally tally) in effects)
            {
                tally.Add(place[axis], costs[goal] * goals[goal].Sign);
            }
        }

        long[] pareto = [.. front.Points];
        IEnumerable<long> thinned = pareto.Length <= limit ? pareto
            : Enumerable.Range(0, limit).Select(row => pareto[row * (pareto.Length - 1L) / Math.Max(limit - 1, 1)]);
        return new SweepSummary(
            counted,
            JsonTables.Points(results,
                [.. worstFirst.UnorderedItems.OrderByDescending(pair => pair.Priority).Select(pair => pair.Element)]),
            pareto.Length,
            JsonTables.Points(results, [.. thinned]),
            [.. effects.Select(effect => effect.Tally.Of(goals[effect.Goal].Column))]);
    }

    private static IEnumerable<(long Point, double[] Costs)> Costs(
        RunResults results, Goal[] goals, CancellationToken cancel)
    {
        long point = 0;
        foreach (Table chunk in results.Chunks())
        {
            cancel.ThrowIfCancellationRequested();
            (Column status, Column[] columns) = (chunk.Find("status")!,
                [.. goals.Select(goal => chunk.Find(goal.Column)!)]);
            for (int row = 0; row < chunk.Rows; row++, point++)
            {
                double[] costs = new double[goals.Length];
                for (int goal = 0; goal < goals.Length; goal++)
                {
                    costs[goal] = goals[goal].Sign * columns[goal].Number(row);
                }

                if (status.Text(row) == "ok" && Array.TrueForAll(costs, double.IsFinite))
                {
                    yield return (point, costs);
                }
            }
        }
    }

    private static void Check(Goal[] goals, Table sample)
    {
        string[] known = [.. sample.Columns.Where(column => !column.IsText).Select(column => column.Name)];
        if (goals.Length is 0 or > MaxGoals)
        {
            throw new BadHttpRequestException(
                $"Name 1 to {MaxGoals} columns to minimize or maximize, of: {string.Join(", ", known)}.");
        }

        if (Array.Find(goals, goal => !known.Contains(goal.Column)) is { Column: var unknown })
        {
            throw new BadHttpRequestException($"The results have no numbers called {Findings.Shorten(unknown)}."
                + (known.Length > 0 ? $" Did you mean {Spelling.Nearest(unknown, known)}?" : ""));
        }
    }
}
