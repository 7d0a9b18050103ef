using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>Runs experiments, one in each lane of the processor's widest vectors.</summary>
internal static class Simulator
{
    /// <summary>
    /// Enough vectors to keep the processor busy, and few enough that a block stays in its first cache.
    /// </summary>
    private const int BlockLanes = 64;

    /// <summary>Packs with a spread bring their own cells to a block, so fewer of them go in one.</summary>
    private const int BlockCells = 512;

    public static int WidestBits =>
        Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <summary>Runs one experiment, and throws its failure if it has one.</summary>
    public static Experiment Run(Experiment experiment, CancellationToken cancel = default)
    {
        Run([experiment], cancel);
        return experiment.Failure is null ? experiment : throw experiment.Failure;
    }

    /// <param name="experiments">They may differ in anything; those of one shape run side by side.</param>
    /// <param name="cancel">Polled at every step.</param>
    /// <param name="bits">The vector width: 64, 128, 256, 512 or 1024. It has no effect on the results.</param>
    /// <param name="mostSteps">An experiment that needs more steps than this fails.</param>
    /// <returns>The steps that were taken, for each cell that is simulated on its own.</returns>
    public static long Run(
        IReadOnlyList<Experiment> experiments,
        CancellationToken cancel,
        int? bits = null,
        long mostSteps = long.MaxValue)
    {
        var groups = new Dictionary<(string, Integrator, int, double), List<Experiment>>();
        foreach (Experiment experiment in experiments)
        {
            Battery battery = experiment.Battery;
            (int series, double parallel) = battery.Spread is null ? (0, 0) : (battery.Series, battery.Parallel);
            var shape = (battery.Cell.Shape, experiment.Integrator, series, parallel);
            (CollectionsMarshal.GetValueRefOrAddDefault(groups, shape, out _) ??= []).Add(experiment);
        }

        long steps = 0;
        foreach (List<Experiment> group in groups.Values)
        {
            int width = bits ?? BitsFor(group);
            Func<List<Experiment>, long, CancellationToken, long> run = width switch
            {
                1024 => RunGroup<Lanes1024>,
                512 => RunGroup<Lanes512>,
                256 => RunGroup<Lanes256>,
                128 => RunGroup<Lanes128>,
                _ => RunGroup<Scalar>,
            };
            steps += run(group, mostSteps, cancel);
        }

        return steps;
    }

    /// <summary>Vectors go in twos where whole blocks can be filled.</summary>
    private static int BitsFor(List<Experiment> group)
    {
        if (group.Count == 1)
        {
            return 64;
        }

        return WidestBits == 512 && group.Count >= BlockLanes && group[0].Battery.Spread is null ? 1024 : WidestBits;
    }

    private static long RunGroup<T>(List<Experiment> group, long mostSteps, CancellationToken cancel)
        where T : unmanaged, ILanes<T>
    {
        Battery battery = group[0].Battery;
        int packs = battery.Spread is null ? BlockLanes : (int)(BlockCells / (battery.Series * battery.Parallel));
        int lanes = Math.Min(Math.Clamp(packs / T.Count * T.Count, T.Count, BlockLanes), group.Count);
        using var block = new BlockSimulator<T>(group[0], lanes) { MostSteps = mostSteps };
        for (int first = 0; first < group.Count; first += lanes)
        {
            block.Run(CollectionsMarshal.AsSpan(group).Slice(first, Math.Min(lanes, group.Count - first)), cancel);
        }

        return block.Steps * (battery.Spread is null ? 1 : (long)(battery.Series * battery.Parallel));
    }
}
