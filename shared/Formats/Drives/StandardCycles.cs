using System.Text;

namespace BatteryPlatform.Formats.Drives;

/// <summary>The drive cycles that are known by name. They lie in the folder data of BATTERY_HOME.</summary>
internal static class StandardCycles
{
    public const string Nedc = "nedc";

    /// <summary>NREL's copies of the schedules, under the Apache licence, at one commit.</summary>
    public const string Source =
        "https://raw.githubusercontent.com/NREL/fastsim/bd9111bbba6ff3b0827d430f1c35d415d35ff037"
        + "/python/fastsim/resources/cycles/";

    // The regulation's operations: seconds, and the km/h that each ends at. Gear changes hold the speed.
    private static readonly int[] Urban =
    [
        11, 0, 4, 15, 8, 15, 2, 10, 3, 0, 21, 0, 5, 15, 2, 15, 5, 32, 24, 32, 8, 10, 3, 0, 21, 0, 5, 15, 2, 15, 9, 35,
            2, 35, 8, 50,
        12, 50, 8, 35, 13, 35, 2, 32, 7, 10, 3, 0, 7, 0,
    ];

    private static readonly int[] ExtraUrban =
    [
        20, 0, 5, 15, 2, 15, 9, 35, 2, 35, 8, 50, 2, 50, 13, 70, 50, 70, 8, 50, 69, 50, 13, 70, 50, 70, 35, 100, 30,
            100, 20, 120,
        10, 120, 16, 80, 8, 50, 10, 0, 20, 0,
    ];

    public static IReadOnlyDictionary<string, (string File, string Sha256)> Published { get; } = new Dictionary<string,
        (string, string)>
    {
        ["wltc"] = ("wltc_3b.csv", "a60c5cd56a226ae1561b5667e7c6a07aecb2d9d833e0ab59675d1ea559ea78ad"),
        ["udds"] = ("udds.csv", "922de020a0fa244600cccffd33149f15980db4e179035c8b85c69820b1a0b558"),
        ["hwfet"] = ("hwfet.csv", "fdaabe4e072abb6c9d6e04887c2f82f6a1ab146ae224d8368c2e6575f092d4d6"),
        ["us06"] = ("us06.csv", "db7841a81e6516748b72163ce463b3559e8ba89389a320afd034556734908fd9"),
    };

    public static bool Has(string name) =>
        name.ToLowerInvariant() is var plain && (plain == Nedc || Published.ContainsKey(plain));

    public static string PathOf(string name, string home) =>
        Path.Combine(home, "data", $"{name.ToLowerInvariant()}.csv");

    /// <returns>The cycle's file, which is written first if it is NEDC's.</returns>
    public static string Find(string name, string home)
    {
        string path = PathOf(name, home);
        if (name.Equals(Nedc, StringComparison.OrdinalIgnoreCase) && !File.Exists(path))
        {
            int seconds = 0;
            WholeFile.Write(path, Encoding.ASCII.GetBytes("time_s,speed_kmh\n0,0\n" + string.Concat(
                Enumerable.Repeat(Urban, 4).Append(ExtraUrban).SelectMany(part => part.Chunk(2)).Select(step =>
                    $"{seconds += step[0]},{step[1]}\n"))));
        }

        return File.Exists(path) ? path : throw new InputException(
            $"the cycle {name} is not on this machine yet. Get it with: battery data get {name.ToLowerInvariant()}");
    }
}
