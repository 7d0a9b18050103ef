using BatteryPlatform.Cli.Client;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Tests.Sweeps;

/// <summary>What stages hand each other, how long it is kept, and what later runs take from it.</summary>
public sealed class PipelineTests : IDisposable
{
    private const string Discharge = """
        cell: example-18650
        simulate: {protocol: [Discharge at C/10 for 3 hours]}

        """;

    /// <summary>Each simulation hands on 500 kB.</summary>
    private const string Estimated = Discharge + """
        estimate: {}
        sweep:
          ambient_c: [10, 20, 30]
          initial_soc: {from: 0.6, to: 0.9, count: 40}

        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void What_a_stage_waits_for_and_lets_go_is_what_counting_finds()
    {
        string[] axes =
        [
            "ambient_c: [0, 10, 20]",
            "estimate.voltage_noise_v: [0.01, 0.02]",
            "simulate.max_step_s: [1, 2, 1, 3]",
            "cases: [{initial_soc: 0.5}, {estimate.current_noise_a: 1}, {initial_soc: 0.6}, {initial_soc: 0.5}]",
        ];
        var random = new Random(3);
        for (int round = 0; round < 30; round++)
        {
            random.Shuffle(axes);
            string text = $"{Discharge}estimate: {{}}\nsweep: {{{string.Join(", ", axes[..random.Next(1, 5)])}}}";
            RunPlan plan = ScenarioReader.Read(new Submission { Text = text }, new LocalFiles(".", _ => false)).Plan!;
            var earlier = new StageGrid(plan, plan.Stages[0]);
            var later = new StageGrid(plan, plan.Stages[1]);
            int[] place = new int[plan.Axes.Count];
            long[] taken = [.. Enumerable.Range(0, (int)later.Count).Select(computation =>
            {
                later.PlaceOf(computation, place);
                return earlier.ComputationAt(place);
            })];

            var dependence = new Dependence(plan, plan.Stages[1], plan.Stages[0]);

            for (int at = 0; at < taken.Length; at++)
            {
                Assert.Equal(taken[at..].Min(), dependence.FirstTakenFrom(at));
                Assert.Equal(taken[..(at + 1)].Max() + 1, dependence.TakenBefore(at + 1));
                Assert.Equal(taken.TakeWhile(each => each < at).Count(), dependence.ReadyAfter(at));
            }
        }
    }

    [Fact]
    public async Task An_outer_axis_of_a_late_stage_keeps_no_series_waiting_and_rows_keep_their_order()
    {
        const string Noise = "estimate.voltage_noise_v: [0.001, 0.05]";
        const string Heat = "ambient_c: [10, 20, 30]";
        string outer = $"{Discharge}estimate: {{}}\nsweep: {{{Noise}, {Heat}}}";
        RunPlan plan = ScenarioReader.Read(new Submission { Text = outer }, new LocalFiles(".", _ => false)).Plan!;
        using var elsewhere = new Sandbox();

        double[] errors = (await _box.RunOkAsync(outer)).Results["estimate.soc_rmse_pct"];
        Csv inner = (await elsewhere.RunOkAsync($"{Discharge}estimate: {{}}\nsweep: {{{Heat}, {Noise}}}")).Results;

        Assert.Equal(1, new Dependence(plan, plan.Stages[1], plan.Stages[0]).FirstTakenFrom(2));
        Assert.Equal(((int[])[0, 2, 4, 1, 3, 5]).Select(row => inner["estimate.soc_rmse_pct"][row]), errors);
    }

    [Fact]
    public async Task Series_go_once_they_are_used_and_are_made_again_for_a_run_that_needs_them()
    {
        Outcome first = await _box.RunOkAsync(Estimated);
        long leftBytes = StoredBytes();
        Outcome again = await _box.RunOkAsync(Estimated);
        Outcome noisier = await _box.RunOkAsync(Estimated, "--set", "estimate.voltage_noise_v=0.05");
        Outcome kept = await _box.RunOkAsync(Estimated + "keep_series: [simulate]");

        Assert.InRange(leftBytes, 1, 1 << 20);
        Assert.Matches("simulate +120 of 120 done, 120 reused\nestimate +120 of 120 done, 120 reused", again.Error);
        Assert.Equal(first.Results.WithoutTimings(), again.Results.WithoutTimings());
        Assert.Equal(first.Results["simulate.energy_wh"], noisier.Results["simulate.energy_wh"]);
        Assert.NotEqual(first.Results["estimate.soc_rmse_pct"], noisier.Results["estimate.soc_rmse_pct"]);
        Assert.Equal(first.Results.WithoutTimings(), kept.Results.WithoutTimings());
        Assert.InRange(StoredBytes(), 120 * 10_800 * 5 * 8, long.MaxValue);
    }

    [Fact]
    public async Task A_series_that_has_gone_is_computed_again_when_it_is_asked_for()
    {
        await using Served server = await Served.StartAsync(_box);
        RunStatus run = await server.RunAsync(Estimated);

        Dictionary<string, double>[] series =
            await server.GetAsync<Dictionary<string, double>[]>($"/api/v1/runs/{run.Id}/tables/simulate?point=119");

        Assert.Equal(30, series[0]["temperature_c"]);
        Assert.Equal(0.9 - 0.3, series[^1]["soc"], 1e-9);
    }

    [Theory]
    [InlineData("[10, 20, 30, 40]", 120)]
    [InlineData("{from: 0, to: 30, count: 4}", 120)]
    [InlineData("[30, 15]", 40)]
    public async Task A_grid_that_changes_reuses_its_points(string temperatures, int reused)
    {
        string changed = Estimated.Replace("[10, 20, 30]", temperatures);
        using var elsewhere = new Sandbox();
        await _box.RunOkAsync(Estimated);

        Outcome grown = await _box.RunOkAsync(changed);

        Assert.Matches($"simulate .* done, {reused} reused\nestimate .* done, {reused} reused", grown.Error);
        Assert.Equal((await elsewhere.RunOkAsync(changed)).Results.WithoutTimings(), grown.Results.WithoutTimings());
    }

    [Fact]
    public async Task A_grid_with_another_fixed_value_reuses_nothing()
    {
        await _box.RunOkAsync(Discharge + "sweep: {ambient_c: [10, 20]}");

        Outcome other = await _box.RunOkAsync(Discharge + "initial_soc: 0.9\nsweep: {ambient_c: [10, 20, 30]}");

        Assert.DoesNotContain("reused", other.Error);
    }

    [Fact]
    public async Task Long_series_after_many_short_ones_fit_a_small_heap()
    {
        _box.Environment["DOTNET_GCHeapHardLimit"] = $"{300 << 20:X}";
        string scenario = _box.Write("s.yaml", """
            cell: example-18650
            simulate: {}
            keep_series: [simulate]
            sweep:
              simulate.protocol: [[Discharge at C/30 for 10 seconds], [Discharge at C/30 for 20 hours]]
              initial_soc: {from: 0.8, to: 1, count: 150}
            """);

        using var command = Child.Program(
            "cli", _box.Environment, "run", scenario, "--out", _box.Path("out"), "--files", "results.csv");

        Assert.True(await command.ExitAsync() == 0, command.Output);
        Assert.InRange(StoredBytes(), 150 * 72_000L * 5 * 8, long.MaxValue);
    }

    [Fact]
    public async Task Only_the_files_that_are_named_are_written()
    {
        Outcome some = await _box.RunOkAsync(Discharge, "--files", "results.parquet", "simulate.csv");
        Outcome misspelt = await _box.RunAsync(Discharge, "--files", "result.parquet");

        Assert.Equal(
            [".battery-files", "results.parquet", "simulate.csv"],
            Directory.GetFiles(some.Folder).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        Assert.Contains("result.parquet, which no run writes", misspelt.Refusal()[0]);
    }

    [Theory]
    [InlineData("services/soc-estimator/EstimateStage.cs", "train estimate")]
    [InlineData("services/route-planner/RouteStage.cs", "route")]
    [InlineData("services/battery-sim/Fitting/FitStage.cs", "fit")]
    [InlineData("services/soc-estimator/Live/Fleet.cs", "")]
    [InlineData("shared/Physics/Earth.cs", "fit route drive charge simulate train estimate")]
    public void An_edit_changes_the_version_of_the_stages_that_run_it(string file, string changed)
    {
        Dictionary<string, string> edited = new(SolverVersions.Sources);
        edited[file] = edited[file].Replace('A', 'B');

        IEnumerable<Stage> differing =
            Stage.All.Where(stage => SolverVersions.Of(stage, edited) != SolverVersions.Of(stage.Name));

        Assert.Equal(changed, string.Join(' ', differing.Select(stage => stage.Name)));
    }

    [Fact]
    public void No_stage_uses_code_of_its_service_that_its_version_leaves_out()
    {
        foreach (Stage stage in Stage.All)
        {
            ILookup<bool, string> files = SolverVersions.Sources.Keys
                .Where(file => file.StartsWith($"services/{stage.Service}/", StringComparison.Ordinal)
                    || file.StartsWith("shared/Controllers/", StringComparison.Ordinal))
                .ToLookup(file => SolverVersions.Runs(stage, file), file => File.ReadAllText(Repository.Path(file)));
            string[] foreign = [.. NamespacesOf(files[false]).Except(NamespacesOf(files[true]))];
            IEnumerable<string> solvers = files[true].Where(code => !code.Contains(": StageService("));

            Assert.All(solvers, code => Assert.DoesNotContain(foreign, name => code.Contains($"using {name};")));
        }
    }

    private static IEnumerable<string> NamespacesOf(IEnumerable<string> sources) => sources
        .SelectMany(code => code.Split('\n'))
        .Where(line => line.StartsWith("namespace ", StringComparison.Ordinal))
        .Select(line => line.Split(' ', ';')[1]);

    private long StoredBytes() => Directory.GetFiles(_box.Path("home/artifacts"), "*", SearchOption.AllDirectories)
        .Sum(file => new FileInfo(file).Length);
}
