using BatteryPlatform.Cli.Client;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Tests.Sweeps;

/// <summary>Each point of a sweep is what a run of that point alone would be.</summary>
public sealed class PointAloneTests : IDisposable
{
    private readonly Sandbox _box = new();

    public PointAloneTests() => SweepableKeys.WriteFiles(_box);

    public static TheoryData<string> Kinds => [.. SweepableKeys.Scenarios.Keys];

    public void Dispose() => _box.Dispose();

    [Theory]
    [MemberData(nameof(Kinds))]
    public void For_every_key_each_stage_is_given_what_it_is_given_alone(string kind)
    {
        string scenario = SweepableKeys.Scenarios[kind];
        var random = new Random(1);
        Choice[] choices = Sweepable(scenario);
        foreach (Choice choice in choices)
        {
            Assert.True(IsGivenTheSame(scenario, [choice]), $"A sweep of {choice} is refused.");
            IsGivenTheSame(scenario, [choices[random.Next(choices.Length)], choice]);
        }

        Assert.InRange(choices.Length, 30, 1000);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Keys_that_are_drawn_give_the_results_of_their_points_alone(string kind)
    {
        string scenario = SweepableKeys.Scenarios[kind];
        Choice[] choices = Sweepable(scenario);
        new Random(2).Shuffle(choices);
        int count = Environment.GetEnvironmentVariable("BATTERY_TEST_ALL_KEYS") is null ? 6 : choices.Length;
        foreach (Choice[] some in choices.Take(count).Chunk(6))
        {
            // One sweep has them all, so that points which differ in any of them share workers and caches.
            string[][] cases = [.. some.Select(choice => new[] { choice.Key, choice.Values[1] })];
            string listed = string.Concat(cases.Select(set => $"{{{set[0]}: {set[1]}}}, "));
            Csv swept = (await RunAsync($"{scenario}sweep: {{cases: [{listed}{{}}]}}")).Results;
            foreach ((int point, string[] set) in cases.Index())
            {
                Csv alone = (await RunAsync(scenario, "--set", $"{set[0]}={set[1]}")).Results;
                foreach (string column in alone.Header.Where(name => !name.EndsWith("_ms", StringComparison.Ordinal)))
                {
                    Assert.Equal(
                        (set[0], column, alone.Texts(column)[0]), (set[0], column, swept.Texts(column)[point]));
                }
            }
        }
    }

    [Theory]
    [InlineData("{simulate.load.path: [1a.csv, 2a.csv]}")]
    [InlineData("{zip: {simulate.load.path: [1a.csv, 2a.csv], ambient_c: [20, 30]}}")]
    [InlineData("{cases: [{}, {simulate.load.path: 2a.csv}]}")]
    public async Task A_sweep_of_a_path_reads_each_file(string sweep)
    {
        const string Scenario = "cell: example-18650\nsimulate: {load: {path: 1a.csv, positive: discharge}}\nsweep: ";
        _box.Write("1a.csv", "time_s,current_a\n0,1\n1800,0\n");
        string[] refusal = (await _box.RunAsync(Scenario + sweep)).Refusal();
        _box.Write("2a.csv", "time_s,current_a\n0,2\n1800,0\n");

        double[] ah = (await _box.RunOkAsync(Scenario + sweep)).Results["simulate.discharged_ah"];

        Assert.Contains("no readable file 2a.csv", Assert.Single(refusal));
        Assert.Equal([0.5, 1], ah.Select(each => Math.Round(each, 9)));
    }

    private static string Json(Scenario scenario) => StageKeys.Portable(scenario)!.ToJsonString();

    /// <summary>Each run has a home of its own, so that it reuses nothing.</summary>
    private Task<Outcome> RunAsync(string scenario, params string[] args)
    {
        _box.Environment["BATTERY_HOME"] = _box.Path($"home-{Guid.NewGuid()}");
        return _box.RunAsync(scenario, [.. args, "--files", "results.csv"]);
    }

    private RunPlan? Read(string scenario, params string[] set) => ScenarioReader.Read(
        new Submission { Text = scenario, Set = set }, new LocalFiles(_box.Folder, _ => false), readsData: false).Plan;

    /// <summary>Those whose values are allowed alone, and leave the stages as they are.</summary>
    private Choice[] Sweepable(string scenario)
    {
        RunPlan plain = Read(scenario)!;
        string Chain(RunPlan? plan) => string.Concat(plan?.Stages.SelectMany(stage =>
            stage.Upstream(plan.Base).Append(stage)).Select(stage => stage.Name) ?? []);
        return [.. SweepableKeys.Of(plain.Base).Where(choice =>
            choice.Values.All(value => Chain(Read(scenario, $"{choice.Key}={value}")) == Chain(plain)))];
    }

    /// <returns>False if the sweep is refused.</returns>
    private bool IsGivenTheSame(string scenario, Choice[] axes)
    {
        if (Read($"{scenario}sweep: {{{string.Join<Choice>(", ", axes)}}}") is not { } sweep)
        {
            return false;
        }

        int[] place = new int[axes.Length];
        for (long point = 0; point < sweep.Points; point++)
        {
            StageGrid.PlaceOfPoint(sweep, point, place);
            string[] set = [.. axes.Zip(place).OrderBy(axis => axis.First.Key.Count('.'))
                .Select(axis => $"{axis.First.Key}={axis.First.Values[axis.Second]}")];
            RunPlan? alone = Read(scenario, set);
            foreach (Stage stage in alone?.Stages ?? [])
            {
                var grid = new StageGrid(sweep, stage);
                int[] computedAt = new int[axes.Length];
                grid.PlaceOf(grid.ComputationAt(place), computedAt);
                Assert.True(
                    Json(stage.Narrow(alone!)) == Json(grid.ScenarioAt(computedAt)),
                    $"{stage.Name} at {string.Join(", ", set)}:\n{Json(stage.Narrow(alone!))}\n"
                    + Json(grid.ScenarioAt(computedAt)));
            }
        }

        return true;
    }
}
