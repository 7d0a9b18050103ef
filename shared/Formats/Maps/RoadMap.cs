using BatteryPlatform.Physics;

namespace BatteryPlatform.Formats.Maps;

/// <summary>A straight piece of road between two nodes.</summary>
/// <param name="From">A node.</param>
/// <param name="To">The next node of the way.</param>
/// <param name="ForwardMS">The speed limit in that direction, or 0 where cars may not go.</param>
/// <param name="BackwardMS">The same, in the other direction.</param>
/// <param name="OffGround">It is a tunnel or a bridge.</param>
internal readonly record struct RoadPiece(int From, int To, float ForwardMS, float BackwardMS, bool OffGround);

/// <summary>A charging station. Its power is null where the map states none.</summary>
internal sealed record Charger(double Lat, double Lon, double? PowerKw);

/// <summary>The roads that cars may use, and the public chargers, of one map.</summary>
internal sealed record RoadMap(double[] Lat, double[] Lon, RoadPiece[] Pieces, IReadOnlyList<Charger> Chargers) : ISized
{
    public long Bytes => 16L * Lat.Length + 20L * Pieces.Length;

    public double LengthM(in RoadPiece piece) =>
        Earth.DistanceM(Lat[piece.From], Lon[piece.From], Lat[piece.To], Lon[piece.To]);

    /// <summary>The nearest point of the pieces that <paramref name="usable"/> allows.</summary>
    /// <returns>The piece, the share of the way along it, and the distance to it.</returns>
    public (int Piece, double Share, double DistanceM) Nearest(
        double lat, double lon, Func<RoadPiece, bool>? usable = null)
    {
        // Near the place, the map is flat with longitude shrunk by the cosine of latitude.
        double shrink = double.CosPi(lat / 180);
        (int best, double bestShare, double bestSquare) = (-1, 0, double.PositiveInfinity);
        for (int index = 0; index < Pieces.Length; index++)
        {
            RoadPiece piece = Pieces[index];
            (double x, double y) = ((Lon[piece.From] - lon) * shrink, Lat[piece.From] - lat);
            (double dx, double dy) = ((Lon[piece.To] - lon) * shrink - x, Lat[piece.To] - lat - y);
            double share = Math.Clamp(-(x * dx + y * dy) / Math.Max(dx * dx + dy * dy, 1e-30), 0, 1);
            (x, y) = (x + share * dx, y + share * dy);
            if (x * x + y * y < bestSquare && usable?.Invoke(piece) != false)
            {
                (best, bestShare, bestSquare) = (index, share, x * x + y * y);
            }
        }

        if (best < 0)
        {
            return (best, 0, double.PositiveInfinity);
        }

        (int from, int to) = (Pieces[best].From, Pieces[best].To);
        return (best, bestShare, Earth.DistanceM(
            lat, lon, double.Lerp(Lat[from], Lat[to], bestShare), double.Lerp(Lon[from], Lon[to], bestShare)));
    }

    /// <summary>Why a place is off the map, to follow the name of its key; or null if it is on it.</summary>
    public string? OffMap(GeoPoint place, double maxSnapM)
    {
        double distanceM = Nearest(place.Lat, place.Lon).DistanceM;
        if (distanceM <= maxSnapM)
        {
            return null;
        }

        string way = Math.Abs(place.Lon) <= 90 && Nearest(place.Lon, place.Lat).DistanceM <= maxSnapM
            ? $"Latitude comes first: did you mean [{place.Lon}, {place.Lat}]?"
            : $"The roads span latitude {Lat.Min():F3} to {Lat.Max():F3} and longitude "
                + $"{Lon.Min():F3} to {Lon.Max():F3}. "
                + "Move the point, or raise route.max_snap_m.";
        return $"is [{place.Lat}, {place.Lon}], which is off the map: the nearest road is "
            + $"{distanceM / 1000:0.#} km away. {way}";
    }
}
