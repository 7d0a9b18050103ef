using System.IO.Compression;
using System.Text;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Tests.Logs;

/// <summary>A damaged file is read as a sound log or refused with a message, and nothing else.</summary>
public class ReaderFuzzTests
{
    private static readonly byte[] Awkward = "\"\n\r\t,;:./-+eE 0 9\0%(["u8.ToArray();

    [Fact]
    public void Damaged_text_is_read_or_refused()
    {
        var random = new SeededRandom(1, "text");
        foreach (string text in LogVariantTests.Texts.Select(row => row.Data.Item2))
        {
            Fuzz(Encoding.UTF8.GetBytes(text), random, trials: 150);
        }
    }

    [Fact]
    public void A_damaged_log_with_runs_counters_or_dates_is_read_or_refused()
    {
        var random = new SeededRandom(4, "cases");
        foreach (string path in Directory.GetFiles(Repository.Path("tests/Logs/Cases")).Order())
        {
            Fuzz(File.ReadAllBytes(path), random, trials: 60);
        }
    }

    [Fact]
    public void A_damaged_matlab_file_is_read_or_refused()
    {
        // Unpacked, so that the damage reaches the parser and not only zlib's checksum.
        byte[] packed = File.ReadAllBytes(Repository.Data("cells/panasonic-18650pf/25degC_1C_CCCV_charge_new.mat"));
        using var plain = new MemoryStream();
        plain.Write(packed.AsSpan(0, 128));
        using var zlib = new ZLibStream(new MemoryStream(packed[136..]), CompressionMode.Decompress);
        zlib.CopyTo(plain);

        Assert.Equal(LogVariantTests.Read(packed).TimeS, LogVariantTests.Read(plain.ToArray()).TimeS);
        Fuzz(plain.ToArray(), new SeededRandom(2, "plain"), trials: 1500);
        Fuzz(packed, new SeededRandom(3, "packed"), trials: 200);
    }

    [Fact]
    public void A_matlab_file_that_nests_without_end_is_refused()
    {
        static byte[] Element(int type, byte[] data) =>
            [.. BitConverter.GetBytes(type), .. BitConverter.GetBytes(data.Length), .. data];
        byte[] cell = Enumerable.Range(0, 100).Aggregate(Element(14, []), (inner, _) => Element(
            14, [.. Element(6, [1, 0, 0, 0, 0, 0, 0, 0]), .. Element(5, [1, 0, 0, 0, 1, 0, 0, 0]), .. Element(
                1, []), .. inner]));

        byte[] file = [.. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(126) + "IM"), .. cell];

        Assert.Contains("nests deeper", Assert.Throws<InputException>(() => LogVariantTests.Read(file)).Message);
    }

    private static void Fuzz(byte[] sound, SeededRandom random, int trials)
    {
        int Below(int count) => (int)(random.Uniform() * count);
        for (int trial = 0; trial < trials; trial++)
        {
            List<byte> bytes = [.. trial % 10 == 0 ? sound[..(1 + Below(sound.Length))] : sound];
            for (int edits = 1 + Below(4); edits > 0; edits--)
            {
                int at = Below(trial % 2 == 0 ? bytes.Count : Math.Min(bytes.Count, 600));
                byte other = random.Uniform() < 0.7 ? Awkward[Below(Awkward.Length)] : (byte)Below(256);
                bytes.Insert(at, other);
                bytes.RemoveRange(at + 1, Math.Min(trial % 3 == 0 ? Below(9) : 1, bytes.Count - at - 1));
            }

            Exception? error = Record.Exception(() =>
            {
                BatteryLog log = LogVariantTests.Read([.. bytes]);
                Assert.Equal(log.TimeS.Order(), log.TimeS);
                Assert.All(
                    log.Values.Values,
                    column => Assert.True(column.Length == log.TimeS.Length && column.All(double.IsFinite)));
            });
            Assert.True(
                error is null or InputException, $"{error}\n{Encoding.Latin1.GetString([.. bytes.Take(2000)])}");
        }
    }
}
