using BatteryPlatform.Physics;

namespace BatteryPlatform.RoutePlanner.Metropolis;

/// <summary>How good a route is: by its shortfall of charge if it has one, and else by its objective.</summary>
internal readonly record struct Score(double Shortfall, double Objective)
{
    public bool Beats(Score other) => (Shortfall, Objective).CompareTo((other.Shortfall, other.Objective)) < 0;

    /// <summary>Metropolis' rule. A route that breaks the reserve replaces only one that breaks it by more.</summary>
    public bool Replaces(Score present, double temperature, SeededRandom random) => Shortfall + present.Shortfall > 0
        ? Shortfall <= present.Shortfall
        : Objective <= present.Objective || random.Uniform() < Math.Exp((present.Objective - Objective) / temperature);
}
