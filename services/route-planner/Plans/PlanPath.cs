using BatteryPlatform.Controllers.Driving;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>Where a plan goes and where it stops, whatever it charges. Plans may share one.</summary>
/// <remarks>It has a row for the start, one after each piece and one after each stop.</remarks>
internal sealed class PlanPath : ISized
{
    /// <summary>A piece, its columns and its share of the bends.</summary>
    private const int BytesPerRow = 200;

    private readonly Place _start;

    public PlanPath(Course course, IReadOnlyList<Move> moves)
    {
        _start = course.Start;
        List<int> stopRows = [];
        int rowsBefore = 1;
        foreach (Move move in moves)
        {
            course.AddPieces(move, Stretches[^1]);
            if (move.Site is Station)
            {
                stopRows.Add(rowsBefore + Stretches[^1].Count);
                rowsBefore = stopRows[^1] + 1;
                Stretches.Add([]);
            }
        }

        Rows = rowsBefore + Stretches[^1].Count;
        StopRows = [.. stopRows];
        DistanceM = Column(piece => piece.LengthM);
        HeightM = Column(piece => piece.End.HeightM);
        for (int row = 1; row < Rows; row++)
        {
            DistanceM[row] += DistanceM[row - 1];
            AscentM += Math.Max(HeightM[row] - HeightM[row - 1], 0);
        }
    }

    /// <summary>The pieces before each stop, and after the last.</summary>
    public List<List<Piece>> Stretches { get; } = [[]];

    public int Rows { get; }

    /// <summary>The row after each stop. The one before it is the arrival.</summary>
    public int[] StopRows { get; }

    public double[] DistanceM { get; }

    public double[] HeightM { get; }

    public double AscentM { get; }

    /// <summary>On a map: the columns that describe the road.</summary>
    public Table RoadTable => field ??= RouteTables.Road(this);

    public RouteRoad Road => field ??= new RouteRoad(RoadTable, AtStops(DistanceM));

    public long Bytes => (long)BytesPerRow * Rows;

    /// <summary>A value of the piece that ends at each row. The start and the stops are pieces of no length.</summary>
    public T[] Column<T>(Func<Piece, T> pick)
    {
        var column = new T[Rows];
        int row = 0;
        Place place = _start;
        foreach (List<Piece> pieces in Stretches)
        {
            column[row++] = pick(new Piece(0, 0, 0, place));
            foreach (Piece piece in pieces)
            {
                column[row++] = pick(piece);
            }

            place = pieces.Count > 0 ? pieces[^1].End : place;
        }

        return column;
    }

    /// <summary>A value of the piece that begins at each row, and 0 for the last.</summary>
    public double[] Onward(Func<Piece, double> pick) => [.. Column(pick).AsSpan(1), 0];

    public T[] AtStops<T>(T[] column) => Array.ConvertAll(StopRows, row => column[row]);
}
