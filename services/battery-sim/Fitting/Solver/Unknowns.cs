using BatteryPlatform.BatterySim.Fitting.Runs;

namespace BatteryPlatform.BatterySim.Fitting.Solver;

/// <summary>A belief about the unknowns: Σ factor·x is about <paramref name="Value"/>, or at least that.</summary>
/// <param name="Terms">The unknowns and their factors.</param>
/// <param name="Value">What the sum is expected to be.</param>
/// <param name="Deviation">How far from that it may well lie.</param>
/// <param name="IsFloor">Only a sum below the value costs anything.</param>
internal sealed record Prior((int Index, double Factor)[] Terms, double Value, double Deviation, bool IsFloor = false)
{
    public double Misfit(double[] x)
    {
        double sum = -Value;
        foreach ((int index, double factor) in Terms)
        {
            sum += factor * x[index];
        }

        return IsFloor && sum > 0 ? 0 : sum / Deviation;
    }
}

/// <summary>The numbers to fit, with their starting values and what is believed of them.</summary>
internal sealed class Unknowns
{
    private readonly List<(double Start, double Scale, Func<Run, bool> Affects)> _all = [];

    public List<Prior> Priors { get; } = [];

    public int Count => _all.Count;

    public double[] Start => [.. _all.Select(unknown => unknown.Start)];

    /// <param name="start">Its starting value.</param>
    /// <param name="scale">A large change in it. No step of the solver is larger.</param>
    /// <param name="affects">Says whether it can matter to a run.</param>
    /// <returns>Its index.</returns>
    public int Add(double start, double scale, Func<Run, bool> affects)
    {
        _all.Add((start, scale, affects));
        return Count - 1;
    }

    public double Scale(int index) => _all[index].Scale;

    public int[] Affecting(Run run) => [.. Enumerable.Range(0, Count).Where(index => _all[index].Affects(run))];
}
