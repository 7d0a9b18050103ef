using System.Text.Json;
using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace BatteryPlatform.Formats.Graphs;

/// <summary>A station, and the time that it takes to charge an empty battery to each level.</summary>
internal sealed record Station(int Node, double[] Charge, double[] Time);

/// <summary>frvcpy's problem of charging on a fixed route, in the file's own units.</summary>
internal sealed record ChargingInstance(
    double Capacity, double MaxTime, double[][] Times, double[][] Energies, double[] ProcessTimes, Station[] Stations)
        : Instance
{
    public override long Bytes => 16L * Times.Length * Times.Length;

    public static ChargingInstance Parse(string text)
    {
        try
        {
            ChargingInstance read = text[0] == '{' ? FromJson(JsonNode.Parse(text)!) : FromXml(XDocument.Parse(text));
            int nodes = read.Times.Length;
            static bool Rises(double[] values) =>
                values is [0, _, ..] && values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);
            return read.Capacity > 0 && read.Energies.Length == nodes
                && read.Times.Concat(read.Energies).Append(read.ProcessTimes)
                    .All(row => row.Length == nodes && row.All(value => value >= 0))
                && read.Stations.All(s => s.Node >= 0 && s.Node < nodes && s.Time.Length == s.Charge.Length
                && Rises(s.Time) && Rises(s.Charge))
                ? read
                : throw new InputException("its matrices must be square and not negative, and its charging curves "
                + "must rise from 0.");
        }
        catch (Exception error) when (error is JsonException or System.Xml.XmlException or InvalidOperationException
            or FormatException or KeyNotFoundException or ArgumentException)
        {
            throw new InputException($"it is cut off, or is not a frvcpy instance: {error.Message}");
        }
    }

    /// <summary>Why the visits do not fit, or null.</summary>
    public string? Misfit(IReadOnlyList<string>? visits) =>
        visits is { Count: >= 2 }
            && visits.All(visit => int.TryParse(visit, out int node) && node >= 0 && node < Times.Length)
            ? null
            : $"route.visits needs two or more of the instance's nodes, from 0 to {Times.Length - 1}.";

    private static ChargingInstance FromJson(JsonNode json)
    {
        static JsonNode Part(JsonNode? owner, string key) =>
            owner?[key] ?? throw new KeyNotFoundException($"{key} is missing.");
        double[][] times = Part(json, "time_matrix").Deserialize<double[][]>()!;
        var curves = Part(json, "breakpoints_by_type").AsArray().ToDictionary(curve =>
            Part(curve, "cs_type").ToString());
        return new(
            (double)Part(json, "max_q"),
            (double?)json["t_max"] ?? double.PositiveInfinity,
            times,
            Part(json, "energy_matrix").Deserialize<double[][]>()!,
            json["process_times"].Deserialize<double[]>() ?? new double[times.Length],
            [.. from station in Part(json, "css").AsArray()
                let curve = curves[Part(station, "cs_type").ToString()]
                select new Station((int)Part(station, "node_id"), Part(curve, "charge").Deserialize<double[]>()!,
                    Part(curve, "time").Deserialize<double[]>()!)]);
    }

    /// <summary>VRP-REP. As in frvcpy, the depot gets a station of the fastest kind, as a last node.</summary>
    private static ChargingInstance FromXml(XDocument xml)
    {
        static double Number(XContainer owner, string name) => (double)owner.Descendants(name).First();
        static double[] Numbers(XElement owner, string name) =>
            [.. owner.Descendants(name).Select(number => (double)number)];
        XElement[] nodes = [.. xml.Descendants("node").OrderBy(node => (int)node.Attribute("id")!)];
        var curves = xml.Descendants("function").ToDictionary(
            curve => (string)curve.Attribute("cs_type")!, curve =>
                new Station(0, Numbers(curve, "battery_level"), Numbers(curve, "charging_time")));
        var served = xml.Descendants("request").ToLookup(request => (int)request.Attribute("node")!, request =>
            Numbers(request, "service_time").Sum());
        (double X, double Y)[] places = [.. nodes.Append(nodes.First(node => (string?)node.Attribute("type") == "0"))
            .Select(node => (Number(node, "cx"), Number(node, "cy")))];
        double[][] Matrix(double perUnit) =>
            [.. places.Select(a => places.Select(b => perUnit * double.Hypot(a.X - b.X, a.Y - b.Y)).ToArray())];
        return new(
            Number(xml, "battery_capacity"),
            (double?)xml.Descendants("max_travel_time").FirstOrDefault() ?? double.PositiveInfinity,
            Matrix(1 / Number(xml, "speed_factor")),
            Matrix(Number(xml, "consumption_rate")),
            [.. places.Select((_, node) => served[node].Sum())],
            [
                .. nodes.SelectMany((node, number) =>
                node.Descendants("cs_type").Select(kind => curves[kind.Value.Trim()] with { Node = number })),
                curves.Values.OrderBy(curve => curve.Time[^1]).First() with { Node = nodes.Length },
            ]);
    }
}
