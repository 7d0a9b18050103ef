namespace BatteryPlatform.Formats.Sweeps;

/// <summary>The order in which stages count through a sweep's axes, slowest first.</summary>
/// <remarks>
/// An axis that only late stages read goes after the others. An earlier stage's series is then used up at once, and
/// not kept for a second pass through the sweep.
/// </remarks>
internal static class AxisOrder
{
    /// <summary>An export reads all results once for each place on the axes that have been moved.</summary>
    private const long MostPasses = 1000;

    public static int[] Of(RunPlan plan)
    {
        int[] typed = [.. Enumerable.Range(0, plan.Axes.Count)];
        IReadOnlyList<Stage> stages = plan.Stages;
        if (plan.Version == 1 || stages.Any(stage => stage.Gathers is not null))
        {
            return typed;
        }

        int[] firstStage = [.. plan.Axes.Select(axis =>
            stages.TakeWhile(stage => !axis.Keys.Any(key => stage.ReadsIn(plan, key.Target))).Count())];
        long passes = typed.Where(axis => firstStage[axis..].Min() < firstStage[axis])
            .Aggregate(1L, (product, axis) => product * plan.Axes[axis].Count);
        return passes > MostPasses ? typed : [.. typed.OrderBy(axis => firstStage[axis])];
    }
}
