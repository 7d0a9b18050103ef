using System.Text.Json;
using BatteryPlatform.Formats;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Roads;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>Roads, stops and targets that hold for a drive with average luck.</summary>
internal sealed record Outline(IReadOnlyList<Move> Moves, bool IsProved, long Labels, int Replans);

/// <summary>Plans a scenario's trip on a map.</summary>
/// <remarks>
/// Roads and stops are chosen for a drive with average luck, as nobody knows beforehand which signals will be red.
/// So all seeds share that work. The plan is then driven with the scenario's own seed, which gives its times, and
/// raises a target where that drive needs more. Only if that cannot keep the reserve is the seed's drive searched.
/// </remarks>
internal static class TripPlanner
{
    public static Planned Plan(
        RoadCourse roads, Course course, Scenario scenario, IInputFiles files, CancellationToken cancel)
    {
        RouteSettings route = scenario.Route!;
        Course Shortest()
        {
            RouteSettings byDistance = route with { Objective = RouteObjective.Distance };
            return RoadCourse.Load(files, scenario with { Route = byDistance })
                .Between(byDistance, roads.StartOf(scenario).Soc, warn: _ => { });
        }

        MapPlanner PlannerFor(long? seed, Course on) => new(roads, on, scenario, seed, files, cancel)
        {
            Shortest = Shortest,
        };

        if (scenario.Drive is null)
        {
            return PlannerFor(seed: null, course).Plan();
        }

        if (route.Algorithm == RouteAlgorithm.Metropolis || !route.Replan)
        {
            return PlannerFor(scenario.Seed, course).Plan();
        }

        string trip = JsonSerializer.Serialize(
            new { course.Journey.Start, route.From, route.Via, route.To, route.RoundTrip, route.Algorithm });
        Outline? outline = roads.Outline(trip, () => PlannerFor(seed: null, course).Outline());
        if (outline is not null && PlannerFor(scenario.Seed, course).Follow(outline) is { } followed)
        {
            return followed;
        }

        // A search sharpens its course's bounds. This one must not depend on whether this point made the outline.
        return PlannerFor(scenario.Seed, course.WithFreshBounds()).Plan();
    }
}
