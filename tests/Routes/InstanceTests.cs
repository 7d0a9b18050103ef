using System.Text.Json.Nodes;

namespace BatteryPlatform.Tests.Routes;

public sealed class InstanceTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("labeling", new[] { 1, 2, 3, 4, 7, 8, 9, 10, 13, 14, 19, 20, 21, 22, 23, 24 },
        new[] { 131, 131, 2, 2, 6, 14, 420, 420, 448, double.NaN, 6, 6, 858, 858, 4, 5 })]
    [InlineData("milp", new[] { 1, 3, 7, 9 }, new double[] { 131, 2, 6, 420 })]
    public async Task The_OR_Library_optima_are_met(string algorithm, int[] numbers, double[] optima)
    {
        Outcome outcome = await _box.RunAsync(
            $"route: {{algorithm: {algorithm}}}\nsweep: {{route.instance: "
                + $"[{string.Join(", ", numbers.Select(n => Repository.Data($"routing/rcsp/rcsp{n}.txt")))}]}}");

        Assert.Equal(optima, outcome.Results["route.objective"]);
        Assert.Equal(optima.Select(optimum => double.IsNaN(optimum) ? "infeasible" : "ok"),
            outcome.Results.Texts("status"));
    }

    [Theory]
    [InlineData("0", 1)]
    [InlineData("4", 6)]
    public async Task Vertices_use_resources_and_a_lower_limit_cannot_be_met_by_a_loop(string lower, double optimum)
    {
        _box.Write("small.txt", $"5 5 1\n{lower}\n9\n1 2 0 0 0\n1 5 1 1\n1 2 3 1\n2 5 3 1\n3 4 0 2\n4 3 0 2\n");

        Assert.Equal(optimum, (await _box.RunOkAsync("route: {instance: small.txt}"))["route.objective"]);
    }

    [Theory]
    [InlineData("json")]
    [InlineData("xml")]
    public async Task The_frvcpy_optima_are_met(string form)
    {
        JsonNode[] routes = [.. JsonNode.Parse(
            File.ReadAllText(Repository.Data("routing/frvcp/routes.json")))!.AsObject().Select(pair => pair.Value!)];
        Outcome outcome = await _box.RunAsync($"""
            route:
              instance: {Repository.Data($"routing/frvcp/tc0c40s8cf0.{form}")}
            sweep:
              route.visits: [{string.Join(", ", routes.Select(route => route["route"]!.ToJsonString()))},
                [0, 40, 12, 33, 38, 16, 11, 17, 39, 2, 0]]
            """);

        Assert.Equal(88, routes.Length);
        Assert.All(routes.Zip(outcome.Results["route.objective"]), pair =>
            Assert.Equal((double)pair.First["obj"]!, pair.Second, 1e-6));
        Assert.Equal("infeasible", outcome.Results.Texts("status")[^1]);
    }

    [Theory]
    [InlineData("3 1 1 0 5 0 0 0 1 3", "cut off")]
    [InlineData("2 1 1 0 5 0 0 1 7 1 1", "the vertex 7")]
    [InlineData("{\"max_q\": 1}", "time_matrix is missing")]
    public async Task A_faulty_instance_is_refused(string text, string reason)
    {
        _box.Write("bad", text);

        Assert.Contains(reason, Assert.Single((await _box.RunAsync("route: {instance: bad}")).Refusal()));
    }
}
