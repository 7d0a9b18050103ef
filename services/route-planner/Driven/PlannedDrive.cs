using BatteryPlatform.Controllers.Driving;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.RoutePlanner.Plans;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>The drive that the drive stage makes of a plan, or the same with average luck if it has no seed.</summary>
internal sealed class PlannedDrive
{
    private readonly double[] _signalsM = [];
    private readonly double _signalDelayS;

    public PlannedDrive(Itinerary plan, Scenario scenario, RoadLoad vehicle, long? seed, SegmentTimes? measured)
    {
        List<Itinerary.Row> rows = plan.Forecast().Rows;
        var road = RoadProfile.Of(new Table(rows.Count, RouteTables.RoadColumns(rows)));
        LengthM = road.LengthM;
        DriveSettings settings = scenario.Drive ?? new();

        // With no drive to say otherwise, signals cost what the route says. That time is spent standing at the start.
        if (scenario is { Drive: null, Route.StatedSignalDelayS: { } delayS })
        {
            settings = settings with { RandomStops = false };
            _signalDelayS = delayS;
            _signalsM = [.. new Halts(road, random: null).SignalsM];
        }

        double[] stopsM = [.. rows.Where(row => row.Station is not null).Select(row => row.DistanceM)];
        var drive = new Drive(road, stopsM, vehicle, settings, seed, measured);
        Cycle = CycleOf(drive.Trace, EarlyS(0), settings.ClimateW);
        StopRows = [.. drive.ChargingTimesS.Select(timeS => Cycle.RowAt(timeS + EarlyS(0)))];
    }

    public double LengthM { get; }

    public DriveCycle Cycle { get; }

    public int[] StopRows { get; }

    /// <summary>The time that the cycle has already spent on signals that lie beyond a place.</summary>
    public double EarlyS(double atM) => _signalDelayS * _signalsM.Count(signalM => signalM >= atM);

    private static DriveCycle CycleOf(SpeedTrace trace, double standingS, double? climateW)
    {
        var cycle = new DriveCycle(trace.TimeS, trace.SpeedMS, trace.Grade, trace.DistanceM);
        if (standingS > 0)
        {
            double[] timeS = [0, .. trace.TimeS.Select(seconds => standingS + seconds)];
            cycle = new DriveCycle(timeS, [0, .. trace.SpeedMS], [0, .. trace.Grade], [0, .. trace.DistanceM])
                .EverySecond();
        }

        return climateW is { } watts ? cycle with { ClimateW = [.. cycle.TimeS.Select(_ => watts)] } : cycle;
    }
}
