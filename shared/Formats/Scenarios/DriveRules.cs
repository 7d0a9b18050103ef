using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>The rules of a drive section.</summary>
internal static class DriveRules
{
    public static bool HasOwnInput(DriveSettings drive) => Inputs(drive).Count > 0;

    public static IEnumerable<Breach> Check(Scenario scenario)
    {
        if (scenario.Drive is not { } drive)
        {
            yield break;
        }

        List<string> inputs = Inputs(drive);
        if (inputs.Count > 1)
        {
            yield return new($"drive.{inputs[1]}", $"drive has both {inputs[0]} and {inputs[1]}. Remove one of them.");
        }

        if (inputs.Count == 0 && scenario.Route?.Map is null && drive.Calibrate is not [_, ..])
        {
            yield return new("drive",
                "drive has nothing to follow. Give it a trace or a path, or add a route on a map.", "route");
        }

        if (drive is ({ Trace: not null } or { Optimise: not null })
            and ({ Traffic: > 1 } or { Departure: not null } or { SegmentTimes: not null }))
        {
            yield return new("drive.traffic", $"drive.{inputs[0]} sets every speed, so traffic cannot change them. "
                + $"Remove the traffic, or drive a path.");
        }

        if (drive is { Path: null } and ({ Elevation.Count: > 0 } or { SpeedLimitMS: not null }))
        {
            yield return new("drive.path",
                "drive.elevation and speed_limit_m_s belong to a path. A route has its own.");
        }

        if (drive.Departure is { } departure && WeeklyTraffic.HourOfWeek(departure) is null)
        {
            yield return new("drive.departure",
                $"drive.departure is {Findings.Shorten(departure)}. Write it as Mon 08:00 or 2026-03-02 08:00.");
        }
    }

    public static void CheckFiles(DriveSettings drive, FileRules rules)
    {
        rules.Try("drive.trace", drive.Trace, TraceReader.Read);
        rules.Try("drive.path", drive.Path, TrackReader.Read);
        rules.Try("drive.segment_times", drive.SegmentTimes, SegmentTimes.Read);
        drive.Elevation.Index().ToList().ForEach(tile =>
            rules.Try($"drive.elevation.{tile.Index}", tile.Item, HeightTile.Read));
        drive.Calibrate?.Index().ToList().ForEach(log =>
            rules.Try($"drive.calibrate.{log.Index}", log.Item, TraceReader.Log));
    }

    private static List<string> Inputs(DriveSettings drive) =>
    [
        .. new (string Key, object? Value)[] { ("trace", drive.Trace), ("path", drive.Path),
        ("dataset_hours", drive.DatasetHours), ("optimise", drive.Optimise) }
            .Where(input => input.Value is not null).Select(input => input.Key),
    ];
}
