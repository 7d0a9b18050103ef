using System.Text.Json;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Tests.Trips;

namespace BatteryPlatform.Tests.Sweeps;

/// <summary>A key and two values for it, as they are typed.</summary>
internal sealed record Choice(string Key, string[] Values)
{
    public override string ToString() => $"{Key}: [{string.Join(", ", Values)}]";
}

/// <summary>Small scenarios, and every key that can be swept in them. Keys are found from the contracts.</summary>
internal static class SweepableKeys
{
    public static readonly Dictionary<string, string> Scenarios = new()
    {
        ["trip"] = """
            vehicle: compact-40kwh
            initial_soc: 0.15
            route: {map: road-a.osm, from: [0, 0], to: [0, 0.2]}
            drive: {}
            charge: {strategy: cc-cv, mpc: {}, plant: {}}
            simulate: {}
            estimate: {}

            """,
        ["trace"] = """
            vehicle: {base: nissan-leaf-40kwh, cell: cell-a.yaml}
            drive: {trace: trace-a.csv}
            simulate: {}

            """,
        ["load"] = """
            cell: cell-a.yaml
            pack: {series: 1, parallel: 2}
            initial_soc: 0.8
            simulate: {load: {path: load-a.csv, positive: discharge}}
            estimate: {}

            """,
        ["charge"] = """
            cell: example-18650
            initial_soc: 0.5
            charge: {target_soc: 0.6}
            simulate: {}

            """,
    };

    private static readonly string[] NotSettings =
        ["version", "product_version", "name", "sweep", "keep_series", "time_limit_s", "sha256"];

    /// <summary>Values for the keys that take no number, truth value or word of a list.</summary>
    private static readonly Dictionary<string, string[]> Listed = new()
    {
        ["vehicle"] = ["bmw-i3-60ah", "vehicle.yaml"],
        ["cell"] = ["cell-b.yaml", "panasonic-18650pf"],
        ["vehicle.cell"] = ["cell-b.yaml", "example-18650"],
        ["route.map"] = ["road-a.osm", "road-b.osm"],
        ["route.map.path"] = ["road-a.osm", "road-b.osm"],
        ["route.to"] = ["[0, 0.15]", "[0, 0.2]"],
        ["drive.trace"] = ["trace-a.csv", "trace-b.csv"],
        ["drive.trace.path"] = ["trace-a.csv", "trace-b.csv"],
        ["drive.departure"] = ["Mon 08:00", "Sun 03:00"],
        ["simulate.load"] = ["load-a.csv", "load-b.csv"],
        ["simulate.load.path"] = ["load-a.csv", "load-b.csv"],
        ["simulate.load.units"] = ["{time: s}", "{time: min}"],
        ["estimate.cell"] = ["cell-a.yaml", "cell-b.yaml"],
    };

    public static void WriteFiles(Sandbox box)
    {
        const string Cell =
            "heat_capacity_j_k: 45\nheat_transfer_w_k: 0.1\nrc: [{r_ohm: 0.01, tau_s: 20}]\nr0_ohm: 0.02\n";
        box.Write("cell-a.yaml", Cell + "capacity_ah: 3\nocv_v: [3.2, 3.7, 4.1]");
        box.Write("cell-b.yaml", Cell + "capacity_ah: 2\nocv_v: [3.0, 3.6, 4.2]");
        box.Write("vehicle.yaml", "base: compact-40kwh\nmass_kg: 2100");
        box.Write("load-a.csv", "time,current_a\n0,1\n30,2\n60,0\n");
        box.Write("load-b.csv", "time,current_a\n0,2\n30,0.5\n50,0\n");
        box.Write("trace-a.csv", "time_s,speed_m_s\n0,0\n20,15\n100,15\n120,0\n");
        box.Write("trace-b.csv", "time_s,speed_m_s\n0,0\n20,10\n80,20\n110,0\n");
        box.Write("road-a.osm", Roads.Straight(pieces: 4, 0.05, kmH: 80, 50));
        box.Write("road-b.osm", Roads.Straight(pieces: 4, 0.05, kmH: 100, 100));
    }

    public static IEnumerable<Choice> Of(Scenario scenario) => Within(scenario, "");

    private static IEnumerable<Choice> Within(object record, string prefix)
    {
        foreach (Key key in Key.Of(record.GetType()).Values.Where(key => !NotSettings.Contains(key.Name)))
        {
            string path = prefix + key.Name;
            object? value = key.Get(record);
            if ((Listed.GetValueOrDefault(path) ?? ValuesFor(key, value)) is { } values)
            {
                yield return new Choice(path, values);
            }

            (object? part, string partPath) = value is Array { Length: > 0 } list
                ? (list.GetValue(0), $"{path}.0")
                : (value, path);
            if (part is not (null or CellParameter) && Key.IsRecord(part.GetType()))
            {
                foreach (Choice inner in Within(part, $"{partPath}."))
                {
                    yield return inner;
                }
            }
        }
    }

    private static string[]? ValuesFor(Key key, object? value)
    {
        double least = key.Range is { } range ? Math.Max(Convert.ToDouble(range.Minimum), 0) : 0;
        if (key.Type == typeof(bool))
        {
            return ["true", "false"];
        }

        if (key.Type.IsEnum)
        {
            return [.. Enum.GetNames(key.Type)[^2..].Select(JsonNamingPolicy.SnakeCaseLower.ConvertName)];
        }

        if (key.Type == typeof(int) || key.Type == typeof(long))
        {
            long whole = value is null ? (long)least : Convert.ToInt64(value);
            return [$"{whole + 1}", $"{whole + 2}"];
        }

        if (key.Type == typeof(double) || key.Type == typeof(string) && key.Range is not null)
        {
            double number = value is double given and not 0 ? given : Math.Max(2 * least, 0.05);
            return [$"{0.97 * number:R}", $"{0.9 * number:R}"];
        }

        return key.Type == typeof(CellParameter) ? ["0.015", "0.03"] : null;
    }
}
