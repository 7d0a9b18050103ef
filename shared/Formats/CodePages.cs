using System.Text;
using UtfUnknown;

namespace BatteryPlatform.Formats;

/// <summary>Works out the legacy code page of a text that is not Unicode.</summary>
/// <remarks>
/// A log has too few letters for statistics alone: often one header. So a page under which the words of a log appear
/// comes first. UTF.Unknown's detector comes next, and Windows-1252 last.
/// </remarks>
internal static class CodePages
{
    private const int Western = 1252;
    private const float LeastConfidence = 0.5f;

    /// <summary>Western text has its few other letters singly or in pairs, as in µA or größer.</summary>
    private const int ShortestForeignWord = 3;

    /// <summary>GBK, Shift-JIS, Korean, Big5 and EUC-JP.</summary>
    private static readonly int[] EastAsian = [936, 932, 949, 950, 20932];

    private static readonly string[] Words =
    [
        "时间", "电压", "电流", "充电", "放电", "容量", "温度", "時間", "電圧", "電壓", "電流", "充電", "放電", "溫度", "休止", "시간", "전압",
        "전류", "충전", "방전", "온도",
    ];

    public static Encoding Of(ReadOnlySpan<byte> sample)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        byte[] bytes = sample.ToArray();
        (Encoding page, int words) = EastAsian.Select(Encoding.GetEncoding)
            .Select(page => (Page: page, Words: Words.Count(page.GetString(bytes).Contains)))
            .MaxBy(reading => reading.Words);
        if (words > 0)
        {
            return page;
        }

        return (HasForeignWord(sample) ? Detect(bytes) : null) ?? Encoding.GetEncoding(Western);
    }

    private static Encoding? Detect(byte[] bytes) =>
        CharsetDetector.DetectFromBytes(bytes).Detected is { Confidence: >= LeastConfidence } detected
            && detected.Encoding?.CodePage != Encoding.UTF8.CodePage
            ? detected.Encoding
            : null;

    private static bool HasForeignWord(ReadOnlySpan<byte> sample)
    {
        int run = 0;
        foreach (byte letter in sample)
        {
            run = letter > 0x7F ? run + 1 : 0;
            if (run >= ShortestForeignWord)
            {
                return true;
            }
        }

        return false;
    }
}
