using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Benchmarks;

/// <summary>Plans beside simulated trips, for every built-in vehicle, three weathers and all strategies.</summary>
internal static class AgreementBenchmark
{
    public static async Task RunAsync(Workshop workshop)
    {
        File.WriteAllText(workshop.Path("motorway.osm"), Motorway());
        await CompareAsync(workshop, "450 km of motorway", """
            initial_soc: 0.9
            route: {map: motorway.osm, from: [0, 0], to: [0, 4.05]}
            sweep:
            """);
        await CompareAsync(workshop, "Andorra", $$"""
            route:
              map: {{Workshop.Data("maps/andorra-2025.osm.pbf")}}
              elevation: [{{Workshop.Data("maps/N42E001.hgt.zip")}}]
              from: [42.4637, 1.4913]
              to: [42.5425, 1.7337]
            sweep:
              cases:
                - {initial_soc: 0.2}
                - {initial_soc: 0.35, seed: 1, drive.traffic: 1.3}
                - {initial_soc: 0.9, seed: 2, drive.driver: brisk}
                - {initial_soc: 0.25, seed: 3, drive.departure: Mon 08:00, route.to: [42.6310, 1.4990]}
                - {initial_soc: 0.2, seed: 4, route.from: [42.5425, 1.7337], route.to: [42.4637, 1.4913]}
            """);
    }

    private static async Task CompareAsync(Workshop workshop, string name, string trips)
    {
        File.WriteAllText(workshop.Path("trips.yaml"), $$"""
            drive: {}
            charge: {}
            simulate: {}
            {{trips}}
              vehicle: [{{string.Join(", ", BuiltIns.Names("vehicle"))}}]
              ambient_c: [-15, 20, 38]
              charge.strategy: [cc-cv, thermostat, mpc]
            """);
        string folder = await workshop.BatteryAsync(["run", "trips.yaml"], mayFail: true);
        Row[] all = [.. Row.Read(Path.Combine(folder, "results.csv"))];
        Row[] ok = Array.FindAll(all, row => row.Text("status") == "ok");
        double[] ErrorsPct(string planned, string simulated) => [.. ok
            .Where(row => row[planned] > 0 || row[simulated] > 0)
            .Select(row => 100 * Math.Abs(row[planned] / row[simulated] - 1))];

        double[] time = ErrorsPct("route.duration_s", "simulate.duration_s");
        double[] charging = ErrorsPct("route.charging_s", "charge.duration_s");
        Console.WriteLine($"{name}: {ok.Length} of {all.Length} ok; time off by "
            + $"{Workshop.Median(time):G2} % in the median and {time.Max():G2} % at worst; charging by "
            + $"{charging.Max():G2} % at worst; lowest SOC {ok.Min(row => row["simulate.min_soc"]):F4}");
        foreach (string error in all.Except(ok).Select(row => row.Text("error")).Distinct())
        {
            Console.WriteLine($"  {error}");
        }
    }

    /// <summary>A straight road at 120 km/h, with a charger of 50, 22 or 150 kW every 30 km.</summary>
    private static string Motorway()
    {
        const int Pieces = 15;
        int[] kilowatts = [150, 50, 22];
        string Tags(int node) => node is 0 or Pieces
            ? ""
            : $"<tag k='amenity' v='charging_station'/>"
                + $"<tag k='charging_station:output' v='{kilowatts[node % 3]} kW'/>";
        IEnumerable<int> nodes = Enumerable.Range(0, Pieces + 1);
        return $"""
            <osm version='0.6'>
            {string.Concat(nodes.Select(n => $"<node id='{n + 1}' lat='0' lon='{0.27 * n:F2}'>{Tags(n)}</node>"))}
            <way id='1'>{string.Concat(nodes.Select(node => $"<nd ref='{node + 1}'/>"))}
            <tag k='highway' v='motorway'/><tag k='maxspeed' v='120'/></way></osm>
            """;
    }
}
