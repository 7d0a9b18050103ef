using BatteryPlatform.Formats;
using BatteryPlatform.RoutePlanner.Search;
using Google.OrTools.LinearSolver;

namespace BatteryPlatform.RoutePlanner.Milp;

/// <summary>
/// Scott et al.'s program: a path, and a level at each node that its link from the node before bounds.
/// </summary>
/// <remarks>
/// A large graph is first cut to the links that lie on nearly the best path. The cut is widened until the answer is
/// no worse than anything that it left out, so the answer is still proved.
/// </remarks>
internal static class BatteryProgram
{
    private const int SmallGraph = 2000;

    public static Found Run(Journey journey, CancellationToken cancel)
    {
        int stride = journey.Network.Nodes + 1;
        Arc[] all = [.. from leg in Enumerable.Range(0, journey.Legs.Length)
                        from number in Enumerable.Range(-journey.Legs[leg].Length,
                            journey.Legs[leg].Length + journey.Network.Links.Length)
                        let link = journey.LinkOf(new Move(leg, number))
                        where double.IsFinite(link.Cost) && link.Drain.Need + journey.Margin <= 1
                        select new Arc(leg * stride + link.Tail + 1,
                            leg * stride + (link.Head < 0 ? stride : link.Head + 1), new Move(leg, number), link)];
        int goal = journey.Legs.Length * stride;
        double price = journey.Network.LeastPerM(journey.HomePrice) >= 0 ? journey.HomePrice : double.NaN;
        double[] through = all.Length > SmallGraph && !double.IsNaN(price)
            ? Through(all, goal, price)
            : new double[all.Length];
        double[] sorted = [.. through.Where(double.IsFinite).Order().DefaultIfEmpty()];
        for (long kept = SmallGraph / 4; ; kept *= 2)
        {
            double widest = sorted[Math.Min(kept, sorted.Length - 1)];
            (List<Move>? moves, double objective) = Solve([.. all.Where((_, arc) => through[arc] <= widest)], goal,
                journey, cancel);
            if (widest == sorted[^1] || objective + price * journey.Start <= widest)
            {
                return new Found(moves, IsProved: true);
            }
        }
    }

    private static (List<Move>?, double Objective) Solve(
        Arc[] arcs, int goal, Journey journey, CancellationToken cancel)
    {
        using var program = new PathProgram([.. arcs.Select(arc => (arc.Tail, arc.Head))], 0, goal);
        double least = Math.Min(journey.Floor, journey.Start);
        Dictionary<int,
            Variable> levels = arcs.SelectMany(arc => new[] { arc.Tail, arc.Head }).Append(0).Append(goal).Distinct()
            .ToDictionary(node => node, node => program.Solver.MakeNumVar(least, node == 0 ? journey.Start : 1, ""));
        foreach ((Arc arc, Variable used) in arcs.Zip(program.Uses))
        {
            // The least M that frees an unused link. A larger one would let the solver's tolerance skip some drain.
            (Drain drain, Variable before, Variable after) = (arc.Link.Drain, levels[arc.Tail], levels[arc.Head]);
            double big = Math.Max(1 - (drain.Slope * least - drain.Loss), 0);
            program.Add(double.NegativeInfinity, big - drain.Loss, [(after, 1), (before, -drain.Slope), (used, big)]);
            if (drain.Need + journey.Margin > Math.Max((least + drain.Loss) / drain.Slope + Drain.Rounding, least))
            {
                program.Add(least, double.PositiveInfinity, [(before, 1), (used, least - drain.Need - journey.Margin)]);
            }

            if (drain.Top < Math.Min(drain.Slope - drain.Loss, 1) - Drain.Rounding)
            {
                program.Add(double.NegativeInfinity, 1, [(after, 1), (used, 1 - drain.Top)]);
            }
        }

        // The sum of those rows along any path. It adds no rule, but the relaxation is useless without it.
        program.Add(double.NegativeInfinity, journey.Start,
            [(levels[goal], 1), .. program.Uses.Zip(arcs, (used, arc) => (used, arc.Link.Drain.LeastLoss))]);
        double scale = 1
            / Math.Max(arcs.Select(arc => arc.Link.Weight(journey.HomePrice)).DefaultIfEmpty().Max(), 1e-300);
        List<int>? path = program.Solve(
            [(levels[goal], -scale * journey.HomePrice),
                .. program.Uses.Zip(arcs, (used, arc) => (used, scale * arc.Link.Cost))], cancel);
        return path is null
            ? (null, double.PositiveInfinity)
            : ([.. path.Select(arc => arcs[arc].Move)], program.Solver.Objective().Value() / scale);
    }

    /// <summary>For each arc, the least weight of a path through it.</summary>
    private static double[] Through(Arc[] arcs, int goal, double price)
    {
        double[] Weights(int source, Func<Arc, int> near, Func<Arc, int> far)
        {
            double[] least = [.. Enumerable.Repeat(double.PositiveInfinity, goal + 1)];
            (var adjacent, var open) = (new Adjacency(goal + 1, [.. arcs.Select(near)]), new Heap());
            for (open.Push(least[source] = 0, source); open.TryPop(out double weight, out int node);)
            {
                foreach (int arc in weight > least[node] ? [] : adjacent[node])
                {
                    if (weight + arcs[arc].Link.Weight(price) is var next
                        && next < least[far(arcs[arc])] - Drain.Rounding * price)
                    {
                        open.Push(least[far(arcs[arc])] = next, far(arcs[arc]));
                    }
                }
            }

            return least;
        }

        (double[] before, double[] after) = (Weights(0, arc => arc.Tail, arc => arc.Head),
            Weights(goal, arc => arc.Head, arc => arc.Tail));
        return [.. arcs.Select(arc => before[arc.Tail] + arc.Link.Weight(price) + after[arc.Head])];
    }

    /// <summary>A link in the copy of the graph that its leg has.</summary>
    private sealed record Arc(int Tail, int Head, Move Move, Link Link);
}
