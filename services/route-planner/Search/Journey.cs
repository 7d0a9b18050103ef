namespace BatteryPlatform.RoutePlanner.Search;

/// <summary>One trip to plan.</summary>
/// <param name="Network">The graph.</param>
/// <param name="Legs">For each stretch between two places to visit, the links that join its ends to the graph.</param>
/// <param name="Start">The battery's level at the start.</param>
/// <param name="Floor">The reserve, as the links' drains have it.</param>
/// <param name="HomePrice">What the objective gains for each unit of charge that is left at the end.</param>
internal sealed record Journey(Network Network, Link[][] Legs, double Start, double Floor, double HomePrice = 0)
{
    /// <summary>What is kept on top of the reserve.</summary>
    public double Margin { get; init; }

    /// <summary>The least level at some nodes, where the labeling search is to keep more than the reserve.</summary>
    public IReadOnlyDictionary<int, double>? Needs { get; init; }

    public Link LinkOf(Move move) => move.Link >= 0 ? Network.Links[move.Link] : Legs[move.Leg][~move.Link];

    /// <summary>The numbers of a leg's own links that leave a node, or its start.</summary>
    public ILookup<int, int> OwnLinksOut(int leg) =>
        Legs[leg].Index().ToLookup(pair => pair.Item.Tail, pair => ~pair.Index);
}

/// <summary>
/// One link of a plan: the network's, or by its complement the leg's own. A stop may follow at its head.
/// </summary>
internal readonly record struct Move(int Leg, int Link, Site? Site = null, double ChargeTo = 0);

/// <summary>A search's answer.</summary>
/// <param name="Moves">The plan, or null if there is none.</param>
/// <param name="IsProved">No better plan exists, in the search's model.</param>
/// <param name="Labels">The number of labels that were made.</param>
internal sealed record Found(List<Move>? Moves, bool IsProved, long Labels = 0);
