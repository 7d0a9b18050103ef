namespace BatteryPlatform.Tests.Architecture;

public sealed class LoadingTests
{
    [Fact]
    public async Task A_solvers_library_is_loaded_only_when_it_is_used()
    {
        using var box = new Sandbox();
        using var child = Child.Program("cli", box.Environment, "serve", "--urls", "http://127.0.0.1:0");
        await using var server = new Served(await child.UrlAsync());

        await server.RunAsync("cell: example-18650\nsimulate: {protocol: [Rest for 1 minute]}");
        string before = child.Maps;
        await server.RunAsync("""
            cell: example-18650
            pack: {series: 6, parallel: 2}
            route: {algorithm: milp, graph: {random: {nodes: 5, size_m: 50}}}
            """);

        Assert.DoesNotMatch("(?i)ortools|Microsoft.ML|OnnxSharp|MQTTnet|AWSSDK|PureHDF|LibTiff", before);
        Assert.Contains("ortools", child.Maps);
    }
}
