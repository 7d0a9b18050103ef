using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using static BatteryPlatform.Tests.Logs.SimulatedNeware;

namespace BatteryPlatform.Tests.Logs;

/// <summary>A damaged file is read as a sound table or refused with a message, and nothing else.</summary>
public partial class NewareTests
{
    private static readonly byte[] Awkward = [0, 0, 1, 0x55, 0x65, 0x7F, 0x80, 0xFF, 0xFF];

    [Theory]
    [InlineData("new_nda_file.nda", 90_000)]
    [InlineData("nda_v22.nda", 20_000)]
    [InlineData("TestFile.nda", 5000)]
    [InlineData("46_1_5_60_bts16.ndax", 7286)]
    public void A_damaged_file_is_read_or_refused(string name, int length)
    {
        var random = new SeededRandom(1, name);
        byte[] sound = Native(name)[..length];

        Fuzz(trials: 1000, () => Damage(sound, random));
    }

    [Theory]
    [InlineData("scrubbed_ndc2.ndax")]
    [InlineData("46_1_5_60_bts16.ndax")]
    [InlineData("TESTCELL0001-Test_Data_Collection_Ndc17.ndax")]
    public void Damage_inside_the_members_of_an_archive_is_read_or_refused(string name)
    {
        var random = new SeededRandom(2, name);
        Dictionary<string, byte[]> sound = Unzip(Native(name))
            .Where(member => member.Key is not ("data_es.ndc" or "data_log.ndc") && !member.Key.Contains("Step"))
            .ToDictionary();
        string[] names = [.. sound.Keys];

        Fuzz(trials: 500, () =>
        {
            string member = names[Below(names.Length, random)];
            return Zip(new(sound) { [member] = Damage(sound[member], random) });
        });
    }

    [Fact]
    public void Simulated_files_that_claim_any_version_are_read_or_refused()
    {
        var random = new SeededRandom(3, "versions");
        byte[] part = Bts9Part(130, 1024, Records(Bts90));
        byte[] parts = [.. NdaHeader(130, 1024), .. part];

        Fuzz(trials: 1000, () => Damage(parts, random));
        Fuzz(trials: 2000, () => Damage(Nda(Below(31, random), 6000, Records(Nda26)), random));
        Fuzz(trials: 1000, () =>
        {
            Dictionary<string, byte[]> members = Split(Below(19, random), $"{InHours} _:8 {Placed}", [0, 2, 4]);
            Put(members["data.ndc"], 516, Below(60, random), 15);
            Put(members["data.ndc"], 525, Below(60, random));
            members["data.ndc"] = Damage(members["data.ndc"], random);
            return Zip(members);
        });
    }

    private static int Below(int count, SeededRandom random) => (int)(random.Uniform() * count);

    /// <summary>Most changes fall where they count: in the header, or near the start of a page.</summary>
    private static byte[] Damage(byte[] sound, SeededRandom random)
    {
        byte[] bytes = random.Uniform() < 0.1 ? sound[..(1 + Below(sound.Length, random))] : [.. sound];
        for (int edits = 1 + Below(4, random); edits > 0; edits--)
        {
            int at = Below(4, random) switch
            {
                0 => Below(100, random),
                1 => 1024 * Below(5, random) + Below(400, random),
                2 => bytes.Length - 1 - Below(Math.Min(bytes.Length, 1500), random),
                _ => Below(bytes.Length, random),
            };
            bool isAwkward = random.Uniform() < 0.6;
            bytes[at % bytes.Length] = isAwkward ? Awkward[Below(Awkward.Length, random)] : (byte)Below(256, random);
        }

        return bytes;
    }

    private static void Fuzz(int trials, Func<byte[]> damaged)
    {
        int read = 0;
        for (int trial = 0; trial < trials; trial++)
        {
            byte[] file = damaged();
            Exception? error = Record.Exception(() => AssertSound(Read(file).Records));
            Assert.True(error is null or InputException, $"Trial {trial}: {error}");
            read += error is null ? 1 : 0;
        }

        // Damage that is always refused, or never, would test little.
        Assert.InRange(read, 1, trials - 1);
    }

    private static void AssertSound(Table records)
    {
        Assert.All(
            records.Columns, column => Assert.Equal(records.Rows, column.Numbers?.Length ?? column.Texts!.Length));
        Assert.True(records["DataPoint"].SequenceEqual(records["DataPoint"].Distinct().Order()));
        foreach (string heading in new[] { "Step Time (s)", "Total Time (s)", "Voltage (V)", "Current (A)" })
        {
            Assert.True(records[heading].All(double.IsFinite), heading);
        }

        foreach (Column counter in records.Columns.Where(column => column.Name.Contains("harge")))
        {
            Assert.False(counter.Numbers!.Any(value => value < 0 || double.IsInfinity(value)), counter.Name);
        }
    }
}
