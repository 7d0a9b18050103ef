using BatteryPlatform.Cli.Client;
using BatteryPlatform.Formats.Graphs;
using BatteryPlatform.RoutePlanner.Instances;
using BatteryPlatform.RoutePlanner.Roads;

namespace BatteryPlatform.Benchmarks;

/// <summary>Labeling beside Boost's on the OR-Library files, and the import of maps beside osmium cat.</summary>
internal static class RouteBenchmark
{
    public static async Task RunAsync(Workshop workshop)
    {
        string boost = await workshop.CompileAsync("g++", "rcsp_boost.cpp");
        List<double> ratios = [];
        foreach (string path in Directory.GetFiles(Workshop.Data("routing/rcsp")).Order())
        {
            using FileStream file = File.OpenRead(path);
            var instance = (ResourceInstance)Instance.Read(file);
            double theirsMs = double.Parse((await workshop.RunAsync(boost, [path])).Split(' ')[1]);
            double oursMs = 1000 * Workshop.Seconds(() => new ResourceSearch(instance).Run(default), rounds: 21);
            ratios.AddRange(theirsMs > 1 ? [theirsMs / oursMs] : []);
            Console.WriteLine($"{Path.GetFileName(path),-12} {oursMs,7:F2} ms, Boost {theirsMs,8:F2} ms");
        }

        Console.WriteLine($"{Math.Exp(ratios.Average(Math.Log)):F0} times as fast as Boost, over the {ratios.Count} "
            + $"files where it takes over 1 ms");
        foreach ((string name, string[] tiles) in new (string, string[])[] { ("andorra-2025", ["N42E001.hgt.zip"]),
            ("heidelberg-2024", ["N49E008.hgt"]), ("porto-2015", []) })
        {
            var route = new RouteSettings
            {
                Map = new() { Path = Workshop.Data($"maps/{name}.osm.pbf") },
                Elevation = [.. tiles.Select(tile => new FileRef { Path = Workshop.Data($"maps/{tile}") })],
            };
            double oursS = Workshop.Seconds(() => RoadGraph.Load(new LocalFiles(".", _ => false), route), rounds: 7);
            double theirsS = Workshop.Seconds(() =>
                workshop.RunAsync("osmium", ["cat", route.Map.Path, "-O", "-o", "copy.osm.pbf"]).Wait(), rounds: 3);
            Console.WriteLine($"{name,-16} import {oursS:F3} s, {oursS / theirsS:F2} of osmium cat's time");
        }
    }
}
