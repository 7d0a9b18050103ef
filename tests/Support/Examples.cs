using BatteryPlatform.Cli.Client;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Tests.Support;

/// <summary>Scenarios that several tests start from.</summary>
internal static class Examples
{
    public static string SyntheticRoute => $$"""
        route:
          map: {{Repository.Path("examples/maps/synthetic.osm")}}
          elevation: [{{Repository.Path("examples/maps/synthetic-N00E000.hgt")}}]
          from: [0.31, 0.08]
          to: [0.62, 0.92]

        """;

    public static string OverThePass => $$"""
        version: 1
        name: over-the-pass
        seed: 7
        vehicle: compact-40kwh
        ambient_c: 30
        initial_soc: 0.2
        route:
          map: {{Repository.Data("maps/andorra-2025.osm.pbf")}}
          elevation: [{{Repository.Data("maps/N42E001.hgt.zip")}}]
          from: [42.4637, 1.4913]
          to: [42.5425, 1.7337]
          objective: time
        drive: {traffic: 1.2}
        charge: {strategy: cc-cv}
        simulate: {}
        estimate: {}

        """;

    public const string OverThePassSweep = """
        sweep:
          ambient_c: [-10, 10, 30]
          drive.traffic: {from: 1, to: 2, count: 5}
        """;

    /// <summary>A scenario with every default filled in.</summary>
    public static Scenario Read(string text)
    {
        var (plan, problems) = ScenarioReader.Read(
            new Submission { Text = text }, new LocalFiles(Environment.CurrentDirectory, _ => false));
        Assert.True(plan is not null, string.Join('\n', problems));
        return plan.Base;
    }
}
