using System.Runtime.InteropServices;

namespace BatteryPlatform.Benchmarks;

/// <summary>
/// The C program that the cell kernel and the sweep are measured against, and the load that all three run.
/// </summary>
internal sealed class CellPeer(Workshop workshop, string program)
{
    public const int Seconds = 1800;

    /// <summary>A simulated load that swings between discharge and recuperation.</summary>
    public static double[] Watts { get; } =
        [.. Enumerable.Range(0, Seconds)
            .Select(second => Math.Round(4 + 5 * Math.Sin(second / 20.0) + 2 * Math.Sin(second / 3.0), 6))];

    public static string[] Flags { get; } =
        [.. RuntimeInformation.ProcessArchitecture == Architecture.X64
            ? ["-mprefer-vector-width=512"]
            : Array.Empty<string>(), "-ffast-math", "-lm"];

    public static async Task<CellPeer> BuildAsync(Workshop workshop) =>
        new(workshop, await workshop.CompileAsync("gcc", "cell_step.c", Flags));

    public async Task<(double StepsPerS, double MeanSoc, double MeanC)> RunAsync(int cells)
    {
        double[] printed = [.. (await workshop.RunAsync(program, [$"{cells}"], string.Join('\n', Watts))).Split(' ')
            .Select(double.Parse)];
        return (printed[0], printed[1], printed[2]);
    }
}
