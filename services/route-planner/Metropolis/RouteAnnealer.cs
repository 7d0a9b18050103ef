using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Metropolis;

/// <summary>The case study's Metropolis search over routes and their stops, each scored by full simulation.</summary>
internal sealed class RouteAnnealer(Course course, Replayer replayer, long seed, CancellationToken cancel)
{
    /// <summary>The lines of this many trials are kept, each of about this many points, for a page to show.</summary>
    private const int DrawnTrials = 500, DrawnPoints = 150;

    private readonly SeededRandom _random = new(seed, "metropolis");

    public Planned Run(MetropolisSettings settings)
    {
        var proposals = new Proposals(course.Journey, _random);
        List<Move> present = proposals.Plain();
        (Itinerary Plan, Score Score) best = Try(present);
        Score score = best.Score;
        double first = settings.Temperature ?? Math.Max(0.02 * Math.Abs(score.Objective), 1e-300);
        List<(Score Score, bool Accepted, Score Best, double Temperature,
            string? Line)> trials = [(score, true, score, first, Line(best.Plan))];
        for (int iteration = 1; iteration <= settings.Iterations; iteration++)
        {
            cancel.ThrowIfCancellationRequested();
            double temperature = first
                * Math.Pow((settings.FinalTemperature ?? first) / first, (double)iteration / settings.Iterations);
            List<Move> moves = proposals.Change(present);
            (Itinerary? plan, Score tried) = moves.SequenceEqual(present)
                ? (null, score)
                : Try(proposals.Resolve(moves));
            bool accepted = tried.Replaces(score, temperature, _random);
            (present, score) = accepted ? (moves, tried) : (present, score);
            best = tried.Beats(best.Score) ? (plan!, tried) : best;
            trials.Add((tried, accepted, best.Score, temperature, iteration < DrawnTrials && plan is not null
                ? Line(plan)
                : null));
        }

        static double Feasible(Score score) => score.Shortfall > 0 ? double.NaN : score.Objective;
        return best.Score.Shortfall > 0
            ? throw PointException.Infeasible(
                $"None of the {trials.Count} routes that were tried keeps the reserve. Raise metropolis.iterations, "
                    + $"or use labeling, which can tell whether any does.")
            : new Planned(best.Plan, IsProved: false, 0, 0, new Table(trials.Count,
            [
                Column.Of("iteration", [.. trials.Select((_, index) => (double)index)]),
                Column.Of("objective", [.. trials.Select(trial => Feasible(trial.Score))]),
                Column.Of("shortfall_soc", [.. trials.Select(trial => trial.Score.Shortfall)]),
                Column.Of("accepted", [.. trials.Select(trial => trial.Accepted ? 1.0 : 0)]),
                Column.Of("best", [.. trials.Select(trial => Feasible(trial.Best))]),
                Column.Of("temperature", [.. trials.Select(trial => trial.Temperature)]),
                Column.OfText("polyline", [.. trials.Select(trial => trial.Line)]),
            ]));
    }

    private (Itinerary, Score) Try(List<Move> moves)
    {
        var plan = new Itinerary(course, moves, replayer, adjusts: true, cancel);

        // As in the labeling search, a little of the time breaks ties.
        (Totals totals, RouteObjective objective) = (plan.Replay.Totals, course.Pricing.Objective);
        double lacking = plan.Shortfall > 0 ? plan.Replay.Lack.Sum(lack => Math.Max(lack, 0)) : 0;
        return (plan, new Score(lacking,
            totals[objective] * (1 + (objective == RouteObjective.Time ? 0 : 1e-11 * totals.DurationS))));
    }

    private string? Line(Itinerary plan)
    {
        Place[] places = [course.Start, .. plan.Stretches.SelectMany(pieces => pieces).Select(piece => piece.End)];
        return course.Names is not null ? null : Polyline.Encode(
            places.Chunk(places.Length / DrawnPoints + 1).Select(few => few[0]).Append(places[^1]).Select(place =>
                (place.Lat, place.Lon)));
    }
}
