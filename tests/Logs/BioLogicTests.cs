using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Cyclers;
using BatteryPlatform.Formats.Cyclers.BioLogic;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using static BatteryPlatform.Tests.Logs.SimulatedMpr;

namespace BatteryPlatform.Tests.Logs;

/// <summary>BioLogic's .mpr files: real ones against EC-Lab's exports, and simulated ones for the rest.</summary>
public class BioLogicTests
{
    private const string UnixTime = "Unix Time (s)";

    /// <summary>mode, ox/red, time, Ewe and dq: a rest, then 1 mA·h in half an hour, then 1 back in an hour.</summary>
    private static readonly SimulatedMpr Cycle = new(
        Version: 11,
        ColumnIds: [1, 2, 4, 6, 7],
        Rows: [Row((byte)3, 0.0, 3.5f, 0.0), Row((byte)5, 1800.0, 4.25f, 1.0), Row((byte)1, 5400.0, 3f, -1.0)]);

    public static TheoryData<string> Samples { get; } =
        ["cp", "gcpl.issue_149", "gcpl.issue_211", "gcpl.pr_182.1", "mb.issue_223", "ocv", "peis"];

    [Theory]
    [MemberData(nameof(Samples))]
    public void A_file_equals_the_makers_export(string name)
    {
        Table records = Read(Sample(name)).Records;
        MptExport export = Export(name);

        Assert.Equal(export["time/s"].Length, records.Rows);
        foreach (Column column in records.Columns.Where(column => column.Name != UnixTime))
        {
            Assert.True(export.Has(column.Name), $"The export has no {column.Name}.");
            double[] expected = export[column.Name];
            for (int row = 0; row < records.Rows; row++)
            {
                Assert.True(
                    Math.Abs(column.Number(row) - expected[row]) <= Rounding(name, column.Name, expected[row]),
                    $"{column.Name} in row {row} is {column.Number(row)}, and {expected[row]} in the export.");
            }
        }
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void A_file_gives_each_column_of_its_export_that_a_log_needs(string name)
    {
        string[] needed =
        [
            "time/s", "Ewe/V", "<Ewe>/V", "Ewe-Ece/V", "I/mA", "<I>/mA", "Ns", "mode", "cycle number", "(Q-Qo)/mA.h",
            "Q charge/mA.h", "Q discharge/mA.h", "freq/Hz", "Re(Z)/Ohm", "-Im(Z)/Ohm",
        ];

        Table records = Read(Sample(name)).Records;

        Assert.Equal(needed.Where(Export(name).Has), needed.Where(heading => records.Find(heading) is not null));
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void The_clock_starts_when_the_export_says(string name)
    {
        MptExport export = Export(name);
        double? startS = (export.Start - DateTime.UnixEpoch)?.TotalSeconds;

        double[]? unixS = Read(Sample(name)).Records.Find(UnixTime)?.Numbers;

        Assert.Equal(startS is null ? null : export["time/s"].Select(timeS => startS.Value + timeS), unixS, IsClose);

        static bool IsClose(double expectedS, double actualS) => Math.Abs(expectedS - actualS) < 1e-6;
    }

    [Fact]
    public void A_file_that_is_cut_off_in_a_row_gives_its_whole_rows()
    {
        const int FirstRow = 8142, RowBytes = 53;
        byte[] whole = Sample("gcpl.issue_149");

        CyclerFile file = Read(whole[..(FirstRow + 100 * RowBytes + 20)]);

        Assert.Equal(Export("gcpl.issue_149")["Ewe/V"][..100], file.Records["Ewe/V"]);
        Assert.Null(file.Records.Find(UnixTime));
        Assert.Contains(file.Notes, note => note.Contains("cut off after 100 of its 132 rows"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(10)]
    [InlineData(11)]
    public void A_simulated_file_of_each_known_version_is_read(int version)
    {
        CyclerFile file = Read(Cycle with { Version = version });

        Assert.Equal($".mpr version {version}", file.Kind);
        Assert.Equal([3, 1, 1], file.Records["mode"]);
        Assert.Equal([0, 1, 0], file.Records["ox/red"]);
        Assert.Equal([3.5, 4.25, 3], file.Records["Ewe/V"]);
        Assert.Equal([0, 2, -1], file.Records["<I>/mA"]);
        Assert.Contains(file.Notes, note => note.Contains("stores no current"));
    }

    [Theory]
    [InlineData(465, "03/02/21", true)]
    [InlineData(469, "03-02-21", true)]
    [InlineData(473, "03.02.21", true)]
    [InlineData(585, "03/02/21", true)]
    [InlineData(585, "03/02/20", false)]
    [InlineData(500, "03/02/21", false)]
    public void A_simulated_start_counts_in_a_known_place_on_the_right_day(int offset, string date, bool counts)
    {
        const double NoonOnSecondOfMarch2021 = 44257.5;
        byte[] log = new byte[600];
        Row(NoonOnSecondOfMarch2021).CopyTo(log, offset);

        Table records = Read(Cycle with { Log = log, Date = date }).Records;

        Assert.Equal(counts ? 1_614_686_400 : null, records.Find(UnixTime)?.Number(0));
    }

    [Fact]
    public void A_simulated_charge_without_an_interval_has_no_current()
    {
        CyclerFile file = Read(new SimulatedMpr(3, [4, 7], [Row(5.0, 1.0), Row(3605.0, 1.0), Row(3605.0, 1.0)]));

        Assert.Equal([double.NaN, 1, double.NaN], file.Records["<I>/mA"]);
        Assert.Contains(file.Notes, note => note.Contains("empty in 2 of the rows"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(12)]
    public void An_unknown_version_is_refused_by_name(int version)
    {
        string message = Refusal(Cycle with { Version = version });

        Assert.Contains($"data of version {version},", message);
        Assert.Contains("Export it as text", message);
    }

    [Fact]
    public void Unknown_columns_that_stand_side_by_side_are_left_out()
    {
        CyclerFile file = Read(new SimulatedMpr(11, [4, 2000, 2001, 6], [Row(1.0, 9.0, 9f, 3.5f)]));

        Assert.Equal(["time/s", "Ewe/V"], file.Records.Columns.Select(column => column.Name));
        Assert.Equal([3.5], file.Records["Ewe/V"]);
        Assert.Contains(file.Notes, note => note.Contains("id 2000, 2001"));
    }

    [Theory]
    [InlineData(new[] { 4, 2000, 6, 2001 }, "id 2000, 2001")]
    [InlineData(new[] { 4, 2000, 6 }, "id 2000")]
    public void An_unknown_column_of_unproved_width_is_refused_by_name(int[] ids, string named)
    {
        string message = Refusal(new SimulatedMpr(11, ids, [Row(1.0, 9.0, 3.5f, 9f)]));

        Assert.Contains(named, message);
        Assert.Contains("Export it as text", message);
    }

    [Fact]
    public void Rows_that_do_not_fit_the_module_are_refused()
    {
        Assert.Contains("take 13 bytes, but its rows have 21", Refusal(Cycle with { ColumnIds = [1, 2, 4, 6] }));
        Assert.Contains("do not divide into its 4 rows", Refusal(Cycle with { Rows = [.. Cycle.Rows, []] }));
        Assert.Contains("no records", Refusal(Cycle with { Rows = [] }));
    }

    [Fact]
    public void A_repeated_column_is_read_once()
    {
        CyclerFile file = Read(new SimulatedMpr(2, [8, 8, 6], [Row(1f, 2f, 3.5f)]));

        Assert.Equal([1, 3.5], file.Records.Columns.Select(column => column.Number(0)));
        Assert.Contains(file.Notes, note => note.Contains("more than one column I/mA"));
    }

    [Theory]
    [InlineData("cp")]
    [InlineData("gcpl.issue_149")]
    [InlineData("mb.issue_223")]
    [InlineData("peis")]
    public void A_damaged_file_is_read_or_refused(string name) => Fuzz(Sample(name), new SeededRandom(1, name));

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(10)]
    public void A_damaged_simulated_file_is_read_or_refused(int version) =>
        Fuzz((Cycle with { Version = version }).ToBytes(), new SeededRandom(version, "simulated"));

    private static double Rounding(string sample, string heading, double exported)
    {
        const double Float32Rounding = 1.0 / (1 << 24);
        const double Float64Rounding = 1.0 / (1L << 53);

        // This export works its charge out again from (Q-Qo)/C, which has only single precision.
        if (sample == "cp" && heading is "Q charge/discharge/mA.h" or "Q discharge/mA.h")
        {
            return Math.Abs(exported) * Float32Rounding;
        }

        // EC-Lab derives the mean current in extended precision. A product and a quotient of doubles round twice.
        double arithmetic = heading == "<I>/mA" ? 2 * Math.Abs(exported) * Float64Rounding : 0;
        return MptExport.Rounding(exported) + arithmetic;
    }

    private static void Fuzz(byte[] sound, SeededRandom random)
    {
        const int Trials = 1500;
        int refused = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            byte[] damaged = Damage(sound, random);
            long allocated = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                Table records = Read(damaged).Records;
                Assert.All(records.Columns, column => Assert.Equal(records.Rows, column.Numbers!.Length));
                Assert.DoesNotContain(records.Columns, column => Array.Exists(column.Numbers!, double.IsInfinity));
            }
            catch (InputException)
            {
                refused++;
            }

            // No length in the file may size an array.
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - allocated, 0, 1 << 20);
        }

        Assert.InRange(refused, Trials / 10, Trials * 9 / 10);
    }

    /// <summary>Most changes fall on a module's header or just after it, where the lengths and ids are.</summary>
    private static byte[] Damage(byte[] sound, SeededRandom random)
    {
        int Below(int count) => (int)(random.Uniform() * count);
        int[] modules = [.. Enumerable.Range(0, sound.Length).Where(at => sound.AsSpan(at).StartsWith("MODULE"u8))];
        byte[] damaged = [.. sound];
        for (int edits = 1 + Below(4); edits > 0; edits--)
        {
            int at = Below(3) == 0 ? Below(sound.Length) : modules[Below(modules.Length)] + Below(120);
            byte[] choices = [0, 0xFF, (byte)Below(16), (byte)Below(256)];
            damaged.AsSpan(at, Math.Min(1 + Below(4), sound.Length - at)).Fill(choices[Below(choices.Length)]);
        }

        return Below(5) == 0 ? damaged[..Below(sound.Length)] : damaged;
    }

    private static byte[] Sample(string name) =>
        File.ReadAllBytes(Repository.Data($"cycler-exports/native/{name}.mpr"));

    private static MptExport Export(string name) => new(Repository.Data($"cycler-exports/native/{name}.mpt"));

    private static CyclerFile Read(byte[] bytes) => MprFile.Read(new MemoryStream(bytes));

    private static CyclerFile Read(SimulatedMpr file) => Read(file.ToBytes());

    private static string Refusal(SimulatedMpr file) => Assert.Throws<InputException>(() => Read(file)).Message;
}
