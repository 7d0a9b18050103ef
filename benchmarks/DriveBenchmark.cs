using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.ProfileGenerator.Power;

namespace BatteryPlatform.Benchmarks;

/// <summary>The vehicle model on WLTC, on one core, beside a C loop of the same equations.</summary>
internal static class DriveBenchmark
{
    private const int Repeats = 20_000;

    public static async Task RunAsync(Workshop workshop)
    {
        string peer = await workshop.CompileAsync("gcc", "road_load.c", CellPeer.Flags);
        using FileStream file = File.OpenRead(Workshop.Data("cycles/wltc_3b.csv"));
        SpeedTrace level = TraceReader.Read(file, new());
        await CompareAsync(workshop, peer, "On the level", level);
        await CompareAsync(workshop, peer, "Over simulated hills",
            level with { Grade = [.. level.Grade.Select((_, row) => 0.05 * Math.Sin(row / 40.0))] });
    }

    private static async Task CompareAsync(Workshop workshop, string peer, string name, SpeedTrace trace)
    {
        Vehicle vehicle = Workshop.Scenario("drive: {trace: nedc}").Vehicle!;
        string rows = string.Join('\n', trace.TimeS.Select((time, row) =>
            $"{time} {trace.SpeedMS[row]} {trace.Grade.ElementAtOrDefault(row)}"));
        List<(double Ours, double Ratio)> rates = [];
        (double oursWh, double[] theirs) = (0, []);
        for (int round = 0; round < 15; round++)
        {
            double ours = Repeats * (trace.TimeS.Length - 1.0) / Workshop.Seconds(() =>
            {
                for (int repeat = 0; repeat < Repeats; repeat++)
                {
                    oursWh = Traction.Follow(new RoadLoad(vehicle, 25), trace).NetJ / 3600;
                }
            });
            theirs = [.. (await workshop.RunAsync(peer, [$"{Repeats}"], rows)).Split(' ').Select(double.Parse)];
            rates.Add((ours, ours / theirs[0]));
        }

        Console.WriteLine($"{name}: {Workshop.Median(rates.Select(rate => rate.Ours)) / 1e6:F0} million steps/s, "
            + $"{Workshop.Median(rates.Select(rate => rate.Ratio)):F2} of C; "
            + $"{oursWh:F4} and {theirs[1]:F4} Wh");
    }
}
