using System.CommandLine;
using System.Text.Json;
using System.Text.RegularExpressions;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Hosting.Downloads;

namespace BatteryPlatform.Cli.Commands;

internal static class MapCommand
{
    public static Command Build(Shell shell) =>
        new("map", "Gets maps and routes. Example: battery map get \"Jericho, Oxford\"") { Get(shell), Google(shell),
            Sample(shell) };

    private static Option<string> Out(string usual) =>
        new("--out") { Description = $"A new file. Default: {usual}.", HelpName = "FILE" };

    private static Command Get(Shell shell)
    {
        var place = new Argument<string>("PLACE") { Description = "Its name, as OpenStreetMap knows it." };
        var margin = new Option<double>("--margin-km")
        {
            Description = "What to add on each side.",
            DefaultValueFactory = _ => 1
        };
        Option<string> output = Out("the place's name, with .osm");
        var get = new Command("get", "Downloads a place's roads and chargers. Example: battery map get \"Jericho, "
            + "Oxford\"") { place, margin, output };
        get.SetAction(async (parsed, cancel) =>
        {
            string named = parsed.GetRequiredValue(place);
            string path = UserFile.New(parsed.GetValue(output)
                ?? $"{Regex.Replace(named.ToLowerInvariant(), @"\W+", "-").Trim('-')}.osm");
            (string name, byte[] osm) = await PlaceMaps.GetAsync(named, Math.Max(parsed.GetValue(margin), 0),
                shell.Settings, cancel);
            WholeFile.Write(path, osm);
            shell.Out.WriteLine(
                Shell.Plain($"Wrote {name} to {path}. The data is {RouteExport.Credit}, under the ODbL."));
        });
        return get;
    }

    private static Command Google(Shell shell)
    {
        var places = new Argument<string[]>("LAT,LON")
        {
            Description =
            "The start, any places on the way, and the goal.",
            Arity = new(2, 27)
        };
        var departure = new Option<DateTimeOffset?>("--departure")
        {
            Description =
            "A time to come, such as 2027-03-02T08:00+01:00. Default: now."
        };
        Option<string> output = Out("google-route.json");
        var google = new Command("google", "Saves a route with live traffic and heights, for drive.path. Example: "
            + "battery map google 49.01,8.40 48.78,9.18")
        {
            places, departure, output,
        };
        google.SetAction(async (parsed, cancel) =>
        {
            string path = UserFile.New(parsed.GetValue(output) ?? "google-route.json");
            GeoPoint[] points = [.. parsed.GetRequiredValue(places).Select(typed =>
                typed.Split(',') is [var north, var east] && double.TryParse(north, out double lat)
                    && double.TryParse(east, out double lon) && double.IsFinite(lat + lon)
                    ? new GeoPoint { Lat = lat, Lon = lon }
                    : throw new CommandException($"{typed} is not a place. Write it as 49.01,8.40."))];
            using var client = new GoogleRoutes(shell.Settings);
            WholeFile.Write(path, JsonSerializer.SerializeToUtf8Bytes(
                await client.GetAsync(points, parsed.GetValue(departure), cancel)));
            shell.Out.WriteLine(Shell.Plain($"Wrote {path}. Drive it with: battery drive --path {path}"));
        });
        return google;
    }

    private static Command Sample(Shell shell)
    {
        var folder = new Argument<string>("DIR") { Description = "Where to write it." };
        var sample = new Command("sample",
            "Generates the examples' synthetic map and its heights. Example: battery map sample maps") { folder };
        sample.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(folder);
            SyntheticMap.Write(Directory.CreateDirectory(path).FullName);
            shell.Out.WriteLine($"Wrote {SyntheticMap.RoadsFile} and {SyntheticMap.HeightsFile} to {path}.");
        });
        return sample;
    }
}
