using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>A road driven in traffic, second by second. Its charging stops take no time here.</summary>
internal sealed class Drive : ISized
{
    /// <summary>Time, speed, grade, distance and height.</summary>
    private const int Columns = 5;

    /// <param name="road">The road.</param>
    /// <param name="chargersM">Where it stops to charge.</param>
    /// <param name="vehicle">The vehicle.</param>
    /// <param name="settings">The driver and the traffic.</param>
    /// <param name="seed">The source of its noise and its stops. Without one, the drive has average luck.</param>
    /// <param name="measured">The times that the road's segments took.</param>
    public Drive(RoadProfile road, double[] chargersM, RoadLoad vehicle, DriveSettings settings, long? seed,
        SegmentTimes? measured = null)
    {
        var made = new DriveMaker(road, chargersM, vehicle, settings, seed, measured);
        Trace = made.Trace;
        ChargingTimesS = made.ChargingTimesS;
        FreeFlowS = made.FreeFlowS;
        RandomStops = made.RandomStops;
        IsOutrun = made.IsOutrun;
    }

    public SpeedTrace Trace { get; }

    public double[] ChargingTimesS { get; }

    public double FreeFlowS { get; }

    public int RandomStops { get; }

    /// <summary>The measured times are shorter than the driver needs on an empty road.</summary>
    public bool IsOutrun { get; }

    public long Bytes => 1024 + (long)Columns * sizeof(double) * Trace.TimeS.Length;
}
