namespace BatteryPlatform.Tests.Sweeps;

/// <summary>A sweep of many batches that lasts long enough to be disturbed, and what it gives when it is not.</summary>
internal static class LongSweep
{
    public const int Points = 6000;

    public const string Scenario = """
        cell: example-18650
        simulate: {protocol: [Discharge at C/8 for 5 hours]}
        sweep:
          ambient_c: {from: 0, to: 40, count: 60}
          initial_soc: {from: 0.8, to: 1, count: 100}
        """;

    private static readonly Lazy<Task<List<string>>> Undisturbed = new(async () =>
    {
        using var box = new Sandbox();
        return (await box.RunOkAsync(Scenario)).Results.WithoutTimings();
    });

    public static async Task AssertUndisturbedAsync(Outcome outcome)
    {
        Assert.Equal(Points, outcome.Ok().Results.Rows.Count);
        Assert.Equal(await Undisturbed.Value, outcome.Results.WithoutTimings());
    }

    /// <summary>Waits until a run is well begun, and makes sure that it is not over.</summary>
    public static async Task<RunStatus> MidwayAsync(Func<Task<RunStatus?>> status, int done = 300)
    {
        RunStatus? run = null;
        await Wait.UntilAsync(async () => (run = await status())?.Stages[0].Done >= done);
        Assert.Equal(RunState.Running, run!.State);
        return run;
    }
}
