using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Logs;

/// <summary>The words with which logs say that a battery charges, discharges or rests.</summary>
/// <remarks>
/// In most languages the word for discharge holds that for charge, and 充電休止 is the rest after a charge. So rests
/// are looked for first and charges last.
/// </remarks>
internal static class ModeWords
{
    private static readonly (double Direction, string[] Whole, string[] Parts)[] Kinds =
    [
        (
            0,
            ["r", "pau", "ocv", "wait"],
            [
                "rest", "pause", "idle", "standby", "notcharg", "ruhe", "repos", "pausa", "descanso", "搁置", "擱置", "静置",
                "靜置", "休止", "休息", "待機", "待机", "暂停", "未充电", "휴지", "대기",
            ]),
        (
            1,
            ["d", "ela", "dis"],
            ["dch", "disch", "dsch", "dsg", "entlad", "decharg", "descarg", "放电", "放電", "방전"]),
        (
            -1,
            ["c", "lad", "cha"],
            ["chg", "chrg", "charg", "lade", "ladung", "carga", "充电", "充電", "충전"]),
    ];

    /// <returns>1 for discharge, −1 for charge, 0 for rest and NaN for any other word.</returns>
    public static double DirectionOf(string text)
    {
        string word = string.Concat(Alphabet.WithoutAccents(text.ToLowerInvariant()).Where(char.IsLetter));
        foreach ((double direction, string[] whole, string[] parts) in Kinds)
        {
            if (whole.Contains(word) || parts.Any(word.Contains))
            {
                return direction;
            }
        }

        return double.NaN;
    }
}
