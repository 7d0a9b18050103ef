using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Logs;

/// <summary>
/// What is known of one maker's exports. A new cycler is an entry here, and its names in <see cref="LogSignals"/>.
/// </summary>
/// <param name="Name">The maker or format.</param>
/// <param name="Signatures">
/// Sets of headings, in lower-case letters and digits. A header with all of one set is this maker's.
/// </param>
internal sealed record Vendor(string Name, params string[] Signatures)
{
    /// <summary>What positive current does, unless the voltage says otherwise.</summary>
    public Direction Positive { get; init; } = Direction.Charge;

    /// <summary>Some of its exports write the current as a size alone.</summary>
    public bool MayBeUnsigned { get; init; }

    /// <summary>The headings are the platform's own, under which a row holds until the next.</summary>
    public bool IsPlain { get; init; }

    /// <summary>The current that it writes when it has no reading.</summary>
    public double? NoCurrent { get; init; }

    /// <summary>Why such a file cannot be read, and what to do.</summary>
    public string? Refusal { get; init; }

    /// <summary>The unit of a time that states none, where the maker has only one.</summary>
    public string? TimeUnit { get; init; }

    /// <summary>The header of exports that may lack it, and a test of whether a row is one of theirs.</summary>
    public (string Header, Func<string[], bool> Fits)? Headless { get; init; }

    public static IReadOnlyList<Vendor> All { get; } =
    [
        new(
            "Neware",
            "datapoint steptype",
            "datapoint totaltime",
            "recordid",
            "recordindex",
            "recordnumber",
            "cycleindex steptype",
            "数据序号 工步号")
        { MayBeUnsigned = true },
        new("Battery Data Format", "testtimesecond currentampere", "testtime/s current/a"),
        new("Arbin", "datapoint stepindex", "testtime cycleindex", "testtime stepindex steptime") { TimeUnit = "s" },
        new("Maccor", "rec step", "cyc step", "dpttime") { MayBeUnsigned = true },
        new("BioLogic", "ns time", "ewe", "ecell"),
        new("Digatron", "progtime", "programdurations", "programmdauer", "programduration", "schritt zustand"),
        new("Basytec", "dataset line command"),
        new("Novonix", "runtime potential"),
        new("Bitrode", "exclude loop", "totaltime mode")
        {
            MayBeUnsigned = true,
            Headless = (
                "Exclude,Time(s),Cycle,Loop,Loop,Loop,Step,StepTime(s),Current(A),Voltage(V),"
                + "Power(W),Capacity(Ah),Energy(Wh),Mode",
                row => row.Length >= 14 && row[0].ToUpperInvariant() is "NO" or "YES"
                    && !double.IsNaN(ModeWords.DirectionOf(row[13]))),
        },
        new("Gamry", "pt vf") { TimeUnit = "s", MayBeUnsigned = true },
        new("Ivium", "time/s e/v"),
        new("PX4", "timestamp voltagev dischargedmah")
        {
            Positive = Direction.Discharge,
            TimeUnit = "µs",
            NoCurrent = -1,
        },
        new("ArduPilot", "fmt timeus")
        {
            Refusal = "this is a whole ArduPilot log, which mixes many kinds of row. Export its BAT rows as CSV.",
        },
        new("ArduPilot", "timeus volt curr") { Positive = Direction.Discharge },
        new("VESC", "mstoday inputvoltage") { Positive = Direction.Discharge, TimeUnit = "ms" },
        new("iCharger", "supply balancer")
        {
            Headless = (
                "Port,Task,Time (ms),Phase,Balancer,Current (cA),Supply (mV),Voltage (mV),Capacity (mAh)",
                row => row is ["$1" or "$2", ..] and { Length: > 12 }),
        },
        new("plain", "times currenta", "times powerw") { Positive = Direction.Discharge, IsPlain = true },
    ];

    public static Vendor? Of(string[] header)
    {
        HashSet<string> names =
        [
            .. header.Select(Heading.Simplify),
            .. header.Select(heading => heading.Replace(" ", "").ToLowerInvariant()),
        ];
        return All.FirstOrDefault(
            vendor => vendor.Signatures.Any(signature => signature.Split(' ').All(names.Contains)));
    }

    public static string[]? HeaderOf(string[] row) =>
        All.FirstOrDefault(vendor => vendor.Headless?.Fits(row) == true)?.Headless!.Value.Header.Split(',');
}
