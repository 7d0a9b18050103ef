using BatteryPlatform.Controllers.Driving;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics.Trips;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>The drive that the drive stage makes of a plan, or the same with average luck if it has no seed.</summary>
internal sealed class PlannedDrive
{
    private readonly double[] _signalsM = [];
    private readonly double _signalDelayS;

    public PlannedDrive(RouteRoad road, Scenario scenario, long? seed, IInputFiles files)
    {
        DriveSettings settings = scenario.Drive ?? new();

        // With no drive to say otherwise, signals cost what the route says. That time is spent standing at the start.
        if (scenario is { Drive: null, Route.StatedSignalDelayS: { } delayS })
        {
            settings = settings with { RandomStops = false };
            _signalDelayS = delayS;
            _signalsM = [.. new Halts(road.Profile, random: null).SignalsM];
        }

        Drive drive = road.Drive(files, scenario.Vehicle!, scenario.AmbientC, settings, seed);
        Cycle = CycleOf(drive.Trace, EarlyS(0), settings.ClimateW);
        StopRows = [.. drive.ChargingTimesS.Select(timeS => Cycle.RowAt(timeS + EarlyS(0)))];
    }

    public DriveCycle Cycle { get; }

    public int[] StopRows { get; }

    /// <summary>The time that the cycle has already spent on signals that lie beyond a place.</summary>
    public double EarlyS(double atM)
    {
        int beyond = 0;
        foreach (double signalM in _signalsM)
        {
            beyond += signalM >= atM ? 1 : 0;
        }

        return _signalDelayS * beyond;
    }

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
