using BatteryPlatform.Physics;
using BatteryPlatform.RoutePlanner.Labeling;
using BatteryPlatform.RoutePlanner.Metropolis;
using BatteryPlatform.RoutePlanner.Milp;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.Tests.Routes;

/// <summary>The searches against each other and against brute force, on seeded random graphs.</summary>
public class SearchPropertyTests
{
    private const int Steps = 40;

    /// <summary>Every loss and knot is a whole number of steps, so a search over all levels is exact.</summary>
    [Fact]
    public void Labeling_with_any_charging_curves_agrees_with_a_search_over_every_level()
    {
        int withStops = 0;
        for (int seed = 0; seed < 400; seed++)
        {
            var random = new Random(seed);
            int[] heights = [.. Enumerable.Range(0, 8).Select(_ => random.Next(12))];
            Link[] links = [.. Pairs(random, 8, 20).Select(pair =>
                new Link(pair.Tail, pair.Head, random.NextDouble(), Drain.Step(1,
                    (heights[pair.Head] - heights[pair.Tail] + random.Next(1, 14)) / (double)Steps, 0.1)))];
            Site NewSite()
            {
                double[] levels = [0, .. Enumerable.Range(0, 4).Select(_ => random.Next(1, Steps + 1) / (double)Steps)
                    .Distinct().Order()];
                double seconds = 0;
                return new(new(levels, [.. levels.Select(level => seconds += level > 0 ? random.NextDouble() : 0)]),
                    0.2 * random.Next(2), 1, random.Next(2));
            }

            var network = new Network(new Position[8], links,
                Enumerable.Range(0, 4).ToDictionary(site => 2 * site, _ => new[] { NewSite() }));
            var journey = new Journey(network, [Leg(1, 7), Leg(7, 3)], random.Next(10, Steps) / (double)Steps, 0.1,
                HomePrice: seed % 3);
            List<Move>? moves = LabelingSearch.Run(journey, new JourneyBounds(journey), default).Moves;

            Assert.Equal(OverEveryLevel(journey), Objective(journey, moves), 1e-9);
            withStops += moves?.Count(move => move.Site is not null) > 1 ? 1 : 0;
        }

        Assert.InRange(withStops, 40, 400);
    }

    [Fact]
    public void Labeling_and_the_MILP_agree_with_enumeration_under_the_linear_constraint()
    {
        int bound = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            Link[] links = [.. Pairs(random, 9, 30).Select(pair => 0.3 * random.NextDouble() is var k
                ? new Link(pair.Tail, pair.Head, 0.35 - k + 0.1 * random.NextDouble(),
                Drain.Step(1 + 0.2 * k * (seed % 2), 1.1 * k, 0.2))
                : default)];
            var journey = new Journey(new Network(new Position[9], links, []), [Leg(0, 8)], 0.6, 0.2);
            double Enumerate(int node, double level, int seen) => node == 8 ? 0 : links
                .Where(link => link.Tail == node && (seen >> link.Head) % 2 == 0
                && link.Drain.Slope * level - link.Drain.Loss >= 0.2)
                .Select(link => link.Cost
                + Enumerate(link.Head, link.Drain.Slope * level - link.Drain.Loss, seen | 1 << link.Head))
                .DefaultIfEmpty(double.PositiveInfinity).Min();

            double best = Enumerate(0, 0.6, 1);
            Assert.Equal(best,
                Objective(journey, LabelingSearch.Run(journey, new JourneyBounds(journey), default).Moves), 1e-9);
            Assert.Equal(best, Objective(journey, BatteryProgram.Run(journey, default).Moves), 1e-9);
            bound += double.IsFinite(best)
                && best > new CostToGo(journey.Network, journey.Legs[0], 0).Whole().Weight + 1e-9 ? 1 : 0;
        }

        Assert.InRange(bound, 10, 150);
    }

    [Fact]
    public void The_Metropolis_rule_visits_Grannys_four_stops_in_their_shares()
    {
        (double[] seconds, double[] shares) = ([11025.14, 9906.79, 9788.00, 10076.00],
            [0.0011, 0.3083, 0.5583, 0.1323]);
        (var random, int[] visits, int present) = (new SeededRandom(1, "test"), new int[4], 0);
        for (int step = 0; step < 400_000; step++)
        {
            int other = (present + 1 + (int)(3 * random.Uniform())) % 4;
            visits[present = new Score(0, seconds[other]).Replaces(new Score(0, seconds[present]), 200, random)
                ? other
                : present]++;
        }

        Assert.All(shares.Zip(visits), pair => Assert.Equal(pair.First, pair.Second / 400_000.0, 0.004));
    }

    private static Link[] Leg(int from, int to) =>
        [new(Link.Outside, from, 0, Drain.None), new(to, Link.Outside, 0, Drain.None)];

    private static (int Tail, int Head)[] Pairs(Random random, int nodes, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => (random.Next(nodes), random.Next(nodes))).Where(pair =>
            pair.Item1 != pair.Item2)];

    private static double Objective(Journey journey, List<Move>? moves)
    {
        (double cost, double level) = (0, journey.Start);
        foreach (Move move in moves ?? [])
        {
            (cost, level) = (cost + journey.LinkOf(move).Cost, journey.LinkOf(move).Drain.After(level));
            Assert.True(level > journey.Floor - 1e-9);
            (cost, level) = move.Site is { } site
                ? (cost + site.Fixed + site.CostTo(move.ChargeTo) - site.CostTo(level), move.ChargeTo)
                : (cost, level);
        }

        return moves is null ? double.PositiveInfinity : cost - journey.HomePrice * level;
    }

    private static double OverEveryLevel(Journey journey)
    {
        var open = new PriorityQueue<(int Leg, int Node, int Level),
            double>([((0, Link.Outside, (int)Math.Round(Steps * journey.Start)), 0)]);
        (HashSet<(int, int, int)> seen, double best) = ([], double.PositiveInfinity);
        while (open.TryDequeue(out var state, out double cost))
        {
            (int leg, int node, double level) = (state.Leg, state.Node, state.Level / (double)Steps);
            best = leg == journey.Legs.Length ? Math.Min(best, cost - journey.HomePrice * level) : best;
            if (leg == journey.Legs.Length || !seen.Add(state))
            {
                continue;
            }

            open.EnqueueRange(journey.Network.Links.Concat(journey.Legs[leg]).Where(link =>
                link.Tail == node && level - link.Drain.Loss > 0.1 - 1e-9)
                .Select(link => ((leg + (link.Head < 0 ? 1 : 0), link.Head,
                Math.Min(state.Level - (int)Math.Round(Steps * link.Drain.Loss), Steps)), cost + link.Cost)));
            open.EnqueueRange(
                from site in journey.Network.Sites.GetValueOrDefault(node, [])
                from target in Enumerable.Range(0, (int)Math.Round(Steps * site.MostLevel) + 1)
                where target > state.Level
                select ((leg, node, target),
                    cost + site.Fixed + site.CostTo(target / (double)Steps) - site.CostTo(level)));
        }

        return best;
    }
}
