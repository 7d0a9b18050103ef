using BatteryPlatform.Formats.Cyclers;
using BatteryPlatform.Formats.Tables;
using static BatteryPlatform.Tests.Logs.SimulatedNeware;

namespace BatteryPlatform.Tests.Logs;

/// <summary>Simulated .nda files. Each holds the same test, of three steps of two records each.</summary>
public partial class NewareTests
{
    private const double StartUnixS = 1_700_000_000;
    private const string Measured = "volts:4 amps:4 _:8";
    private const string Counted = "charge:8 discharge:8 chargeEnergy:8 dischargeEnergy:8";
    private const string Clock = "year:2 month:1 day:1 hour:1 minute:1 second:1";
    private const string Early = $"flag:1 index:4 cycle:4 step:1 type:1 s:4 {Measured} capacity:8";
    private const string Late = "flag:1 aux:1 index:4 cycle:4";
    private const string Nda11 = $"{Late} step:2 type:1 ms:8 {Measured} capacity:8 energy:8 unix:8 range:4";
    private const string Nda14 = $"{Late} step:2 type:1 serial:1 ms:8 {Measured} {Counted} unix:8 range:4 _:4";
    private const string Nda26 = $"{Late} step:2 type:1 serial:1 ms:8 {Measured} {Counted} {Clock} _:1 range:4 _:4";
    private const string Bts90 = "channel:4 flag:1 _:4 step:1 type:1 _:5 index:4 _:8 us:8 V:f mA:f _:8 "
        + "chargeMAs:f chargeMWs:f dischargeMAs:f dischargeMWs:f unixUs:8 _:12";

    [Theory]
    [InlineData($"index:4 cycle:4 step:1 firstType:1 s:4 {Measured} capacity:8", 1)]
    [InlineData($"zero:1 _:4 cycleFromOne:4 type:1 step:1 s:4 {Measured} capacity:8", 2)]
    [InlineData($"{Early} _:4", 3, 4)]
    [InlineData($"{Early} energy:8 unix:8 _:4", 5, 7)]
    [InlineData($"zero:1 index:4 cycleFromOne:4 step:1 type:1 s:4 {Measured} capacity:8 energy:8 unix:8 _:4", 6, 8)]
    [InlineData($"{Late} step:1 type:1 s:4 {Measured} capacity:8 energy:8 unix:8 _:4", 9)]
    [InlineData($"{Late} step:1 type:1 s:8 {Measured} capacity:8 energy:8 unix:8 _:4", 10)]
    [InlineData($"{Nda11} _:4", 11, 12, 13, 15, 18)]
    [InlineData(Nda14, 14, 16, 17, 20, 22, 23, 24)]
    [InlineData(
        $"flag:1 _:7 index:4 cycle:4 step:2 type:1 _:1 serial:1 _:3 s:4 {Measured} "
        + "charge:4 discharge:4 chargeEnergy:4 dischargeEnergy:4 unix:4 _:4",
        19)]
    [InlineData($"{Nda11} serial:1 _:4", 25, 27)]
    [InlineData(Nda26, 26, 28, 29)]
    public void A_simulated_nda_file_gives_its_test(string layout, params int[] versions)
    {
        foreach (int version in versions)
        {
            CyclerFile file = Read(Nda(version, channelRange: 6000, Records(layout)));

            Assert.Equal($".nda version {version}", file.Kind);
            AssertSimulatedTest(file.Records, hasEnergyAndDates: version > 4);
        }
    }

    [Theory]
    [InlineData(129)]
    [InlineData(130)]
    public void A_simulated_file_of_BTS_9_0_gives_its_test_whole_or_in_parts(int version)
    {
        byte[][] records = Records(Bts90);
        byte[] summary = NdaHeader(version, 1024);
        Put(summary, 90, records.Sum(record => record.Length));
        byte[] first = Bts9Part(version, summary.Length, records[..4]);
        byte[] second = Bts9Part(version, summary.Length + first.Length, records[4..]);

        AssertSimulatedTest(Read(Bts9Part(version, 0, records)).Records);
        AssertSimulatedTest(Read([.. summary, .. first, .. second]).Records);
    }

    [Theory]
    [InlineData(1e-5, -1, -2, -5)]
    [InlineData(1e-4, -10, -20, -25, -50, 1, 2, 5)]
    [InlineData(1e-3, -100, -500, 10, 20, 25, 50)]
    [InlineData(1e-2, -1000, -3000, -6000, -12_000, -40_000, -200_000, 100, 200, 250, 500)]
    [InlineData(1e-1, 1000, 6000, 12_000, 30_000, 100_000, 200_000)]
    public void A_simulated_current_range_has_its_published_scale(double milliamperesPerCount, params int[] ranges)
    {
        foreach (int range in ranges)
        {
            Table records = Read(Nda(29, channelRange: 0, Records(Nda26, values => values["range"] = range))).Records;

            Assert.Equal(20_000 * milliamperesPerCount, records["Current (A)"][0] * 1000, 1e-9);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(12_345)]
    [InlineData(-100_000_000)]
    [InlineData(int.MinValue)]
    public void A_simulated_unknown_current_range_is_refused_by_name(int range)
    {
        byte[] file = Nda(29, channelRange: 0, Records(Nda26, values => values["range"] = range));

        AssertRefused(file, $"current range code {range},");
    }

    [Fact]
    public void A_simulated_step_that_loops_on_itself_adds_to_the_total_time()
    {
        Table records = Read(Nda(29, 6000, Records(Nda26, values => values["step"] = 1))).Records;

        Assert.Equal([0, 18, 18, 36, 36, 54], records["Total Time (s)"]);
    }

    [Fact]
    public void Simulated_records_that_were_sent_twice_are_read_once()
    {
        byte[][] records = Records(Nda26);

        CyclerFile file = Read(Nda(29, 6000, [.. records[..4], .. records[2..]]));

        AssertSimulatedTest(file.Records);
        Assert.Contains("2 repeats", Assert.Single(file.Notes));
    }

    [Fact]
    public void Simulated_temperatures_are_read_among_the_records_or_after_them()
    {
        static byte[] Reading(int channel, int index, double tenths) => Pack(
            "flag:1 aux:1 index:4 _:28 tenths:2 _:50",
            new() { ["flag"] = 0x65, ["aux"] = channel, ["index"] = index, ["tenths"] = tenths });
        byte[][] readings = [Reading(3, 1, -55), Reading(1, 1, 251), Reading(2, 1, 0), Reading(1, 3, 252)];
        byte[] among = Nda(29, 6000, [.. readings, .. Records(Nda26)]);
        byte[] after = Nda(23, 6000, Records(Nda14), aux: [.. readings.SelectMany(reading => reading)]);

        foreach (Table records in new[] { Read(among).Records, Read(after).Records })
        {
            Assert.Equal([25.1, double.NaN, 25.2], records["Temperature (°C)"][..3]);
            Assert.Equal(-5.5, records["Temperature 2 (°C)"][0]);
            Assert.Null(records.Find("Temperature 3 (°C)"));
        }
    }

    private static byte[][] Records(string layout, Action<Dictionary<string, double>>? change = null) =>
    [
        .. Enumerable.Range(0, 6).Select(row =>
        {
            Dictionary<string, double> values = Values(row);
            change?.Invoke(values);
            return Pack(layout, values);
        }),
    ];

    /// <summary>Charge, discharge, charge: each 18 s at 2 A and 3.5 V, which is 0.01 Ah and 0.035 Wh.</summary>
    private static Dictionary<string, double> Values(int row)
    {
        int step = row / 2;
        bool charges = step != 1;
        double sign = charges ? 1 : -1;
        double stepS = 18 * (row % 2);
        double totalS = 18 * step + stepS;
        DateTime date = DateTime.UnixEpoch.AddSeconds(StartUnixS + totalS);
        var values = new Dictionary<string, double>
        {
            ["flag"] = 0x55,
            ["zero"] = 0,
            ["aux"] = 0,
            ["channel"] = 0x07005012,
            ["index"] = row + 1,
            ["cycle"] = step / 2,
            ["cycleFromOne"] = step / 2 + 1,
            ["step"] = step + 1,
            ["serial"] = step + 1,
            ["type"] = charges ? 1 : 2,
            ["firstType"] = charges ? 1 : 4,
            ["s"] = stepS,
            ["ms"] = stepS * 1e3,
            ["us"] = stepS * 1e6,
            ["totalS"] = totalS,
            ["unix"] = StartUnixS + totalS,
            ["unixUs"] = (StartUnixS + totalS) * 1e6,
            ["year"] = date.Year,
            ["month"] = date.Month,
            ["day"] = date.Day,
            ["hour"] = date.Hour,
            ["minute"] = date.Minute,
            ["second"] = date.Second,
            ["range"] = 6000,
            ["volts"] = 35_000,
            ["amps"] = sign * 20_000,
            ["V"] = 3.5,
            ["A"] = sign * 2,
            ["mA"] = sign * 2000,
            ["capacity"] = 20_000 * stepS,
            ["energy"] = 70_000 * stepS,
            ["mAs"] = sign * 2000 * stepS,
            ["mWs"] = sign * 7000 * stepS,
        };
        foreach (string side in new[] { "charge", "discharge" })
        {
            double activeS = (side == "charge") == charges ? stepS : 0;
            values[side] = 20_000 * activeS;
            values[$"{side}Energy"] = 70_000 * activeS;
            values[$"{side}MAs"] = sign * 2000 * activeS;
            values[$"{side}MWs"] = sign * 7000 * activeS;
            values[$"{side}Ah"] = 2 * activeS / 3600;
            values[$"{side}Wh"] = 7 * activeS / 3600;
        }

        return values;
    }

    private static void AssertSimulatedTest(Table records, bool hasEnergyAndDates = true)
    {
        void AssertColumn(string heading, params double[] expected) =>
            Assert.Equal(expected, records[heading].Select(value => Math.Round(value, 6)));

        AssertColumn("DataPoint", 1, 2, 3, 4, 5, 6);
        AssertColumn("Cycle Index", 1, 1, 1, 1, 2, 2);
        AssertColumn("Step Index", 1, 1, 2, 2, 3, 3);
        Assert.Equal(
            "CC_Chg CC_Chg CC_DChg CC_DChg CC_Chg CC_Chg", string.Join(' ', records.Find("Step Type")!.Texts!));
        AssertColumn("Step Time (s)", 0, 18, 0, 18, 0, 18);
        AssertColumn("Total Time (s)", 0, 18, 18, 36, 36, 54);
        AssertColumn("Voltage (V)", 3.5, 3.5, 3.5, 3.5, 3.5, 3.5);
        AssertColumn("Current (A)", 2, 2, -2, -2, 2, 2);
        AssertColumn("Charge Capacity (Ah)", 0, 0.01, 0, 0, 0, 0.01);
        AssertColumn("Discharge Capacity (Ah)", 0, 0, 0, 0.01, 0, 0);
        if (hasEnergyAndDates)
        {
            AssertColumn("Charge Energy (Wh)", 0, 0.035, 0, 0, 0, 0.035);
            AssertColumn("Discharge Energy (Wh)", 0, 0, 0, 0.035, 0, 0);
            Assert.Equal([0, 18, 18, 36, 36, 54], records["Unix Time (s)"].Select(time => time - StartUnixS));
        }
        else
        {
            Assert.All(records["Charge Energy (Wh)"], energy => Assert.True(double.IsNaN(energy)));
            Assert.Null(records.Find("Unix Time (s)"));
        }
    }
}
