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
        : this(course, moves, new PlanPath(course, moves), replayer, adjusts, cancel)
    {
    }

    /// <summary>The same, for moves whose path is known.</summary>
    public Itinerary(Course course, IReadOnlyList<Move> moves, PlanPath path, Replayer replayer, bool adjusts,
        CancellationToken cancel)
    {
        Course = course;
        Moves = moves;
        Path = path;
        _pricing = course.Pricing;
        List<(Station, double)> stops = [];
        foreach (Move move in moves)
        {
            if (move.Site is Station station)
            {
                // A vehicle on a map may charge beyond its curve, which is that of one temperature.
                double mostLevel = course.Names is null ? 1 : station.MostLevel;
                stops.Add((station, _pricing.Battery.Soc(Math.Min(move.ChargeTo, mostLevel))));
            }
        }

        Stops = [.. stops];
        Replay = replayer(this, adjusts, cancel);
    }

    public Course Course { get; }

    public IReadOnlyList<Move> Moves { get; }

    public PlanPath Path { get; }

    public List<List<Piece>> Stretches => Path.Stretches;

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
        double atM = stretch == 0 ? 0 : Path.DistanceM[Path.StopRows[stretch - 1]];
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

    /// <summary>The plan in the search's model.</summary>
    public Schedule Forecast()
    {
        PlanningBattery battery = _pricing.Battery;
        double[] timeS = new double[Path.Rows];
        double[] soc = new double[Path.Rows];
        double[] chargingS = new double[Stops.Length];
        double level = Course.Journey.Start;
        var totals = new Totals { DistanceM = Path.DistanceM[^1] };
        double boughtKwh = 0;
        int row = 0;
        void AddRow()
        {
            timeS[row] = totals.DurationS;
            soc[row] = battery.Soc(level);
            row++;
        }

        AddRow();
        foreach ((int stretch, List<Piece> pieces) in Stretches.Index())
        {
            foreach (Piece piece in pieces)
            {
                double cellA = battery.CellA(piece.PowerW);
                level = battery.Step(piece.PowerW, piece.Seconds, cellA, 0).After(level);
                totals.DurationS += piece.Seconds;
                totals.Cost += piece.Fee;
                totals.Wear += _pricing.Wear(cellA, piece.Seconds);
                AddRow();
            }

            if (stretch < Stops.Length)
            {
                (Station station, double targetSoc) = Stops[stretch];
                double target = Math.Max(battery.Level(targetSoc), level);
                double kwh = (target - level) * battery.FullKwh;
                chargingS[stretch] = station.Exact.SecondsTo(target) - station.Exact.SecondsTo(level);
                double seconds = station.IdleS + chargingS[stretch];
                totals.DurationS += seconds;
                totals.Wear += _pricing.WearPerS * seconds;
                totals.Cost += kwh * station.PricePerKwh;
                boughtKwh += kwh;
                level = target;
                AddRow();
            }
        }

        return new Schedule(timeS, soc, chargingS, Close(totals, boughtKwh, level));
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
}
