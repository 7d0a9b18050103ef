namespace BatteryPlatform.Formats.Maps;

internal enum PointKind : byte
{
    Plain,
    Junction,
    Signal,
    Barrier,
}

/// <summary>A point of an edge's line, in units of 1e-7 degrees, and its distance from the one before.</summary>
internal readonly record struct RoadPoint(int LatE7, int LonE7, float StepM, PointKind Kind)
{
    public double Lat => LatE7 / 1e7;

    public double Lon => LonE7 / 1e7;
}

/// <summary>A road between two junctions. Edge e is the directed edge 2e from From to To, and 2e + 1 back.</summary>
internal readonly record struct RoadEdge
{
    public int From { get; init; }

    public int To { get; init; }

    /// <summary>Its first point.</summary>
    public int First { get; init; }

    public int Last { get; init; }

    /// <summary>The speed limit, or 0 where cars may not go.</summary>
    public float ForwardMS { get; init; }

    public float BackwardMS { get; init; }

    /// <summary>It is a tunnel or a bridge.</summary>
    public bool OffGround { get; init; }

    public int Tail(int directed) => directed % 2 == 0 ? From : To;

    public float SpeedMS(int directed) => directed % 2 == 0 ? ForwardMS : BackwardMS;
}

/// <summary>A run of directed edges that is banned, or is the only way on from its first.</summary>
internal sealed record Turn(int[] Edges, bool Only);

/// <summary>A charging station. What is not known is NaN.</summary>
internal readonly record struct Charger(
    double Lat, double Lon, double PowerKw, double PricePerKwh = double.NaN, double WaitS = 0);

/// <summary>A place on an edge. At counts the map's points, and lies between two of them.</summary>
internal readonly record struct Spot(int Edge, double At);

/// <summary>The roads that cars may use, and the public chargers, of one map.</summary>
internal sealed record RoadMap(RoadPoint[] Points, RoadEdge[] Edges, int Junctions, Charger[] Chargers, Turn[] Turns)
    : ISized
{
    public long Bytes => 16L * Points.Length + 30L * Edges.Length;

    public EdgeIndex Index => field ??= new EdgeIndex(this);

    public static RoadMap Read(Stream stream)
    {
        int[] counts = stream.ReadArray<int>();
        return new(
            stream.ReadArray<RoadPoint>(), stream.ReadArray<RoadEdge>(), counts[0], stream.ReadArray<Charger>(),
            [.. counts.Skip(1).Select(only => new Turn(stream.ReadArray<int>(), only == 1))]);
    }

    public void Write(Stream stream)
    {
        stream.WriteArray([Junctions, .. Turns.Select(turn => turn.Only ? 1 : 0)]);
        stream.WriteArray(Points);
        stream.WriteArray(Edges);
        stream.WriteArray(Chargers);
        Array.ForEach(Turns, turn => stream.WriteArray(turn.Edges));
    }

    public (double Lat, double Lon) PlaceAt(double at)
    {
        (RoadPoint before, RoadPoint after) = (Points[(int)at], Points[(int)Math.Ceiling(at)]);
        return (double.Lerp(before.Lat, after.Lat, at % 1), double.Lerp(before.Lon, after.Lon, at % 1));
    }

    /// <summary>Why a place is off the map, to follow the name of its key; or null if it is on it.</summary>
    public string? OffMap(GeoPoint place, double maxSnapM)
    {
        double distanceM = Index.Nearest(place.Lat, place.Lon).DistanceM;
        if (distanceM <= maxSnapM)
        {
            return null;
        }

        Box all = Index.Bounds;
        string way = Math.Abs(place.Lon) <= 90 && Index.Nearest(place.Lon, place.Lat).DistanceM <= maxSnapM
            ? $"Latitude comes first: did you mean [{place.Lon}, {place.Lat}]?"
            : $"The roads span latitude {all.South:F3} to {all.North:F3} and longitude {all.West:F3} to {all.East:F3}. "
                + "Move the point, or raise route.max_snap_m.";
        return $"is [{place.Lat}, {place.Lon}], which is off the map: the nearest road is {distanceM / 1000:0.#} km "
            + $"away. {way}";
    }
}
