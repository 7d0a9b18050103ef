using System.Text;
using BatteryPlatform.Formats;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>Lays a path on a map out once for the plans that take the same roads and stop at the same places.</summary>
internal static class RecentPaths
{
    /// <summary>Enough for some hundred kilometres of mountain road.</summary>
    private const long MostBytes = 4 << 20;

    public static PlanPath Of(IInputFiles files, Course course, IReadOnlyList<Move> moves)
    {
        var way = new StringBuilder(course.Places);
        foreach (Move move in moves)
        {
            way.Append(' ').Append(move.Leg).Append(move.Site is null ? ':' : '+').Append(move.Link);
        }

        return files.Cached("paths", () => new RecentValues<PathKey, PlanPath>(MostBytes))
            .GetOrAdd(new PathKey(course.Pricing, way.ToString()), () => new PlanPath(course, moves));
    }

    /// <summary>A pricing belongs to one map, vehicle and weather, and is compared by reference.</summary>
    private sealed record PathKey(Pricing Pricing, string Way);
}
