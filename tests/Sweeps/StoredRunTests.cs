using System.Text.Json.Nodes;

namespace BatteryPlatform.Tests.Sweeps;

public sealed class StoredRunTests : IDisposable
{
    private const string Sweep = SweepSyntaxTests.Charge
        + "sweep: {cell.capacity_ah: [1, 2, 3], charge.current_a: [1, 2]}";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_summary_has_the_best_points_the_front_and_each_axis_effect()
    {
        await _box.RunOkAsync(Sweep);
        string[] ask = ["runs", "summary", "last", "--minimize", "charge.duration_s", "--maximize", "cell.capacity_ah"];
        JsonNode summary = JsonNode.Parse((await _box.CommandAsync([.. ask, "--json"])).Ok().Out)!;
        JsonNode effect = summary["effects"]![0]!;

        // The durations are 360, 180, 720, 360, 1080 and 540 s, and their means by capacity 270, 540 and 810 s.
        Assert.Equal(1, (int)summary["best"]![0]!["point"]!);
        Assert.Equal([1, 3, 5], summary["pareto"]!.AsArray().Select(row => (int)row!["point"]!));
        Assert.Equal([270, 540, 810], effect["levels"]!.AsArray().Select(level => Math.Round((double)level!["mean"]!)));
        Assert.Equal(4 * 270.0 * 270 / 518_400, (double)effect["variance_share"]!, 1e-6);
        Assert.Contains("The Pareto front: 3 of", (await _box.CommandAsync(ask)).Out);
    }

    [Fact]
    public async Task Freeing_a_run_keeps_whole_the_run_that_reused_its_results()
    {
        Outcome first = await _box.RunOkAsync(Sweep);
        await _box.RunOkAsync(Sweep.Replace("[1, 2, 3]", "[4, 5]"));
        Assert.Contains("6 reused", (await _box.RunOkAsync(Sweep)).Error);
        int files = Stored();

        Outcome pruned = (await _box.CommandAsync("runs", "prune", "--keep", "1")).Ok();
        Outcome kept = (await _box.ExportAsync("runs", "export", "last")).Ok();

        Assert.Contains("2 runs", pruned.Out);
        Assert.InRange(Stored(), 1, files - 1);
        Assert.Equal(first.File("results.csv"), kept.File("results.csv"));
        Assert.Contains("kB", (await _box.CommandAsync("runs", "disk")).Ok().Out);
    }

    private int Stored() => Directory.GetFiles(_box.Path("home/artifacts"), "*", SearchOption.AllDirectories).Length;
}
