using static BatteryPlatform.Formats.Cyclers.BioLogic.MprType;

namespace BatteryPlatform.Formats.Cyclers.BioLogic;

/// <summary>The column ids whose meaning and type are known.</summary>
/// <remarks>
/// An id means the same in every version. Some published lists also hold ids that differ from these by a multiple of
/// 256, such as 211 for 467. Those come from reading the ids of versions 10 and 11 one byte early, which pairs each
/// low byte with the high byte of the id before. Ids 878, 883 and 884 are worked back from such lists.
/// </remarks>
internal static class MprColumns
{
    private const int StackElements = 30;
    private const int FirstHarmonic = 2;
    private const int LastHarmonic = 7;

    private static readonly Dictionary<int, MprColumn> ById = ListAll();

    public static MprColumn? Find(int id) => ById.GetValueOrDefault(id);

    private static Dictionary<int, MprColumn> ListAll()
    {
        Dictionary<int, MprColumn> columns = new()
        {
            [1] = new("mode", Flag, 0b0000_0011),
            [2] = new("ox/red", Flag, 0b0000_0100),
            [3] = new("error", Flag, 0b0000_1000),
            [21] = new("control changes", Flag, 0b0001_0000),
            [31] = new("Ns changes", Flag, 0b0010_0000),
            [65] = new("counter inc.", Flag, 0b1000_0000),

            [4] = new("time/s", Float64),
            [5] = new("control/V/mA", Float32),
            [6] = new("Ewe/V", Float32),
            [7] = new("dq/mA.h", Float64),
            [8] = new("I/mA", Float32),
            [9] = new("Ece/V", Float32),
            [11] = new("<I>/mA", Float64),
            [13] = new("(Q-Qo)/mA.h", Float64),
            [16] = new("Analog IN 1/V", Float32),
            [17] = new("Analog IN 2/V", Float32),
            [18] = new("Analog IN 3/V", Float32),
            [19] = new("control/V", Float32),
            [20] = new("control/mA", Float32),
            [23] = new("dQ/mA.h", Float64),
            [24] = new("cycle number", Float64),
            [26] = new("Rapp/Ohm", Float32),
            [27] = new("Ewe-Ece/V", Float32),
            [32] = new("freq/Hz", Float32),
            [33] = new("|Ewe|/V", Float32),
            [34] = new("|I|/A", Float32),
            [35] = new("Phase(Z)/deg", Float32),
            [36] = new("|Z|/Ohm", Float32),
            [37] = new("Re(Z)/Ohm", Float32),
            [38] = new("-Im(Z)/Ohm", Float32),
            [39] = new("I Range", Unsigned16),
            [69] = new("R/Ohm", Float32),
            [70] = new("P/W", Float32),
            [74] = new("|Energy|/W.h", Float64),
            [75] = new("Analog OUT/V", Float32),
            [76] = new("<I>/mA", Float32),
            [77] = new("<Ewe>/V", Float32),
            [78] = new("Cs-2/µF-2", Float32),
            [96] = new("|Ece|/V", Float32),
            [98] = new("Phase(Zce)/deg", Float32),
            [99] = new("|Zce|/Ohm", Float32),
            [100] = new("Re(Zce)/Ohm", Float32),
            [101] = new("-Im(Zce)/Ohm", Float32),
            [123] = new("Energy charge/W.h", Float64),
            [124] = new("Energy discharge/W.h", Float64),
            [125] = new("Capacitance charge/µF", Float64),
            [126] = new("Capacitance discharge/µF", Float64),
            [131] = new("Ns", Unsigned16),
            [163] = new("|Estack|/V", Float32),
            [168] = new("Rcmp/Ohm", Float32),
            [169] = new("Cs/µF", Float32),
            [172] = new("Cp/µF", Float32),
            [173] = new("Cp-2/µF-2", Float32),
            [174] = new("<Ewe>/V", Float32),
            [422] = new("Phase(Zstack)/deg", Float32),
            [423] = new("|Zstack|/Ohm", Float32),
            [424] = new("Re(Zstack)/Ohm", Float32),
            [425] = new("-Im(Zstack)/Ohm", Float32),
            [426] = new("<Estack>/V", Float32),
            [430] = new("Phase(Zwe-ce)/deg", Float32),
            [431] = new("|Zwe-ce|/Ohm", Float32),
            [432] = new("Re(Zwe-ce)/Ohm", Float32),
            [433] = new("-Im(Zwe-ce)/Ohm", Float32),
            [434] = new("(Q-Qo)/C", Float32),
            [435] = new("dQ/C", Float32),
            [438] = new("step time/s", Float64),
            [441] = new("<Ece>/V", Float32),
            [462] = new("Temperature/°C", Float32),
            [467] = new("Q charge/discharge/mA.h", Float64),
            [468] = new("half cycle", Unsigned32),
            [469] = new("z cycle", Unsigned32),
            [471] = new("<Ece>/V", Float32),
            [473] = new("THD Ewe/%", Float32),
            [474] = new("THD I/%", Float32),
            [475] = new("THD Ece/%", Float32),
            [476] = new("NSD Ewe/%", Float32),
            [477] = new("NSD I/%", Float32),
            [478] = new("NSD Ece/%", Float32),
            [479] = new("NSR Ewe/%", Float32),
            [480] = new("NSR I/%", Float32),
            [481] = new("NSR Ece/%", Float32),
            [504] = new("Rac/Ohm", Float32),
            [505] = new("Rdc/Ohm", Float32),
            [509] = new("Acir/Dcir Control", Unsigned8),
            [878] = new("Energy ce/W.h", Float64),
            [880] = new("Energy we/W.h", Float64),
            [883] = new("Energy ce charge/W.h", Float64),
            [884] = new("Energy ce discharge/W.h", Float64),
        };

        // Each of these has a run of ids: one for each element of a stack, or for each harmonic.
        AddRun(columns, 211, "E#/V", 1, StackElements);
        AddRun(columns, 241, "|E#|/V", 1, StackElements);
        AddRun(columns, 271, "Phase(Z#)/deg", 1, StackElements);
        AddRun(columns, 301, "|Z#|/Ohm", 1, StackElements);
        AddRun(columns, 331, "Re(Z#)/Ohm", 1, StackElements);
        AddRun(columns, 361, "-Im(Z#)/Ohm", 1, StackElements);
        AddRun(columns, 391, "<E#>/V", 1, StackElements);
        AddRun(columns, 486, "|Ewe h#|/V", FirstHarmonic, LastHarmonic);
        AddRun(columns, 492, "|I h#|/A", FirstHarmonic, LastHarmonic);
        AddRun(columns, 498, "|Ece h#|/V", FirstHarmonic, LastHarmonic);
        return columns;
    }

    private static void AddRun(Dictionary<int, MprColumn> columns, int firstId, string heading, int first, int last)
    {
        for (int number = first; number <= last; number++)
        {
            columns.Add(firstId + number - first, new MprColumn(heading.Replace("#", $"{number}"), Float32));
        }
    }
}
