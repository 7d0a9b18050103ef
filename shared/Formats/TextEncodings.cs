using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace BatteryPlatform.Formats;

/// <summary>Works out how a text file is encoded.</summary>
internal static class TextEncodings
{
    private const int SampleBytes = 1 << 16;

    /// <summary>Reads by the byte-order mark; else UTF-16 by its zeros, UTF-8 if valid, or a code page.</summary>
    public static StreamReader Open(Stream stream, Encoding? encoding = null) =>
        new(stream, encoding ?? Of(stream), true, SampleBytes, leaveOpen: true);

    /// <summary>The encoding of a text without a byte-order mark. The stream stays where it is.</summary>
    public static Encoding Of(Stream stream)
    {
        long start = stream.Position;
        byte[] sample = new byte[SampleBytes];
        int length = stream.ReadAtLeast(sample, sample.Length, throwOnEndOfStream: false);
        stream.Position = start;
        return Guess(sample.AsSpan(0, length));
    }

    private static Encoding Guess(ReadOnlySpan<byte> sample)
    {
        Span<int> zeros = [0, 0];
        for (int at = 0; at < sample.Length; at++)
        {
            zeros[at % 2] += sample[at] == 0 ? 1 : 0;
        }

        if (Math.Abs(zeros[0] - zeros[1]) > sample.Length / 4)
        {
            return zeros[1] > zeros[0] ? Encoding.Unicode : Encoding.BigEndianUnicode;
        }

        OperationStatus status = Utf8.ToUtf16(
            sample, new char[sample.Length], out _, out _, replaceInvalidSequences: false, sample.Length < SampleBytes);
        return status == OperationStatus.InvalidData ? CodePages.Of(sample) : Encoding.UTF8;
    }
}
