using System.Runtime.InteropServices;
using BatteryPlatform.Controllers.Driving;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.RoutePlanner.Plans;

namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>The drive as a search needs it: a time and a steady power for each piece of road.</summary>
/// <remarks>
/// The driver slows for bends at constant rates, and loses the mean of its chances at signals and junctions. A road
/// that asks for more than motor or pack can give is driven slower. Each road is taken alone, so the turn from one
/// into the next costs nothing here; the replay of the plan has it.
/// </remarks>
internal sealed class ExpectedDriving
{
    /// <summary>The driver's laws are taken at this speed, which is that of a mountain road.</summary>
    private const double TypicalMS = 12;
    private const double SlowestMS = 1, SlowingStep = 0.95;

    private readonly RoadLoad _road;
    private readonly double _mostW;
    private readonly double _vigour;
    private readonly double _accelerationMS2;
    private readonly double _brakingMS2;
    private readonly double _traffic;
    private readonly bool _stopsByChance;
    private readonly double? _signalDelayS;

    /// <summary>The share of a kinetic energy that is lost in giving it up and regaining it.</summary>
    private readonly double _roundTripLoss;

    /// <param name="road">The vehicle.</param>
    /// <param name="mostW">The most that its pack gives for long.</param>
    /// <param name="scenario">The driver and the traffic.</param>
    public ExpectedDriving(RoadLoad road, double mostW, Scenario scenario)
    {
        DriveSettings drive = scenario.Drive ?? new();
        _road = road;
        _mostW = mostW;
        _vigour = DriverLaws.Vigour(drive.Driver);
        _accelerationMS2 = _vigour * DriverLaws.Accelerate(TypicalMS);
        _brakingMS2 = -_vigour * DriverLaws.Decelerate(TypicalMS);
        double? hour = drive.Departure is null ? null : WeeklyTraffic.HourOfWeek(drive.Departure);
        _traffic = drive.Traffic * (hour is null ? 1 : WeeklyTraffic.At(hour.Value));
        _stopsByChance = drive.RandomStops;
        _signalDelayS = scenario.Route!.StatedSignalDelayS;
        _roundTripLoss = 1 / road.Vehicle.DriveEfficiency - road.Vehicle.RegenEfficiency;
    }

    /// <summary>Climbing takes more than this for each metre, and falling gives back less.</summary>
    public double LiftJM =>
        _road.Vehicle.MassKg * RoadLoad.GravityMS2
            * Math.Sqrt(_road.Vehicle.RegenEfficiency / _road.Vehicle.DriveEfficiency);

    /// <summary>Gives the pieces of one road their times and powers.</summary>
    /// <param name="start">Where the road begins.</param>
    /// <param name="pieces">A list that ends with them. They have their lengths, slopes, ends and limits.</param>
    /// <param name="first">The number of the first.</param>
    public void Price(in Place start, List<Piece> pieces, int first)
    {
        const int FewPoints = 64;
        Span<Piece> road = CollectionsMarshal.AsSpan(pieces)[first..];
        if (road.IsEmpty)
        {
            return;
        }

        Span<Corner> corners = road.Length < FewPoints ? stackalloc Corner[FewPoints] : new Corner[road.Length + 1];
        SetCorners(start, road, corners);
        for (int piece = 0; piece < road.Length; piece++)
        {
            double riseM = road[piece].End.HeightM - (piece == 0 ? start : road[piece - 1].End).HeightM;
            road[piece] = Priced(road[piece], corners[piece], corners[piece + 1], riseM);
        }
    }

    /// <summary>The speed at each point: that of its bend, or less if a slower one is near.</summary>
    private void SetCorners(in Place start, Span<Piece> road, Span<Corner> corners)
    {
        double limitMS = road[0].LimitMS;
        corners[..(road.Length + 1)].Fill(new Corner(limitMS, 0));
        double heading = Heading(start, road[0].End);
        for (int point = 1; point < road.Length; point++)
        {
            double onward = Heading(road[point - 1].End, road[point].End);
            if (Math.Min(road[point - 1].LengthM, road[point].LengthM) >= Bend.NoiseM)
            {
                var bend = Bend.AtCorner(0, road[point - 1].LengthM + road[point].LengthM, onward - heading);
                double bendMS = DriverLaws.BendMS(bend.RadiusM, _vigour);
                corners[point] = bendMS < limitMS ? new Corner(bendMS, bend.LengthM / 2) : corners[point];
            }

            heading = onward;
        }

        for (int piece = 0; piece < road.Length; piece++)
        {
            corners[piece + 1].ReachFrom(corners[piece], _accelerationMS2, road[piece].LengthM);
        }

        for (int piece = road.Length - 1; piece >= 0; piece--)
        {
            corners[piece].ReachFrom(corners[piece + 1], _brakingMS2, road[piece].LengthM);
        }
    }

    private static double Heading(in Place from, in Place to) => Bend.Heading(from.Lat, from.Lon, to.Lat, to.Lon);

    private Piece Priced(in Piece piece, in Corner from, in Corner to, double riseM)
    {
        double topMS = piece.LimitMS;
        while (topMS > SlowestMS
            && (_road.MaxAccelerationMS2(topMS, piece.Grade) < 0 || _road.SteadyW(topMS, piece.Grade) > _mostW))
        {
            topMS *= SlowingStep;
        }

        (double freeS, double changedJ) = Between(piece.LengthM, from.AtMost(topMS), to.AtMost(topMS), topMS);
        double seconds = _traffic * freeS;
        double speedMS = seconds > 0 ? piece.LengthM / seconds : 0;
        double resistanceN = _road.ResistanceN(speedMS, piece.Grade);

        // As far as slope and drag change the speed, the motor need not turn from driving to braking.
        double motorShare = Math.Max(1 - Math.Abs(resistanceN) / (_road.InertiaKg * _brakingMS2), 0);
        double joules = seconds * _road.BatteryW(resistanceN, speedMS)
            + motorShare * _roundTripLoss * changedJ / (_traffic * _traffic);
        if (piece.End.Kind is PointKind.Signal or PointKind.Junction)
        {
            (double haltS, double haltJ) = Halt(piece.End.Kind == PointKind.Signal, Math.Min(to.SpeedMS, topMS), piece);
            seconds += haltS;
            joules += haltJ;
        }

        // The search's bounds rely on this, which a step in the heights between two close points could break.
        joules = Math.Max(joules, LiftJM * riseM);
        seconds = Math.Max(seconds, joules / _mostW);
        return piece with { Seconds = seconds, PowerW = seconds > 0 ? joules / seconds : 0 };
    }

    /// <summary>
    /// The time over a piece, on which the driver speeds up as far as it can and slows down again; and the mean of the
    /// kinetic energy gained and that given up.
    /// </summary>
    private (double Seconds, double ChangedJ) Between(double lengthM, Corner from, Corner to, double topMS)
    {
        double fromSquare = from.SpeedMS * from.SpeedMS;
        double toSquare = to.SpeedMS * to.SpeedMS;
        double freeM = lengthM - from.HeldM - to.HeldM;
        double peakSquare = Math.Min(
            topMS * topMS,
            (2 * freeM + fromSquare / _accelerationMS2 + toSquare / _brakingMS2)
                / (1 / _accelerationMS2 + 1 / _brakingMS2));
        if (peakSquare < Math.Max(fromSquare, toSquare))
        {
            return (2 * lengthM / (from.SpeedMS + to.SpeedMS), _road.InertiaKg * Math.Abs(toSquare - fromSquare) / 4);
        }

        double peakMS = Math.Sqrt(peakSquare);
        double changingM = (peakSquare - fromSquare) / (2 * _accelerationMS2)
            + (peakSquare - toSquare) / (2 * _brakingMS2);
        double seconds = from.HeldM / from.SpeedMS + to.HeldM / to.SpeedMS + (freeM - changingM) / peakMS
            + (peakMS - from.SpeedMS) / _accelerationMS2 + (peakMS - to.SpeedMS) / _brakingMS2;
        return (seconds, _road.InertiaKg * (2 * peakSquare - fromSquare - toSquare) / 4);
    }

    /// <summary>The mean loss of time and energy at a signal or a junction.</summary>
    private (double Seconds, double Joules) Halt(bool isSignal, double speedMS, in Piece piece)
    {
        if (isSignal && _signalDelayS is { } statedS)
        {
            return (statedS, statedS * _road.HotelW);
        }

        if (!_stopsByChance || (!isSignal && Halts.HasPriority(piece.LimitMS)))
        {
            return (0, 0);
        }

        double lostS = Halts.WaitS(isSignal) + speedMS / (2 * _accelerationMS2) + speedMS / (2 * _brakingMS2);
        double seconds = _traffic * Halts.Chance(isSignal, traffic: 1) * lostS;
        double kineticJ = _road.InertiaKg * speedMS * speedMS / (2 * _traffic * _traffic);
        return (seconds, seconds * _road.HotelW + Halts.Chance(isSignal, _traffic) * _roundTripLoss * kineticJ);
    }

    /// <summary>A point of a road: the speed there, and how far to either side a bend holds the driver to it.</summary>
    private record struct Corner(double SpeedMS, double HeldM)
    {
        public readonly Corner AtMost(double speedMS) => SpeedMS <= speedMS ? this : new Corner(speedMS, 0);

        public void ReachFrom(in Corner other, double rateMS2, double distanceM) =>
            this = AtMost(Math.Sqrt(other.SpeedMS * other.SpeedMS + 2 * rateMS2 * distanceM));
    }
}
