using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>Works a <see cref="Drive"/> out. Its grid is many times larger than the drive.</summary>
/// <remarks>
/// The road is driven once without traffic. Traffic then adds stops, and lowers the speed aimed at in each segment,
/// until that segment and the whole take as many times longer as was asked for.
/// </remarks>
internal sealed class DriveMaker
{
    private const int SegmentRounds = 6;

    private readonly SpeedGrid _speeds;
    private readonly RoadGrid _grid;
    private readonly RoadProfile _road;
    private readonly int[] _edges;
    private (int Point, double WaitS)[] _halts = [];

    public DriveMaker(RoadProfile road, double[] chargersM, RoadLoad vehicle, DriveSettings settings, long? seed,
        SegmentTimes? measured)
    {
        SeededRandom? noise = settings.Noise ? new SeededRandom(seed ?? 0, "noise") : null;
        _road = road;
        SeededRandom? luck = seed is { } own ? new SeededRandom(own, "stops") : null;
        Halts? chances = settings.RandomStops ? new Halts(road, luck) : null;
        _speeds = new SpeedGrid(road, vehicle, settings.Driver, noise, chargersM.Concat(chances?.PlacesM ?? []));
        _grid = _speeds.Road;
        _edges = [.. Enumerable.Range(0, _grid.Segments + 1).Select(segment =>
            _grid.PointAt(segment * RoadGrid.SegmentM))];
        double[] free = [.. Enumerable.Repeat(1.0, _grid.Segments)];
        Rest(chargersM, chances?.In(_ => 1));
        double[] freeS = Seconds(free);
        double[] traffic = Traffic(freeS, settings, measured);
        if (traffic.Any(factor => factor > 1))
        {
            Rest(chargersM, chances?.In(atM => traffic[(int)(atM / RoadGrid.SegmentM)]));
            Slow(free, [.. freeS.Zip(traffic, (seconds, factor) => seconds * factor)],
                evenTraffic: traffic.All(factor => factor == traffic[0]) ? traffic[0] : null);
        }

        (Trace, ChargingTimesS) = Sample(chargersM);
        (FreeFlowS, RandomStops) = (freeS.Sum(), _halts.Count(halt => halt.WaitS > 0));
    }

    public SpeedTrace Trace { get; }

    public double[] ChargingTimesS { get; }

    public double FreeFlowS { get; }

    public int RandomStops { get; }

    public bool IsOutrun { get; private set; }

    private double[] Traffic(double[] freeS, DriveSettings settings, SegmentTimes? measured)
    {
        double[] factors = new double[freeS.Length];
        double? hour = settings.Departure is null ? null : WeeklyTraffic.HourOfWeek(settings.Departure);
        RunningIntegral? stated = _road.Traffic is null ? null : new(_road.DistanceM, _road.Traffic);
        double lateS = 0;
        for (int segment = 0; segment < factors.Length; segment++)
        {
            double fromM = _edges[segment] * _grid.SpacingM;
            double toM = _edges[segment + 1] * _grid.SpacingM;
            double own = toM <= fromM ? factors[Math.Max(segment - 1, 0)] / settings.Traffic
                : measured is not null && fromM < measured.DistanceM[^1]
                    ? (RunningIntegral.Interpolate(measured.DistanceM, measured.TimeS, toM)
                    - RunningIntegral.Interpolate(measured.DistanceM, measured.TimeS, fromM)
                        + freeS[segment] * Math.Max(toM - measured.DistanceM[^1], 0) / (toM - fromM)) / freeS[segment]
                : hour is { } now ? WeeklyTraffic.At(now)
                : Math.Round(stated?.Means([fromM, toM])[0] ?? 1, 9);
            factors[segment] = settings.Traffic * own;
            hour += Math.Max(factors[segment], 1) * freeS[segment] / 3600;
            lateS += (1 - factors[segment]) * freeS[segment];
        }

        IsOutrun = lateS > 0.02 * freeS.Sum();
        return factors;
    }

    /// <summary>Two halts need a step between them to move in. Chance gives way to a charger.</summary>
    private void Rest(double[] chargersM, IEnumerable<Halt>? chances)
    {
        const int Apart = 10;
        int[] fixedPoints = [0, .. chargersM.Select(_grid.PointAt), _edges[^1]];
        List<(int Point, double WaitS)> halts = [(0, 0)];
        foreach (
            (int point, double waitS) in (chances ?? []).Select(halt => (Point: _grid.PointAt(halt.AtM), halt.WaitS))
            .Where(halt => fixedPoints.All(point => Math.Abs(point - halt.Point) > Apart))
            .Concat(fixedPoints.Where(point => point < _edges[^1] - 1).Select(point => (point, 0.0))).Order()
            .Where(halt => halt.Item1 > halts[^1].Point + 1))
        {
            halts.Add((point, waitS));
        }

        _halts = [.. halts, (_edges[^1], 0)];
    }

    /// <returns>The time of each segment. Each leg ends on a whole second, which takes half a second on
    /// average.</returns>
    private double[] Seconds(double[] shares)
    {
        _speeds.Drive([.. _halts.Select(halt => halt.Point)], shares);
        double[] seconds = [.. _edges.Zip(_edges.Skip(1), (from, to) => _speeds.TimeS(to) - _speeds.TimeS(from))];
        foreach ((int point, double waitS) in _halts.Skip(1).Where(halt => halt.Point > 0))
        {
            seconds[(int)((point - 1) * _grid.SpacingM / RoadGrid.SegmentM)] += waitS + 0.5;
        }

        return seconds;
    }

    private void Slow(double[] shares, double[] wantedS, double? evenTraffic)
    {
        for (int round = 0; evenTraffic is null && round < SegmentRounds; round++)
        {
            shares = [.. Seconds(shares).Select((seconds, segment) =>
                seconds > 0 ? Math.Clamp(shares[segment] * seconds / wantedS[segment], 0.01, 1) : 1)];
        }

        double Excess(double slowness) =>
            Seconds([.. shares.Select(share => Math.Min(share / slowness, 1))]).Sum() / wantedS.Sum() - 1;
        double excess = TrafficRoot.Find(Excess, guess: evenTraffic ?? 1, least: shares.Min());
        if (excess > 0)
        {
            // The stops alone take longer than the traffic allows, so their waits are cut.
            double kept = Math.Max(1 - excess * wantedS.Sum() / Math.Max(_halts.Sum(halt => halt.WaitS), 1), 0.05);
            _halts = [.. _halts.Select(halt => (halt.Point, kept * halt.WaitS))];
        }
    }

    private (SpeedTrace, double[]) Sample(double[] chargersM)
    {
        // For each halt: the rows in which the vehicle comes to rest there, and in which it leaves.
        int[] arrivals = new int[_halts.Length];
        int[] departures = new int[_halts.Length];
        double owedS = 0;
        for (int halt = 1; halt < _halts.Length; halt++)
        {
            double movingS = _speeds.TimeS(_halts[halt].Point) - _speeds.TimeS(_halts[halt - 1].Point);
            owedS += _halts[halt].WaitS;
            int waitS = (int)Math.Round(owedS);
            owedS -= waitS;
            arrivals[halt] = departures[halt - 1] + (int)Math.Ceiling(movingS);
            departures[halt] = arrivals[halt] + waitS;
        }

        double[] distanceM = new double[departures[^1] + 1];
        double[] speedMS = new double[distanceM.Length];
        for (int halt = 1; halt < _halts.Length; halt++)
        {
            Range moving = Math.Min(departures[halt - 1] + 1, arrivals[halt])..arrivals[halt];
            _speeds.Sample(_halts[halt - 1].Point, distanceM.AsSpan(moving), speedMS.AsSpan(moving));
            int point = _halts[halt].Point;
            double atM = point == _grid.LastPoint ? _road.LengthM : point * _grid.SpacingM;
            distanceM.AsSpan(arrivals[halt]..(departures[halt] + 1)).Fill(atM);
        }

        double ChargingTimeS(double atM) => departures[
            Enumerable.Range(0, _halts.Length).MinBy(halt => Math.Abs(_halts[halt].Point - _grid.PointAt(atM)))];
        return (_road.Trace(distanceM, speedMS), [.. chargersM.Select(ChargingTimeS)]);
    }
}
