using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>A plan piece by piece, with what the search's model and the full one each make of it.</summary>
internal sealed class Itinerary
{
    /// <summary>The full model keeps the reserve if it falls short by no more than this.</summary>
    public const double SocTolerance = 1e-6;

    private readonly Pricing _pricing;

    /// <param name="course">The course.</param>
    /// <param name="moves">The plan.</param>
    /// <param name="replayer">The full model.</param>
    /// <param name="adjusts">Change the stops' targets to what the full model needs.</param>
    /// <param name="cancel">Ends the simulation.</param>
    public Itinerary(
        Course course, IReadOnlyList<Move> moves, Replayer replayer, bool adjusts, CancellationToken cancel)
    {
        Course = course;
        Moves = moves;
        _pricing = course.Pricing;
        List<(Station, double)> stops = [];
        foreach (Move move in moves)
        {
            course.AddPieces(move, Stretches[^1]);
            if (move.Site is Station station)
            {
                // A vehicle on a map may charge beyond its curve, which is that of one temperature.
                double mostLevel = course.Names is null ? 1 : station.MostLevel;
                stops.Add((station, _pricing.Battery.Soc(Math.Min(move.ChargeTo, mostLevel))));
                Stretches.Add([]);
            }
        }

        Stops = [.. stops];
        Replay = replayer(this, adjusts, cancel);
    }

    public Course Course { get; }

    public IReadOnlyList<Move> Moves { get; }

    /// <summary>The pieces before each stop, and after the last.</summary>
    public List<List<Piece>> Stretches { get; } = [[]];

    public (Station Station, double TargetSoc)[] Stops { get; }

    public IReplay Replay { get; }

    public double ReserveSoc => _pricing.Battery.Soc(_pricing.Floor);

    /// <summary>How far the full model falls below the reserve, or 0.</summary>
    public double Shortfall => Replay.Lack.Max() is > SocTolerance and var lacking ? lacking : 0;

    /// <summary>How far the level falls on a stretch, at its lowest, in the search's model.</summary>
    /// <param name="stretch">The stretch.</param>
    /// <param name="fromLevel">The level at its start.</param>
    /// <param name="untilM">Only the trip up to this distance counts.</param>
    public double Drop(int stretch, double fromLevel, double untilM = double.PositiveInfinity)
    {
        PlanningBattery battery = _pricing.Battery;
        double level = fromLevel;
        double lowest = fromLevel;
        double atM = Stretches.Take(stretch).Sum(pieces => pieces.Sum(piece => piece.LengthM));
        foreach (Piece piece in Stretches[stretch])
        {
            atM += piece.LengthM;
            if (atM > untilM)
            {
                break;
            }

            level = battery.Step(piece.PowerW, piece.Seconds, battery.CellA(piece.PowerW), 0).After(level);
            lowest = Math.Min(lowest, level);
        }

        return fromLevel - lowest;
    }

    /// <summary>The last node up to a distance, and the search's level there if no stop comes before.</summary>
    /// <returns>Null on the way to the first node.</returns>
    public (int Node, double Level)? JunctionBefore(double distanceM)
    {
        (int Node, double Level)? last = null;
        double level = Course.Journey.Start;
        List<Piece> pieces = [];
        foreach (Move move in Moves)
        {
            pieces.Clear();
            Course.AddPieces(move, pieces);
            distanceM -= pieces.Sum(piece => piece.LengthM);
            if (distanceM < 0)
            {
                break;
            }

            Link link = Course.Journey.LinkOf(move);
            level = link.Drain.After(level);
            last = link.Head == Link.Outside ? last : (link.Head, level);
        }

        return last;
    }

    /// <summary>The search's model at the start, after each piece and after each stop.</summary>
    public (List<Row> Rows, Totals Totals) Forecast()
    {
        PlanningBattery battery = _pricing.Battery;
        (double level, Totals totals, double boughtKwh) = (Course.Journey.Start, default, 0);
        List<Row> rows = [new(0, 0, battery.Soc(level), new Piece(0, 0, 0, Course.Start), null)];
        foreach ((int stretch, List<Piece> pieces) in Stretches.Index())
        {
            foreach (Piece piece in pieces)
            {
                double cellA = battery.CellA(piece.PowerW);
                level = battery.Step(piece.PowerW, piece.Seconds, cellA, 0).After(level);
                totals = new(totals.DistanceM + piece.LengthM, totals.DurationS + piece.Seconds, 0,
                    totals.Cost + piece.Fee, totals.Wear + _pricing.Wear(cellA, piece.Seconds));
                rows.Add(new(totals.DistanceM, totals.DurationS, battery.Soc(level), piece, null));
            }

            if (Stops.ElementAtOrDefault(stretch) is ({ } station, var targetSoc))
            {
                double target = Math.Max(battery.Level(targetSoc), level);
                (double seconds, double kwh) = (station.IdleS + station.Exact.SecondsTo(target)
                    - station.Exact.SecondsTo(level), (target - level) * battery.FullKwh);
                (totals.DurationS, totals.Wear) = (totals.DurationS + seconds,
                    totals.Wear + _pricing.WearPerS * seconds);
                (totals.Cost, boughtKwh, level) = (totals.Cost + kwh * station.PricePerKwh, boughtKwh + kwh, target);
                rows.Add(new(totals.DistanceM, totals.DurationS, battery.Soc(level),
                    new Piece(0, seconds, 0, rows[^1].Piece.End), station));
            }
        }

        return (rows, Close(totals, boughtKwh, level));
    }

    /// <summary>Adds the energy, and the refill at home.</summary>
    public Totals Close(Totals totals, double boughtKwh, double finalLevel)
    {
        double refillKwh = (Course.Journey.Start - finalLevel) * _pricing.Battery.FullKwh;
        return totals with
        {
            EnergyWh = 1000 * (boughtKwh + refillKwh),
            Cost = totals.Cost + refillKwh * _pricing.HomePricePerKwh
        };
    }

    /// <summary>The state after a piece, or after a stop at a station.</summary>
    public readonly record struct Row(double DistanceM, double TimeS, double Soc, Piece Piece, Station? Station);
}
