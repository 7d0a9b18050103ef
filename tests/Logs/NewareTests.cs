using System.Globalization;
using System.IO.Compression;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Cyclers;
using BatteryPlatform.Formats.Cyclers.Neware;
using BatteryPlatform.Formats.Sheets;
using BatteryPlatform.Formats.Tables;
using static BatteryPlatform.Tests.Logs.SimulatedNeware;

namespace BatteryPlatform.Tests.Logs;

/// <summary>Real Neware files, against BTSDA's exports of them.</summary>
public partial class NewareTests
{
    /// <summary>Two roundings to a 32-bit float, in which the Parquet files keep the export's numbers.</summary>
    private const double FloatRounding = 1.2e-7;

    /// <summary>The export's last digit in µA, mA·s, mW·s and °C, and the hours its dates are ahead.</summary>
    /// <remarks>BTS 9 exports capacity and energy to 0.0001 mAh and mWh, which is 0.36 mA·s and mW·s.</remarks>
    [Theory]
    [InlineData("21_10_7_85.ndax", ".ndax version 14", 1, 1e-4, 1e-4, 0, 1)]
    [InlineData("interp-test.ndax", ".ndax version 14", 1, 1e-4, 1e-4, 0, 1)]
    [InlineData("nw4-120-1-6-53.ndax", ".ndax version 14", 1, 1e-4, 1e-4, 0, 1)]
    [InlineData("46_1_5_60_bts16.ndax", ".ndax version 16", 1, 1, 1e-4, 0, 0)]
    [InlineData("TESTCELL0001-Test_Data_Collection_Ndc17.ndax", ".ndax version 17", 1, 0.01, 1e-4, 0.1, 0)]
    [InlineData("scrubbed_ndc2.ndax", ".ndax version 2", 0, 0, 0, 0, 0)]
    [InlineData("nda_v22.nda", ".nda version 22", 0, 1, 0, 0, 1)]
    [InlineData("new_nda_file.nda", ".nda version 29", 0, 0.1, 0, 0, 0)]
    [InlineData("TestFile.nda", ".nda version 130 (BTS 9.1)", 0.1, 0.36, 0.36, 1e-4, 2)]
    [InlineData("SINTEF__G20M7_BTS91.nda", ".nda version 130 (BTS 9.1)", 0.1, 0.36, 0.36, 0, 1)]
    public void A_file_equals_the_makers_export(
        string name, string kind, double currentDigit, double capacityDigit, double energyDigit, double degreeDigit,
        int zoneHours)
    {
        CyclerFile file = Read(Native(name));
        Table records = file.Records;
        List<Dictionary<string, string>> export = Export(name);

        // This export has whole milliseconds, and its conversion to Parquet turned 0.001 s into 0.001001 s.
        double timeS = name.StartsWith("SINTEF", StringComparison.Ordinal) ? 0.001001 : 1e-8;
        Assert.Equal(kind, file.Kind);
        Assert.Equal(export.Count, records.Rows);
        Assert.All(file.Notes, note => Assert.Contains("filled in", note));
        for (int row = 0; row < export.Count; row++)
        {
            Dictionary<string, string> cells = export[row];
            double Exported(string heading) => double.Parse(cells[heading]);
            void AssertRounded(double expected, double actual, double digit) =>
                Assert.Equal(expected, actual, digit / 2 + FloatRounding * Math.Abs(expected) + 1e-12);

            Assert.Equal(row + 1, records["DataPoint"][row]);
            Assert.Equal(Exported("Cycle Index"), records["Cycle Index"][row]);
            Assert.Equal(Exported("Step Index"), records["Step Index"][row]);
            Assert.Equal(cells["Step Type"].Replace(' ', '_'), records.Find("Step Type")!.Text(row));
            Assert.Equal(Exported("Time"), records["Step Time (s)"][row], timeS);
            Assert.Equal(Exported("Total Time"), records["Total Time (s)"][row], timeS);
            DateTime date = DateTime.Parse(cells["Date"], null, DateTimeStyles.RoundtripKind);
            double unixS = (date.AddHours(-zoneHours) - DateTime.UnixEpoch).TotalSeconds;
            Assert.Equal(unixS, records["Unix Time (s)"][row], 1e-6);
            AssertRounded(Exported("Voltage(mV)"), records["Voltage (V)"][row] * 1e3, 0.1);
            AssertRounded(Exported("Current(uA)"), records["Current (A)"][row] * 1e6, currentDigit);

            bool discharges = cells["Step Type"].EndsWith("DChg", StringComparison.Ordinal);
            string active = discharges ? "Discharge" : "Charge";
            string idle = discharges ? "Charge" : "Discharge";
            double capacityAh = records[$"{active} Capacity (Ah)"][row];
            AssertRounded(Math.Abs(Exported("Capacity(mAs)")), capacityAh * 3.6e6, capacityDigit);
            double energyWh = records[$"{active} Energy (Wh)"][row];
            AssertRounded(Math.Abs(Exported("Energy(mWs)")), energyWh * 3.6e6, energyDigit);
            Assert.Equal(0, records[$"{idle} Capacity (Ah)"][row]);
            Assert.Equal(0, records[$"{idle} Energy (Wh)"][row]);

            string? temperature = cells.Keys.FirstOrDefault(key => key.StartsWith("T1", StringComparison.Ordinal));
            Assert.Equal(temperature is null ? 13 : 14, records.Columns.Count);
            if (temperature is not null)
            {
                AssertRounded(Exported(temperature), records["Temperature (°C)"][row], degreeDigit);
            }
        }
    }

    [Fact]
    public void Filled_in_records_are_noted()
    {
        Assert.StartsWith("137 of 141 records", Assert.Single(Read(Native("21_10_7_85.ndax")).Notes));
    }

    [Theory]
    [InlineData("new_nda_file.nda", 85_385 + 86 * 11 + 40, 10)]
    [InlineData("TestFile.nda", 1024 + 56 * 300 + 20, 300)]
    public void An_nda_file_that_is_cut_off_gives_its_whole_records(string name, int length, int rows)
    {
        CyclerFile cut = Read(Native(name)[..length]);

        Assert.Equal(Read(Native(name)).Records["Voltage (V)"][..rows], cut.Records["Voltage (V)"]);
        Assert.Contains("cut off", Assert.Single(cut.Notes));
    }

    [Fact]
    public void An_ndax_member_that_is_cut_off_gives_its_whole_records()
    {
        byte[] whole = Native("interp-test.ndax");
        Dictionary<string, byte[]> members = Unzip(whole);
        members["data.ndc"] = members["data.ndc"][..(PageBytes + 132 + 8 * 50 + 3)];

        CyclerFile cut = Read(Zip(members));

        Assert.Equal(Read(whole).Records["Total Time (s)"][..50], cut.Records["Total Time (s)"]);
        Assert.Contains(cut.Notes, note => note.Contains("cut off"));
    }

    [Fact]
    public void A_page_that_fails_its_checksum_is_noted()
    {
        Dictionary<string, byte[]> members = Unzip(Native("interp-test.ndax"));
        members["data.ndc"][PageBytes + 132] ^= 1;

        Assert.Contains(Read(Zip(members)).Notes, note => note.Contains("data.ndc fail their checksum"));
    }

    [Fact]
    public void An_auxiliary_channel_that_lists_other_fields_is_left_out_with_a_note()
    {
        Dictionary<string, byte[]> members = Unzip(Native("46_1_5_60_bts16.ndax"));
        Put(members["data_1.ndc"], 13, 1, 13, 14, 16);

        CyclerFile file = Read(Zip(members));

        Assert.Null(file.Records.Find("Temperature (°C)"));
        Assert.Contains(file.Notes, note => note.Contains("Left out data_1.ndc"));
    }

    [Fact]
    public void A_member_that_fails_the_archives_checksum_is_refused()
    {
        Dictionary<string, byte[]> members = Unzip(Native("interp-test.ndax"));
        byte[] stored = Zip(members, CompressionLevel.NoCompression);
        stored[stored.AsSpan().IndexOf(members["data.ndc"]) + PageBytes + 132] ^= 1;

        AssertRefused(stored, "damaged");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(21)]
    [InlineData(30)]
    [InlineData(131)]
    public void An_unknown_nda_version_is_refused_by_name(byte version)
    {
        byte[] file = Native("new_nda_file.nda");
        file[14] = version;

        AssertRefused(file, $".nda version {version},");
    }

    [Theory]
    [InlineData("data.ndc", 7)]
    [InlineData("data.ndc", 10)]
    [InlineData("data.ndc", 18)]
    [InlineData("data_runInfo.ndc", 18)]
    [InlineData("data_step.ndc", 18)]
    public void An_unknown_ndax_version_is_refused_by_name(string member, byte version)
    {
        Dictionary<string, byte[]> members = Unzip(Native("interp-test.ndax"));
        members[member][2] = version;

        AssertRefused(Zip(members), $"version {version}");
    }

    [Fact]
    public void Only_an_archive_with_neware_records_is_recognised()
    {
        using var ndax = new ZipArchive(new MemoryStream(Native("scrubbed_ndc2.ndax")));
        using var other = new ZipArchive(new MemoryStream(Zip(new() { ["xl/workbook.xml"] = [] })));

        Assert.True(NdaxFile.Recognises(ndax));
        Assert.False(NdaxFile.Recognises(other));
    }

    private static CyclerFile Read(byte[] file) =>
        file is [(byte)'P', ..] ? NdaxFile.Read(new MemoryStream(file)) : NdaFile.Read(new MemoryStream(file));

    private static void AssertRefused(byte[] file, string cause)
    {
        string message = Assert.Throws<InputException>(() => Read(file)).Message;
        Assert.Contains(cause, message);
        Assert.Contains("BTSDA", message);
    }

    private static byte[] Native(string name)
    {
        string path = Repository.Data($"cycler-exports/native/{name}");
        return File.Exists(path) ? File.ReadAllBytes(path) : Unzip(File.ReadAllBytes($"{path}.zip"))[name];
    }

    private static List<Dictionary<string, string>> Export(string name)
    {
        using var stream = new MemoryStream(Native(Path.ChangeExtension(name, "parquet")));
        RowReader reader = ParquetSheet.Open(stream).Readings[0]();
        string Cell(int column) =>
            reader.TryNumber(column, out double number) ? number.ToString("R") : reader.Text(column).ToString();

        reader.Next();
        string[] headings = [.. Enumerable.Range(0, reader.Count).Select(Cell)];
        List<Dictionary<string, string>> rows = [];
        while (reader.Next())
        {
            rows.Add(Enumerable.Range(0, headings.Length).ToDictionary(column => headings[column], Cell));
        }

        return rows;
    }
}
