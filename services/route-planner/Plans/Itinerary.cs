using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>A plan piece by piece, with what the search's model and the full cell each make of it.</summary>
internal sealed class Itinerary
{
    /// <summary>The full cell keeps the reserve if it falls short by no more than this.</summary>
    public const double SocTolerance = 1e-6;

    private const int MaxTopUps = 6;

    private readonly Pricing _pricing;

    /// <param name="course">The course.</param>
    /// <param name="moves">The plan.</param>
    /// <param name="battery">The battery as it starts.</param>
    /// <param name="topsUp">Charge more at a stop if the full cell would break the reserve after it.</param>
    /// <param name="cancel">Ends the simulation.</param>
    public Itinerary(Course course, IReadOnlyList<Move> moves, Battery battery, bool topsUp, CancellationToken cancel)
    {
        (Course, _pricing) = (course, course.Pricing);
        List<(Station, double)> stops = [];
        foreach (Move move in moves)
        {
            course.AddPieces(move, Stretches[^1]);
            if (move.Site is Station station)
            {
                stops.Add((station, _pricing.Battery.Soc(Math.Min(move.ChargeTo, station.MostLevel))));
                Stretches.Add([]);
            }
        }

        Stops = [.. stops];
        Replay = new Replay(this, battery, cancel);
        for (int round = 0; topsUp && round < MaxTopUps && TopUp(); round++)
        {
            Replay = new Replay(this, battery, cancel);
        }
    }

    public Course Course { get; }

    /// <summary>The pieces before each stop, and after the last.</summary>
    public List<List<Piece>> Stretches { get; } = [[]];

    public (Station Station, double TargetSoc)[] Stops { get; }

    public Replay Replay { get; }

    public double ReserveSoc => _pricing.Battery.Soc(_pricing.Floor);

    /// <summary>How far the full cell falls below the reserve, or 0.</summary>
    public double Shortfall => ReserveSoc - Replay.LowestSoc.Min() is > SocTolerance and var lacking ? lacking : 0;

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

    private bool TopUp()
    {
        bool raised = false;
        for (int stop = 0; stop < Stops.Length; stop++)
        {
            if (ReserveSoc - Replay.LowestSoc[stop + 1] is > SocTolerance and var lacking
                && Stops[stop].TargetSoc + lacking < 1)
            {
                (Stops[stop].TargetSoc, raised) = (Math.Max(Stops[stop].TargetSoc, Replay.LeavingSoc[stop]) + lacking
                    + 10 * SocTolerance, true);
            }
        }

        return raised;
    }

    /// <summary>The state after a piece, or after a stop at a station.</summary>
    public readonly record struct Row(double DistanceM, double TimeS, double Soc, Piece Piece, Station? Station);
}
