namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>What the full model makes of a plan.</summary>
internal interface IReplay
{
    /// <summary>The state of charge for each row of the plan's path. It is NaN where the trip never came.</summary>
    double[] Soc { get; }

    /// <summary>For each stretch that was reached: how far it falls below the reserve, or the negative.</summary>
    IReadOnlyList<double> Lack { get; }

    Totals Totals { get; }

    IEnumerable<string> Warnings { get; }
}

/// <summary>Replays a plan.</summary>
/// <param name="plan">The plan.</param>
/// <param name="adjusts">Change its stops' targets to what the full model needs.</param>
/// <param name="cancel">Ends the simulation.</param>
internal delegate IReplay Replayer(Itinerary plan, bool adjusts, CancellationToken cancel);
