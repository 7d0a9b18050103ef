using System.Diagnostics;

namespace BatteryPlatform.Benchmarks;

/// <summary>One fit of the Panasonic data that leaves out a drive cycle at each temperature.</summary>
internal sealed record Fold(string[] LeftOut, string Folder, double Seconds);

/// <summary>Five fits, between which every drive cycle is left out once.</summary>
internal static class PanasonicFolds
{
    private static readonly string[] Cycles = ["Cycle_1", "Cycle_2", "Cycle_3", "Cycle_4", "US06"];
    private static List<Fold>? _folds;

    public static string[] Temperatures { get; } = ["25", "10", "0", "n10", "n20"];

    public static string TemperatureOf(string file) => Path.GetFileName(file).Split("degC")[0];

    public static async Task<List<Fold>> FitAsync(Workshop workshop)
    {
        string[] all = [.. Directory.GetFiles(Workshop.Data("cells/panasonic-18650pf"), "*.mat").Order()];
        for (_folds ??= []; _folds.Count < Cycles.Length;)
        {
            string cycle = Cycles[_folds.Count];
            string[] leftOut = Array.FindAll(all, file => file.EndsWith($"degC_{cycle}.mat", StringComparison.Ordinal));
            var watch = Stopwatch.StartNew();
            string folder = await workshop.BatteryAsync(
                ["fit", .. all.Except(leftOut), "--capacity-ah", "2.9973", "--validate", .. leftOut]);
            _folds.Add(new Fold(leftOut, folder, watch.Elapsed.TotalSeconds));
        }

        return _folds;
    }
}
