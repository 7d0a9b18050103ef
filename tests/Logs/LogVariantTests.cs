using System.IO.Compression;
using System.Text;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Logs;
using PureHDF;

namespace BatteryPlatform.Tests.Logs;

/// <summary>One small simulated log, written in the ways that cyclers and people write it.</summary>
public class LogVariantTests
{
    // Rest, discharge, rest and charge, four rows each, a minute apart, on a cell of 50 mΩ.
    private static readonly double[] Amps = [0, 0, 0, 0, 1.5, 1.5, 1.5, 1.5, 0, 0, 0, 0, -0.75, -0.75, -0.75, -0.75];
    private static readonly double[] Volts =
        [.. Amps.Select((amps, row) => Math.Round(3.9 - 0.05 * amps - 0.01 * Amps[..row].Sum(), 4))];
    private static readonly DateTime Start = new(2024, 3, 1, 23, 55, 0);

    public static TheoryData<string, string> Texts => new()
    {
        { "plain", Text("time_s,current_a,voltage_v", (n, a, v) => $"{60 * n},{a},{v}") },
        { "opposite sign", Text("time_s,current_a,voltage_v", (n, a, v) => $"{60 * n},{-a},{v}") },
        { "upper case, quoted", Text(
            "\"TIME (S)\", \"CURRENT (A)\", \"VOLTAGE (V)\"", (n, a, v) => $"\"{60 * n}\", \"{a}\", \"{v}\"") },
        { "semicolons, decimal commas", Text(
            "Zeit/s;Strom/A;Spannung/V", (n, a, v) => $"{60 * n};{a};{v}".Replace('.', ',')) },
        { "title, blanks, footer", Text(
            "Cell 7, \"first\" try\n\nt [s]\tI [A]\tU [V]\n",
            (n, a, v) => $"{60 * n}\t{a}\t{v}\n\t\t") + "End of test\n" },
        { "units row", Text("Time,Current,Voltage\nmin,mA,mV", (n, a, v) => $"{n},{1000 * a},{1000 * v:F1}") },
        { "thousands", Text(
            "Time (min)\tCurrent (mA)\tVoltage (mV)", (n, a, v) => $"{n}\t{1000 * a:N1}\t{1000 * v:N1}") },
        { "clock", Text("Test Time,Amps,Volts", (n, a, v) => $"0d 00:{n:00}:0.00,{a},{v}") },
        { "time of day", Text("Time,Amps,Volts", (n, a, v) => $"{Start.AddMinutes(n):HH:mm:ss},{a},{v}") },
        { "ISO dates", Text(
            "timestamp,current,voltage", (n, a, v) => $"{Start.AddMinutes(n):yyyy-MM-ddTHH:mm:ss}+01:00,{a},{v}") },
        { "day first", Text(
            "Date Time,current,voltage", (n, a, v) => $"{Start.AddMinutes(n):dd/MM/yyyy HH:mm},{a},{v}") },
        { "month first", Text(
            "Date Time,current,voltage", (n, a, v) => $"{Start.AddMinutes(n):M/d/yyyy h:mm:ss tt},{a},{v}") },
        { "Unix milliseconds", Text("time,current,voltage", (n, a, v) => $"{1_700_000_000_000 + 60_000 * n},{a},{v}") },
        { "hours by the counter", Text(
            "time,current,voltage,Ah", (n, a, v) => $"{n / 60.0},{a},{v},{Amps[..(n + 1)].Sum() / 60}") },
        { "newest first", Text(
            "time_s,current_a,voltage_v", (n, _, _) => $"{60 * (15 - n)},{Amps[15 - n]},{Volts[15 - n]}") },
        { "pandas index", Text(",time_s,current_a,voltage_v", (n, a, v) => $"{n},{60 * n},{a},{v}") },
        { "heading on two lines", Text(
            "\"Time\n(s)\",\"Current\n(A)\",Voltage (V)", (n, a, v) => $"{60 * n},{a},{v}") },
        { "carriage returns", Text("time_s,current_a,voltage_v", (n, a, v) => $"{60 * n},{a},{v}")
            .Replace('\n', '\r') },
        { "cut off", Text("time_s,current_a,voltage_v,step", (n, a, v) => $"{60 * n},{a},{v},1") + "960,-0.75,3" },
        { "cut in a number", Text("time_s,current_a,voltage_v", (n, a, v) => $"{60 * n},{a},{v}") + "960,-0.75,3.9E" },
        { "stray time", Text(
            "time_s,current_a,voltage_v", (n, a, v) => $"{(n == 8 ? "0,0,3.8\n" : "")}{60 * n},{a},{v}") },
        { "unsigned, mode", Text(
            "Rec#\tStep\tTest (Min)\tAmps\tVolts\tState",
            (n, a, v) => $"{n}\t{n / 4}\t{n}\t{Math.Abs(a)}\t{v}\t{(n == 7 ? 'O' : "RDRC"[n / 4])}") },
        {
            "unsigned, counters",
            Text("time_s,Current(A),Voltage(V),Charge_Capacity(Ah),Discharge_Capacity(Ah)", (n, a, v) =>
                $"{60 * n},{Math.Abs(a)},{v},{-Amps[..(n + 1)].Sum(x => Math.Min(x, 0)) / 60},"
                + $"{Amps[..(n + 1)].Sum(x => Math.Max(x, 0)) / 60}")
        },
        { "spaces with dates", Text(
            "~Time[h] DateTime Command U[V] I[A]",
            (n, a, v) => $"{n / 60.0}  {Start.AddMinutes(n):dd.MM.yyyy HH:mm:ss} Pause {v} {-a}") },
        {
            "nested, unsigned, step time",
            Text(
                "Cycle ID,Cap_Chg(mAh),Cap_DChg(mAh)\n,Step ID,Step Name,Step Time,Voltage(V)\n,,Record "
                + "ID,Time(h:min:s.ms),Voltage(mV),Current(mA)\n1,50,100",
                (n, a, v) =>
                (n % 4 == 0
                    ? $",\"{n / 4}\t\",{(a > 0 ? "CC_DChg" : a < 0 ? "CC_Chg" : "Rest")},0:04:00.000,3.9,7\n"
                    : "")
                + $",,{n},0:{n % 4 + (n < 4 ? 0 : 1):00}:00.000,{1000 * v:F1},{1000 * Math.Abs(a)}")
        },
        {
            "nested, lined up by tabs",
            Text(
                "Cycle ID\tCap\n\tStep ID\tStep Type\n\t\tRecord ID\t\tTime(H:M:S:ms)\t\tVol(mV)\tCur(mA)\n1\t5",
                (n, a, v) =>
                (n % 4 == 0 ? $"\t{n / 4}\tStep\n" : "") + $"\t\t{n}\t0:{n:00}:00:000\t{1000 * v:F1}\t\t\t{-1000 * a}")
        },
    };

    [Theory]
    [MemberData(nameof(Texts))]
    public void Every_way_of_writing_it_gives_the_same_log(string way, string text) =>
        AssertIsTheLog(Read(Encoding.UTF8.GetBytes(text)), way);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", false)]
    [InlineData("latin1", false)]
    public void Every_encoding_gives_the_same_log(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        string text = Text("time/s,I/µA,Ecell/V,Temperature/°F", (n, a, v) => $"{60 * n},{1e6 * a},{v},77");

        BatteryLog log = Read([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]);

        AssertIsTheLog(log, name);
        Assert.Equal(25, log[LogSignals.Temperature]![0], 1e-9);
    }

    [Fact]
    public void Compressed_and_hdf5_files_give_the_same_log()
    {
        using var box = new Sandbox();
        double[] seconds = [.. Amps.Select((_, row) => 60.0 * row)];
        new H5File
        {
            ["meas"] = new H5Group { ["Time"] = seconds, ["Current"] = Amps, ["Voltage"] = Volts },
        }.Write(box.Path("log.mat"));

        AssertIsTheLog(Read(Gzip(Encoding.UTF8.GetBytes(Texts.First().Data.Item2))), "gzip");
        AssertIsTheLog(Read(File.ReadAllBytes(box.Path("log.mat"))), "HDF5");
    }

    [Theory]
    [InlineData("a,b,c\n0,1,3.5\n1,1,3.4", "columns: {time: COLUMN")]
    [InlineData(
        "time_s,amperage,voltage_v\n0,1,3.5", "no column holds current. The headings are: time_s, amperage, voltage_v")]
    [InlineData("time_s,Current,Current,Voltage\n0,1,2,3.5", "columns: {current: 3}")]
    [InlineData("time_s,Current (mA/g),Voltage\n0,1,3.5", "units: {current: UNIT}")]
    [InlineData("Time,Current,Voltage\n0,1,3.5\n1,1,3.5\n2,1,3.5", "positive: charge or discharge")]
    [InlineData("Time,Current,Voltage\n0:10,1,3.5\n0:11,1,3.4", "hours or minutes")]
    [InlineData("Time\tCurrent\tVoltage\n0\t1\t3,668\n1\t1\t3,661", "decimal_mark")]
    [InlineData("Time,Current,Voltage\n0,1,5,3,6\n1,1,5,3,5", "more cells than the header")]
    [InlineData("Time,Current,Voltage\n0,1,3.5\n1,1,3.4x\n2,1,3.3", "3.4x in the column Voltage is not a number")]
    [InlineData("Time,Current,Voltage\n0,1,3.0\n1,1,3.5\n2,1,4.0\n3,1,3.5\n4,1,3.0", "columns: {mode: HEADING}")]
    [InlineData("Time,Current,Voltage\n", "no row of plain numbers")]
    [InlineData("", "empty")]
    public void What_is_ambiguous_is_refused_with_the_option_that_settles_it(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Read(Encoding.UTF8.GetBytes(text))).Message);

    [Fact]
    public void Options_settle_a_file_that_says_nothing()
    {
        var options = new TableFile
        {
            Columns = new Dictionary<string, string> { ["time"] = "3", ["current"] = "1", ["voltage"] = "2" },
            Units = new Dictionary<string, string> { ["time"] = "min", ["current"] = "mA" },
            Positive = Direction.Charge,
        };

        AssertIsTheLog(
            Read(Encoding.UTF8.GetBytes(Text("", (n, a, v) => $"{-1000 * a},{v},{n}").TrimStart()), options),
            "options");
    }

    [Fact]
    public void An_assumed_unit_is_told_with_its_option() => Assert.Contains(
        Read(Encoding.UTF8.GetBytes(Text("time,current_a,voltage_v", (n, a, v) => $"{n},{a},{v}"))).Description.Notes,
        note => note.Contains("time is read in s") && note.Contains("units: {time: UNIT}"));

    [Fact]
    public void Files_beyond_the_limits_are_refused()
    {
        Assert.Contains(
            "unpacks to over", Assert.Throws<InputException>(() => Read(Gzip(new byte[200 << 20]))).Message);
        Assert.Contains(
            "a line is longer",
            Assert.Throws<InputException>(() => Read([.. Enumerable.Repeat((byte)'x', 9 << 20)])).Message);
    }

    internal static BatteryLog Read(byte[] bytes, TableFile? options = null) =>
        LogReader.Read(new MemoryStream(bytes), options ?? new TableFile(), measured: true);

    private static string Text(string header, Func<int, double, double, string> row) =>
        header + "\n" + string.Concat(Amps.Select((amps, n) => row(n, amps, Volts[n]) + "\n"));

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    private static void AssertIsTheLog(BatteryLog log, string way)
    {
        static bool Close(double a, double b) => Math.Abs(a - b) < 1e-6;
        Assert.True(log.TimeS.Length == Amps.Length, $"{way}: {log.TimeS.Length} rows");
        Assert.Equal(Amps.Select((_, row) => 60.0 * row), log.TimeS.Select(seconds => seconds - log.TimeS[0]), Close);
        Assert.Equal(Amps, log[LogSignals.Current]!, Close);
        Assert.Equal(Volts, log[LogSignals.Voltage]!, Close);
    }
}
