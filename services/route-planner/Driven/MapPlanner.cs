using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Formats;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.RoutePlanner.Labeling;
using BatteryPlatform.RoutePlanner.Metropolis;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Roads;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>Searches a map in the reduced model, drives the answer, and corrects the search by it.</summary>
/// <remarks>
/// The search may be wrong in three ways that matter. A leg takes more or less charge than it thought, which margins
/// make up for. The pack reaches the chargers warmer or colder, which gives other curves. And a cold pack that is
/// nearly empty makes the vehicle crawl, which a cushion above the reserve avoids.
/// </remarks>
internal sealed class MapPlanner
{
    private const int MaxSearches = 8;

    /// <summary>The search is run again if a leg's charge was this far out, or the pack's temperature.</summary>
    private const double NoticeableLevel = 0.03, NoticeableK = 7.5;

    /// <summary>The shortest route is tried if the search's energy, cost or wear was out by this share.</summary>
    private const double NoticeableShare = 0.2;

    /// <summary>A cushion is tried, in steps, if the vehicle loses this share of its time to its limits.</summary>
    private const double NoticeableSlowing = 0.01, CushionStepSoc = 0.05, MostCushionSoc = 0.3;

    private readonly RoadCourse _roads;
    private readonly Course _course;
    private readonly Scenario _scenario;
    private readonly RouteSettings _route;
    private readonly long? _seed;
    private readonly Strategy _strategy;
    private readonly IInputFiles _files;
    private readonly CancellationToken _cancel;
    private readonly Dictionary<Network, JourneyBounds> _bounds = [];

    /// <summary>Of the plans that broke the reserve, the one that came nearest.</summary>
    private Itinerary? _nearestMiss;
    private long _labels;
    private int _searches;

    /// <summary>A planner for the drive of one seed, or without a seed for a drive with average luck.</summary>
    public MapPlanner(
        RoadCourse roads, Course course, Scenario scenario, long? seed, IInputFiles files, CancellationToken cancel)
    {
        _seed = seed;
        _roads = roads;
        _course = course;
        _scenario = RoadVehicle.AsPlanned(scenario);
        _route = scenario.Route!;
        _files = files;
        _cancel = cancel;
        Battery battery = course.Pricing.Battery.Battery with { Start = roads.StartOf(scenario) };
        _strategy = new Strategy(RoadVehicle.ModelOf(_scenario, battery), _scenario.Charge ?? new(), files);
    }

    /// <summary>Makes the same trip's course for the objective distance.</summary>
    public required Func<Course> Shortest { get; init; }

    private Journey Journey => _course.Journey;

    public Planned Plan()
    {
        if (!_course.Bounds.IsConnected)
        {
            throw PointException.Infeasible("No road that a car may use leads from the start to the goal.");
        }

        if (_route.Algorithm == RouteAlgorithm.Metropolis)
        {
            var annealer = new RouteAnnealer(_course, ReplayerFor(Journey.Floor, 0), _scenario.Seed, _cancel);
            return annealer.Run(_route.Metropolis ?? new());
        }

        return Best() ?? throw NoPlan.Explain(_course, _strategy, _route, _nearestMiss, _roads.HasChargers, _cancel);
    }

    /// <returns>Null if no plan was found.</returns>
    public Outline? Outline()
    {
        if (!_course.Bounds.IsConnected || Best() is not { } planned)
        {
            return null;
        }

        return new Outline(WithTargets(planned.Itinerary), planned.IsProved, planned.Labels, planned.Replans);
    }

    /// <returns>Null if raising the outline's targets cannot keep the reserve.</returns>
    public Planned? Follow(Outline outline)
    {
        IReplay Replay(Itinerary plan, bool adjusts, CancellationToken cancel) =>
            new StopTargets(plan, DriveOf(plan), cushionSoc: 0, cancel).Raised(_strategy);

        Itinerary plan = Driven(outline.Moves, Replay, adjusts: true);
        return plan.Shortfall == 0 ? new Planned(plan, outline.IsProved, outline.Labels, outline.Replans) : null;
    }

    private Planned? Best()
    {
        var guess = new Correction(default, _roads.ArrivalC(_strategy.Model.Battery.Start.Soc), CushionSoc: 0);
        if ((Feasible(guess) ?? Hopeful(guess) ?? ChargedBeforeStranding(guess)) is not { } best)
        {
            return null;
        }

        if (_route.Replan)
        {
            best = OrShortest(WithoutCrawling(Recalibrated(best)));
        }

        bool isProved = Planner.IsProved(best.Found, best.Plan, _route.Algorithm);
        return new Planned(best.Plan, isProved, _labels, Replans: _searches - 1);
    }

    /// <summary>The search may be too cautious for a trip that can only just be made.</summary>
    private Candidate? Hopeful(Correction guess) => _route.Replan && _nearestMiss is null
        ? Feasible(guess with { Margins = Margins.Hopeful(Journey) })
        : null;

    /// <summary>
    /// A cold pack may fail at a place where it has more charge than it had earlier, as after a pass. No margin can
    /// tell the search that, so it is asked for more charge at that very place.
    /// </summary>
    private Candidate? ChargedBeforeStranding(Correction guess)
    {
        Dictionary<int, double> needs = [];
        Itinerary? miss = _nearestMiss;
        for (int search = 0; search < MaxSearches && _route.Algorithm == RouteAlgorithm.Labeling; search++)
        {
            if (miss?.Replay is not DrivenReplay { Trip: { IsStranded: true, Leg: 0 } trip }
                || miss.JunctionBefore(trip.DistanceM) is not (int node, double level))
            {
                return null;
            }

            needs[node] = level + CushionStepSoc;
            Candidate? candidate = Try(guess with { Needs = new Dictionary<int, double>(needs) });
            if (candidate is null || candidate.Plan.Shortfall == 0)
            {
                return candidate;
            }

            miss = candidate.Plan;
        }

        return null;
    }

    private Candidate Recalibrated(Candidate best)
    {
        if (best.Plan.Stops.Length == 0 && !best.DroppedStop)
        {
            return best;
        }

        var measured = Margins.Measured(best.Plan, best.Trip);
        double arrivalC = best.Trip.Sessions.Select(session => session.Start.BatteryC)
            .DefaultIfEmpty(best.Correction.ArrivalC).Average();
        Correction corrected = best.Correction with { Margins = measured, ArrivalC = arrivalC };
        bool wasWrong = best.DroppedStop || Math.Abs(arrivalC - best.Correction.ArrivalC) > NoticeableK
            || measured.Distance(best.Correction.Margins) > NoticeableLevel;
        return wasWrong ? Better(best, Feasible(corrected)) : best;
    }

    private Candidate WithoutCrawling(Candidate best)
    {
        while (_course.Pricing.Objective == RouteObjective.Time && best.Correction.CushionSoc < MostCushionSoc
            && Journey.Network.Sites.Count > 0 && best.Trip.SlowedS > NoticeableSlowing * best.Objective)
        {
            Correction cushioned = best.Correction with { CushionSoc = best.Correction.CushionSoc + CushionStepSoc };
            Candidate better = Better(best, Feasible(cushioned));
            if (ReferenceEquals(better, best))
            {
                break;
            }

            best = better;
        }

        return best;
    }

    /// <summary>
    /// A full or cold pack refuses the recuperation that the search has counted on, and for which it may have taken a
    /// detour. Where the search was that far out, the shortest route is driven too.
    /// </summary>
    private Candidate OrShortest(Candidate best)
    {
        RouteObjective objective = _course.Pricing.Objective;
        double error = Math.Abs(best.Plan.Forecast().Totals[objective] - best.Objective);
        if (objective is RouteObjective.Time or RouteObjective.Distance || _route.Algorithm != RouteAlgorithm.Labeling
            || error <= NoticeableShare * Math.Abs(best.Objective))
        {
            return best;
        }

        Course shortest = Shortest();
        Found found = Planner.Search(shortest.Journey, shortest.Bounds, _route.Algorithm, _cancel);
        if (found.Moves is null)
        {
            return best;
        }

        Itinerary plan = Driven(found.Moves, ReplayerFor(Journey.Floor, 0), adjusts: true);
        var candidate = new Candidate(plan, found with { IsProved = false }, best.Correction);
        return plan.Shortfall == 0 ? Better(best, candidate) : best;
    }

    private static Candidate Better(Candidate best, Candidate? other) =>
        other is not null && other.Objective < best.Objective ? other : best;

    /// <summary>Raises the margins until a plan keeps the reserve when it is driven.</summary>
    private Candidate? Feasible(Correction correction)
    {
        Margins? least = null;
        for (int search = 0; search < MaxSearches; search++)
        {
            if (Try(correction) is not { } candidate)
            {
                if (least is null)
                {
                    return null;
                }

                correction = correction with { Margins = least.Value };
                least = null;
                continue;
            }

            if (candidate.Plan.Shortfall == 0 || !_route.Replan)
            {
                return candidate;
            }

            if (_nearestMiss is null || candidate.Plan.Shortfall < _nearestMiss.Shortfall)
            {
                _nearestMiss = candidate.Plan;
            }

            (Margins likely, least) = correction.Margins.RulingOut(candidate.Plan);
            correction = correction with { Margins = likely };
        }

        return null;
    }

    private Candidate? Try(Correction correction)
    {
        // The cushion need not hold before the first stop, where no stop could provide it.
        Margins margins = correction.Margins with { Later = correction.Margins.Later + correction.CushionSoc };
        Journey journey = margins.AppliedTo(Journey) with
        {
            Network = _roads.NetworkAt(correction.ArrivalC),
            Needs = correction.Needs,
        };
        Found found = Planner.Search(journey, BoundsOn(journey.Network), _route.Algorithm, _cancel);
        _labels += found.Labels;
        _searches++;
        if (found.Moves is null)
        {
            return null;
        }

        Replayer replayer = ReplayerFor(journey.Floor + journey.Margin, correction.CushionSoc);
        var candidate = new Candidate(Driven(found.Moves, replayer, _route.Replan), found, correction);
        if (!_route.Replan || WithoutIdleStops(candidate) is not { } fewer)
        {
            return candidate;
        }

        Itinerary shorter = Driven(fewer, replayer, adjusts: true);
        return shorter.Shortfall == 0 ? candidate with { Plan = shorter, DroppedStop = true } : candidate;
    }

    private JourneyBounds BoundsOn(Network network)
    {
        if (!_bounds.TryGetValue(network, out JourneyBounds? bounds))
        {
            bounds = network == Journey.Network
                ? _course.Bounds
                : new JourneyBounds(Journey with { Network = network });
            _bounds[network] = bounds;
        }

        return bounds;
    }

    /// <returns>The plan without the stops that turned out to charge nothing, or null if there are none.</returns>
    private List<Move>? WithoutIdleStops(Candidate candidate)
    {
        List<Session> sessions = candidate.Trip.Sessions;
        if (candidate.Plan.Shortfall > 0 || sessions.TrueForAll(session => session.DurationS > 0))
        {
            return null;
        }

        List<Move> moves = WithTargets(candidate.Plan);
        foreach ((int move, Session session) in StopsOf(moves).Zip(sessions))
        {
            if (session.DurationS == 0)
            {
                moves[move] = moves[move] with { Site = null, ChargeTo = 0 };
            }
        }

        return moves;
    }

    /// <summary>A plan's moves, with the targets that driving it has given.</summary>
    private List<Move> WithTargets(Itinerary plan)
    {
        List<Move> moves = [.. plan.Moves];
        foreach ((int stop, int move) in StopsOf(moves).Index())
        {
            moves[move] = moves[move] with { ChargeTo = _course.Pricing.Battery.Level(plan.Stops[stop].TargetSoc) };
        }

        return moves;
    }

    private static int[] StopsOf(List<Move> moves) =>
        [.. Enumerable.Range(0, moves.Count).Where(move => moves[move].Site is not null)];

    private Itinerary Driven(IReadOnlyList<Move> moves, Replayer replayer, bool adjusts) =>
        new(_course, moves, RecentPaths.Of(_files, _course, moves), replayer, adjusts, _cancel);

    private PlannedDrive DriveOf(Itinerary plan) => new(plan.Path.Road, _scenario, _seed, _files);

    private Replayer ReplayerFor(double searchFloor, double cushionSoc) => (plan, adjusts, cancel) =>
    {
        var targets = new StopTargets(plan, DriveOf(plan), cushionSoc, cancel);
        return adjusts ? targets.Fitted(_strategy, searchFloor) : targets.AsSearched(_strategy);
    };

    /// <summary>What the search is told of the trip, beyond its own model.</summary>
    private sealed record Correction(
        Margins Margins, double ArrivalC, double CushionSoc, IReadOnlyDictionary<int, double>? Needs = null);

    private sealed record Candidate(Itinerary Plan, Found Found, Correction Correction)
    {
        /// <summary>The search planned a stop that the vehicle does not need.</summary>
        public bool DroppedStop { get; init; }

        public Trip Trip => ((DrivenReplay)Plan.Replay).Trip;

        public double Objective => Plan.Replay.Totals[Plan.Course.Pricing.Objective];
    }
}
