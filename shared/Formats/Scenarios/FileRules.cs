using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>The rules that need the contents of a scenario's data files.</summary>
/// <param name="files">The files. What is parsed here is cached, so an embedded run does not parse it again.</param>
/// <param name="isSound">Says whether a key was read without a mistake.</param>
internal sealed class FileRules(IInputFiles files, Func<string, bool> isSound)
{
    private readonly List<Breach> _breaches = [];

    public IReadOnlyList<Breach> Check(Scenario scenario)
    {
        if (scenario.Route is { } route)
        {
            CheckRoute(route);
        }

        foreach ((int index, TableFile log) in scenario.Fit?.Logs.Index() ?? [])
        {
            Try(
                $"fit.logs.{index}",
                log,
                file => CapacityTable.TryRead(files, file) ?? (object)LogReader.Measured(files, file));
        }

        foreach ((int index, TableFile log) in scenario.Fit?.Validate.Index() ?? [])
        {
            Try($"fit.validate.{index}", log, file => LogReader.Measured(files, file));
        }

        Try("simulate.load", scenario.Simulate?.Load, file => LogReader.Load(files, file));
        foreach ((string name, TableFile cycle) in scenario.Simulate?.Cycles ?? new Dictionary<string, TableFile>())
        {
            Try($"simulate.cycles.{name}", cycle, file => LogReader.Load(files, file));
        }

        return _breaches;
    }

    private void CheckRoute(RouteSettings route)
    {
        RoadMap? map = Try("route.map", route.Map, file => OsmReader.Read(files, file));
        HeightTile?[] tiles = [.. route.Elevation.Select((file, index) =>
            Try($"route.elevation.{index}", file, tile => HeightTile.Read(files, tile)))];
        foreach ((string key, GeoPoint? place) in new[] { ("route.from", route.From), ("route.to", route.To) })
        {
            if (map is null || place is null || !isSound(key))
            {
                continue;
            }

            if (map.OffMap(place, route.MaxSnapM) is { } reason)
            {
                _breaches.Add(new(key, $"{key} {reason}"));
            }
            else if (tiles.Length > 0 && tiles.All(tile => tile?.Covers(place.Lat, place.Lon) == false))
            {
                _breaches.Add(new(
                    "route.elevation",
                    $"route.elevation has no heights at {key}. Add the tile "
                    + $"{HeightTile.NameFor(place.Lat, place.Lon)}."));
            }
        }
    }

    private T? Try<TFile, T>(string key, TFile? file, Func<TFile, T> read) where TFile : FileRef where T : class
    {
        try
        {
            return file is null ? null : read(file);
        }
        catch (InputException unreadable)
        {
            _breaches.Add(new(key, $"{key}: {unreadable.Located}"));
            return null;
        }
    }
}
