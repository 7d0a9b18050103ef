using System.Runtime.InteropServices;
using System.Security.Cryptography;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics.Vehicles;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>The road of a route, with its charging stops. Its drives are made once for all who share them.</summary>
/// <remarks>
/// A drive knows nothing of the battery. So the points that differ only in charge or strategy have the same one, and
/// the drive stage finds the one that the planner has just made, if both run in one process.
/// </remarks>
/// <param name="route">The route's series.</param>
/// <param name="chargersM">Where it stops to charge.</param>
internal sealed class RouteRoad(Table route, double[] chargersM)
{
    /// <summary>Enough for a hundred hours of driving.</summary>
    private const long RecentBytes = 16 << 20;

    private static readonly string[] RoadColumns = [DistanceM, Lat, Lon, HeightM, LimitMS, Junction];

    public RoadProfile Profile => field ??= RoadProfile.Of(route);

    private string Hash => field ??= HashOfRoad();

    /// <param name="files">The scenario's files, and the worker's cache.</param>
    /// <param name="vehicle">The vehicle.</param>
    /// <param name="ambientC">The air's temperature.</param>
    /// <param name="settings">The driver and the traffic.</param>
    /// <param name="seed">The source of its noise and its stops. Without one, the drive has average luck.</param>
    public Drive Drive(IInputFiles files, Vehicle vehicle, double ambientC, DriveSettings settings, long? seed)
    {
        var key = new DriveKey(Hash, vehicle with { Cell = null }, ambientC, settings, seed);
        return files.Cached("drives", () => new RecentValues<DriveKey, Drive>(RecentBytes))
            .GetOrAdd(key, () => Make(key, files));
    }

    private Drive Make(DriveKey key, IInputFiles files)
    {
        var vehicle = new RoadLoad(key.Vehicle, key.AmbientC, key.Settings.ClimateW);
        SegmentTimes? measured = key.Settings.SegmentTimes is { } file ? SegmentTimes.Read(files, file) : null;
        return new Drive(Profile, chargersM, vehicle, key.Settings, key.Seed, measured);
    }

    private string HashOfRoad()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(BitConverter.GetBytes(route.Rows));
        foreach (string column in RoadColumns)
        {
            hash.AppendData(MemoryMarshal.AsBytes(route[column].AsSpan()));
        }

        hash.AppendData(MemoryMarshal.AsBytes(chargersM.AsSpan()));
        return Convert.ToHexString(hash.GetHashAndReset());
    }

    private sealed record DriveKey(string Road, Vehicle Vehicle, double AmbientC, DriveSettings Settings, long? Seed);
}
