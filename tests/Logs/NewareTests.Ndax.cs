using System.IO.Compression;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Cyclers;
using static BatteryPlatform.Tests.Logs.SimulatedNeware;

namespace BatteryPlatform.Tests.Logs;

/// <summary>Simulated .ndax files, of the same test as the simulated .nda files.</summary>
public partial class NewareTests
{
    private const string NdcStart = "index:4 cycle:4 step:1 type:1";
    private const string NdcEnd = $"ms:8 volts:4 amps:4 _:4 {Counted} {Clock} range:4";
    private const string Ndc5 = $"_:1 {NdcStart} serial:1 _:4 {NdcEnd} _:8";
    private const string InHours = "chargeAh:f dischargeAh:f chargeWh:f dischargeWh:f";
    private const string InSeconds = "chargeMAs:f dischargeMAs:f chargeMWs:f dischargeMWs:f";
    private const string Placed = "interval:4 unix:4 serial:4 index:4";

    [Theory]
    [InlineData($"_:8 {NdcStart} _:2 {NdcEnd}", 1, 3)]
    [InlineData($"_:8 {NdcStart} serial:1 _:4 {NdcEnd} _:8", 2, 4)]
    [InlineData(Ndc5, 5)]
    public void A_simulated_ndax_file_of_whole_records_gives_its_test(string layout, params int[] versions)
    {
        foreach (int version in versions)
        {
            AssertSimulatedTest(Read(Zip(new() { ["data.ndc"] = Ndc(version, 1, Records(layout)) })).Records);
        }
    }

    [Theory]
    [InlineData(8, $"{InHours} _:5 {Placed}")]
    [InlineData(9, $"{InSeconds} _:8 {Placed}")]
    [InlineData(11, $"{InSeconds} _:8 {Placed} zero:2")]
    [InlineData(12, $"{InHours} _:8 {Placed} zero:2")]
    [InlineData(13, $"{InSeconds} _:8 {Placed} zero:2 _:8")]
    public void A_simulated_split_ndax_file_gives_its_test(int version, string runInfo)
    {
        CyclerFile file = Read(Zip(Split(version, runInfo, stored: [0, 2, 3, 4])));

        AssertSimulatedTest(file.Records);
        Assert.Contains(file.Notes, note => note.StartsWith("2 of 6 records", StringComparison.Ordinal));
        Assert.Equal(version != 11, file.Notes.Any(note => note.Contains("not confirmed")));
    }

    [Fact]
    public void A_simulated_ndax_file_of_version_6_gives_its_test()
    {
        byte[] samples = Ndc(6, 1, Records($"ms:4 _:1 V:f A:f {InHours} _:1 unix:4 serial:4"));

        AssertSimulatedTest(Read(Zip(new() { ["data.ndc"] = samples, ["data_step.ndc"] = Steps(6) })).Records);
    }

    [Fact]
    public void A_simulated_ndax_file_of_version_15_gives_its_test()
    {
        const int DateQuantity = 15;
        string layout = "_:2 step:1 type:1 _:4 index:4 totalS:4 zero:4 mA:f V:f mAs:f mWs:f _:4 unix:4 zero:4";
        byte[] member = Ndc(15, 1, Records(layout));
        Put(member, 516, 48, DateQuantity);
        Put(member, 525, 40);

        AssertSimulatedTest(Read(Zip(new() { ["data.ndc"] = member })).Records);
    }

    [Fact]
    public void Simulated_samples_of_a_step_without_run_information_are_left_out()
    {
        CyclerFile file = Read(Zip(Split11(stored: [0, 2])));

        Assert.Equal([1, 2, 3, 4], file.Records["DataPoint"]);
        Assert.Contains(file.Notes, note => note.StartsWith("Left out 2 samples", StringComparison.Ordinal));
    }

    [Fact]
    public void A_simulated_test_that_has_not_begun_has_no_rows()
    {
        Assert.Equal(0, Read(Zip(new() { ["data.ndc"] = Ndc(14, 1, []) })).Records.Rows);
    }

    [Theory]
    [InlineData(5, "_:1 index:4 _:29 tenths:2 _:51")]
    [InlineData(11, "short:1 V:f tenths:2")]
    [InlineData(11, "long:1 index:4 _:30 tenths:2 _:51")]
    public void A_simulated_auxiliary_record_gives_its_temperature(int version, string layout)
    {
        Dictionary<string, byte[]> members =
            version == 5 ? new() { ["data.ndc"] = Ndc(5, 1, Records(Ndc5)) } : Split11(stored: [0, 2, 4]);
        members["data_1.ndc"] = Ndc(version, 5, Records(layout, values =>
        {
            values["short"] = 0x65;
            values["long"] = 0x74;
            values["tenths"] = -5 * values["index"];
        }));

        Assert.Equal([-0.5, -1, -1.5, -2, -2.5, -3], Read(Zip(members)).Records["Temperature (°C)"]);
    }

    [Fact]
    public void A_simulated_bare_channel_is_a_temperature_only_if_the_file_says_so()
    {
        static byte[] Channel(double reading) =>
            Ndc(12, 5, Records("reading:f", values => values["reading"] = reading));
        Dictionary<string, byte[]> members = Split(12, $"{InHours} _:8 {Placed} zero:2", stored: [0, 2, 4]);
        members["data_AUX_9_2_1.ndc"] = Channel(4.25);
        members["data_AUX_9_3_1.ndc"] = Channel(31);
        members["data_AUX_10_3_2.ndc"] = Channel(22);
        CyclerFile undescribed = Read(Zip(members));
        members["TestInfo.xml"] = TestInfo("""
            <Aux1 RealChlID="10" ChlType="103" />
            <Aux2 RealChlID="9" ChlType="102" />
            <Aux3 RealChlID="9" ChlType="103" />
            """);

        CyclerFile described = Read(Zip(members));

        Assert.Null(undescribed.Records.Find("Temperature (°C)"));
        Assert.Equal(3, undescribed.Notes.Count(note => note.Contains("does not say")));
        Assert.Equal(22, described.Records["Temperature (°C)"][5]);
        Assert.Equal(31, described.Records["Temperature 2 (°C)"][5]);
        Assert.Null(described.Records.Find("Temperature 3 (°C)"));
    }

    [Fact]
    public void A_simulated_archive_that_unpacks_to_far_more_than_its_size_is_refused()
    {
        byte[] member = new byte[100 << 20];
        Ndc(5, 1, []).CopyTo(member, 0);
        byte[] file = Zip(new() { ["data.ndc"] = member }, CompressionLevel.Optimal);

        Assert.Contains("200 times", Assert.Throws<InputException>(() => Read(file)).Message);
    }

    private static Dictionary<string, byte[]> Split11(int[] stored) =>
        Split(11, $"{InSeconds} _:8 {Placed} zero:2", stored);

    /// <summary>Only the rows in <paramref name="stored"/> have run information.</summary>
    private static Dictionary<string, byte[]> Split(int version, string runInfo, int[] stored)
    {
        byte[][] information = Records($"ms:4 _:1 {runInfo}", values => values["interval"] = 18_000);
        return new()
        {
            ["data.ndc"] = Ndc(version, 1, Records(version % 2 == 0 ? "V:f A:f" : "volts:f mA:f")),
            ["data_runInfo.ndc"] = Ndc(version, 18, stored.Select(row => information[row])),
            ["data_step.ndc"] = Steps(version),
        };
    }

    private static byte[] Steps(int version) =>
        Ndc(version, 7, Records("cycle:4 step:4 _:16 type:1 _:8 index:4").Where((_, row) => row % 2 == 0));
}
