using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Physics;
using BatteryPlatform.SocEstimator;
using BatteryPlatform.SocEstimator.Learning;
using Microsoft.ML.Data;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace BatteryPlatform.Tests.Estimation;

public sealed class LearningTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(new[] { 3, 10, 5, 1 }, 23)]
    [InlineData(new[] { 5, 4, 1 }, 3)]
    public void The_gradient_is_that_of_central_differences(int[] sizes, int batch)
    {
        var random = new SeededRandom(1, "test");
        DenseLayer[] layers = NetworkTrainer.Layers(sizes, (_, _) => random.Normal()),
            gradient = NetworkTrainer.Zeros(sizes);
        Array.ForEach(layers, layer => Array.Fill(layer.Biases, 0.1));
        using var network = new Backpropagation(sizes, batch + 2);
        network.Load([.. Enumerable.Range(0, batch * (sizes[0] + 1)).Select(_ => random.Normal())],
            [.. Enumerable.Range(0, batch)]);
        network.Run(layers, gradient);

        static IEnumerable<double[]> Arrays(DenseLayer[] all) =>
            all.SelectMany(layer => new[] { layer.Weights, layer.Biases });
        foreach ((double[] values, double[] slopes) in Arrays(layers).Zip(Arrays(gradient)))
        {
            for (int n = 0; n < values.Length; n++)
            {
                double Loss(double step)
                {
                    values[n] += step;
                    return network.Run(layers, NetworkTrainer.Zeros(sizes));
                }

                Assert.Equal((Loss(1e-6) - Loss(-2e-6)) / 2e-6, slopes[n], 1e-6);
                values[n] += 1e-6;
            }
        }
    }

    [Fact]
    public void Trees_predict_what_Microsoft_ML_does()
    {
        var random = new SeededRandom(2, "test");
        double[][] rows = [.. Enumerable.Range(0, 2000).Select(_ => (X: random.Normal(), Y: random.Normal()))
            .Select(p => new[] { p.X, p.Y, random.Normal(), 0.5 + 0.2 * Math.Sin(p.X * p.Y) })];
        var (model, data) = TreeTrainer.Fit([.. rows.SelectMany(row => row)], 3, new() { Trees = 40 });
        var ours = new LearnedSoc(new()
        {
            CapacityAh = 1,
            FullV = 4,
            AveragesS = [],
            Means = [0, 0, 0],
            Scales = [1, 1, 1],
            Trees = TreeTrainer.Extract(model.Model.TrainedTreeEnsemble),
        });

        Assert.All(rows.Zip(model.Transform(data).GetColumn<float>("Score")), pair =>
            Assert.Equal(pair.Second, ours.Predict(pair.First), 1e-6));
    }

    [Theory]
    [InlineData(1.44, 9.03)]
    [InlineData(2.18, 39.91)]
    public void The_relative_error_is_that_of_the_papers_table(double rmse, double printed) =>
        Assert.Equal(printed, Errors.ReePct(rmse, 1.31), 0.005);

    [Fact]
    public async Task The_papers_network_does_as_well_as_scikit_learn_and_its_exports_agree()
    {
        string Log(string name) => Repository.Data($"cells/panasonic-18650pf/25degC_{name}.mat");
        Outcome trained = (await _box.ExportAsync(
            "train", Log("Cycle_1"), Log("Cycle_2"), Log("Cycle_4"), Log("US06"), "--validate", Log("Cycle_3"),
                "--capacity-ah", "2.9973")).Ok();
        float[] inputs = [4.0f, 1, 26, 3.6f, 5, 30, 3.4f, -1, 28];
        _box.Write("log.csv", "time_s,voltage_v,current_a,temperature_c\n"
            + string.Concat(inputs.Chunk(3).Select((row, s) => $"{s},{string.Join(',', row)}\n")));
        Outcome used = await _box.RunOkAsync($"estimate: {{method: learned, estimator: "
            + $"{trained.Folder}/estimator.json, log: {{path: log.csv, positive: discharge}}}}");
        Outcome filtered = await _box.RunOkAsync(
            $"estimate: {{estimator: {trained.Folder}/estimator.json, log: {Log("Cycle_3")}}}");

        Environment.SetEnvironmentVariable("ORT_DISABLE_TELEMETRY", "1");
        OrtEnv.Instance().DisableTelemetryEvents();
        using var session = new InferenceSession($"{trained.Folder}/estimator.onnx");
        using var outputs = session.Run(
            [NamedOnnxValue.CreateFromTensor("inputs", new DenseTensor<float>(inputs, [3, 3]))]);

        Assert.InRange(trained["train.soc_rmse_pct"], 0.5, 2.04);
        Assert.Equal(used.Table("estimate")["soc"], outputs[0].AsEnumerable<float>().Select(soc => (double)soc),
            (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal("hybrid", filtered.Text("estimate.method"));
        Assert.InRange(filtered["estimate.soc_rmse_pct"], 0, trained["train.soc_rmse_pct"] / 2);
    }

    [Fact]
    public async Task The_papers_study_trains_once_and_finds_generated_trips_harder_than_its_cycle()
    {
        _box.Write("home/data/wltc.csv", File.ReadAllText(Repository.Data("cycles/wltc_3b.csv")));
        Outcome outcome = (await _box.ExportAsync("run", Repository.Path("examples/papers/kalk-study.yaml"))).Ok();
        Csv runs = outcome.Table("train-runs");

        Assert.Equal(["trained", .. Enumerable.Repeat("left out", 11)], runs.Texts("use"));
        Assert.Equal(["WLTC", "NEDC", "trip-1"], runs.Texts("name")[..3]);
        Assert.True(runs["ree_pct"][2..].Average() > 0);
        Assert.Equal(("simulated", "random rows (leaky)"),
            (outcome.Results.Texts("train.data")[0], outcome.Results.Texts("train.split")[0]));
    }

    [Fact]
    public async Task Each_swept_model_is_trained_on_all_runs_of_the_sweep_and_one_run_is_split_at_its_recharges()
    {
        const string Cycles = """
            cell: example-18650
            simulate: {protocol: [{repeat: 3, steps: [Discharge at 2C until 20% SOC, Charge at 1C until 70% SOC]}]}
            train: {epochs: 20, trees: 20}

            """;
        Outcome swept = await _box.RunOkAsync(Cycles + "sweep: {ambient_c: [10, 30], train.model: [network, trees]}",
            "--set", "train.test_share=0");
        Outcome alone = await _box.RunOkAsync(Cycles + "estimate: {}");

        // Each row of a series is a second, but for the last of each step.
        double[] seconds = swept.Results["simulate.duration_s"];
        Assert.All(swept.Results["train.rows"], rows => Assert.Equal(seconds[0] + seconds[2], rows, 20.0));
        Assert.Equal(["left out", "trained", "trained"], alone.Table("train-runs").Texts("use").Order());
        Assert.Equal("hybrid", alone.Text("estimate.method"));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("latin1")]
    public void An_estimator_opens_in_the_encoding_that_an_editor_saved_it_in(string name)
    {
        var encoding = System.Text.Encoding.GetEncoding(name);
        using var file = new MemoryStream([.. encoding.Preamble, .. encoding.GetBytes("""
            {"source": "25 °C", "capacity_ah": 2.9, "full_v": 4, "averages_s": [], "means": [0, 0, 0],
             "scales": [1, 1, 1], "layers": [{"weights": [1, 0, 0], "biases": [0]}]}
            """)]);

        TrainedEstimator read = TrainedEstimator.Read(file);

        Assert.Equal(("25 °C", 2.9), (read.Source, read.CapacityAh));
    }

    [Theory]
    [InlineData("""{"version": 2}""", "Upgrade BatteryPlatform")]
    [InlineData("[1, 2", "not a whole estimator")]
    [InlineData("""
        {"capacity_ah": 1, "full_v": 4, "averages_s": [], "means": [0, 0, 0], "scales": [1, 1, 1],
         "trees": [{"inputs": [0], "thresholds": [0], "below": [0], "above": [-1], "leaves": [0, 1]}]}
        """, "not a whole estimator")]
    public async Task A_newer_or_damaged_estimator_is_refused(string file, string message)
    {
        _box.Write("estimator.json", file);
        Outcome outcome = await _box.RunAsync("cell: example-18650\ninitial_soc: 0.5\ncharge: {}\nsimulate: "
            + "{}\nestimate: {estimator: estimator.json}");

        Assert.Contains(message, Assert.Single(outcome.Refusal()));
    }
}
