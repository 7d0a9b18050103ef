using System.Text;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Reading;
using BatteryPlatform.Physics;
using static BatteryPlatform.Tests.Logs.SimulatedLog;

namespace BatteryPlatform.Tests.Logs;

/// <summary>One simulated log, written with the faults and habits of real ones.</summary>
public sealed class CrossCheckTests
{
    private static readonly double ExcelStart = LogRow.Start.ToOADate();

    /// <summary>What each is, the text, and words of the note that it owes.</summary>
    public static TheoryData<string, string, string?> Texts => new()
    {
        { "minutes headed s, wall clock", Text(
            "Date Time,Test Time (s),I (A),U (V)", r => $"{r.Date:s},{r.S / 60},{r.A},{r.V}"), "in min, by the wall" },
        { "ms headed s, counter", Text(
            "Time (s),I (A),U (V),Ah", r => $"{1000 * r.S},{r.A},{r.V},{r.InAh - r.OutAh}"), "in ms, by the charge" },
        { "ms headed s, sizes", Text("Time (s),I (A),U (V)", r => $"{1000 * r.S},{r.A},{r.V}"), "in ms, by the sizes" },
        { "ms and mA, no units", Text("time,current,voltage", r => $"{1000 * r.S},{1000 * r.A},{r.V}"), "in mA" },
        { "mA headed A, counter", Text(
            "Time (s),I (A),U (V),Capacity (Ah)", r => $"{r.S},{1000 * r.A},{r.V},{Math.Abs(r.A) * r.StepS / 3600}"),
            "in mA" },
        { "mAh headed Ah", Text(
            "Time (s),I (A),U (V),Net capacity (Ah)", r => $"{r.S},{r.A},{r.V},{1000 * (r.InAh - r.OutAh)}"),
            "in mAh" },
        { "volts headed mV", Text("Time (s),I (A),U (mV)", r => $"{r.S},{r.A},{r.V}"), "in V" },
        { "µs long after boot", Text(
            "timestamp,voltage_v,current_a,discharged_mah", r => $"{9e8 + 1e6 * r.S},{r.V},{r.A},{1000 * r.OutAh}"),
            "in µs" },
        { "Excel days as time", Text("Time,I (A),U (V)", r => $"{ExcelStart + r.S / 86_400:F9},{r.A},{r.V}"), "Excel" },
        { "Excel duration", Text("Time,I (A),U (V)", r => $"{r.S / 86_400},{r.A},{r.V}"), "in d" },
        { "MATLAB days", Text(
            "date,I (A),U (V)", r => $"{ExcelStart + 693_960 + r.S / 86_400:F9},{r.A},{r.V}"), "MATLAB" },
        { "date, time", Text(
            "Date,Time,I (A),U (V)", r => $"{r.Date:M/d/yyyy},{r.Date:h:mm:ss tt},{r.A},{r.V}"), null },
        { "time, packed day", Text(
            "Heure;Date;Courant (A);Tension (V)", r => $"{r.Date:HH.mm.ss};{r.Date:yyyyMMdd};{r.A};{r.V}"), null },
        { "dotted clock", Text("Time,I (A),U (V)", r => $"{r.Date:HH.mm.ss},{r.A},{r.V}"), "wraps round" },
        { "day beside a duration", Text(
            "Date,Test Time,I (A),U (V)", r => $"{r.Date:yyyy-MM-dd},{TimeSpan.FromSeconds(r.S)},{r.A},{r.V}"), null },
        { "day beside a duration headed Time", Text(
            "Date,Time,I (A),U (V)", r => $"{r.Date:yyyy-MM-dd},{TimeSpan.FromSeconds(r.S + 30)},{r.A},{r.V}"), null },
        { "Japanese date", Text("日時,電流(A),電圧(V)", r => $"{r.Date:yyyy年M月d日 HH:mm:ss},{r.A},{r.V}"), null },
        { "compact date", Text("timestamp,I (A),U (V)", r => $"{r.Date:yyyyMMdd_HHmmss},{r.A},{r.V}"), null },
        { "summer time at one", Text("Date Time,I (A),U (V)", r =>
            $"{new DateTime(2025, 3, 30, 0, 45, 10).AddSeconds(r.S + (r.S >= 890 ? 3600 : 0)):s},{r.A},{r.V}"),
            "summer" },
        { "two strays", Text(
            "t/s,I/A,U/V", r => $"{(r.S is 600 or 620 ? 4e9 + r.S : r.S)},{r.A},{r.V}"), "out of line in 2" },
        { "stray ends a step", Text(
            "t/s,I/A,U/V", r => $"{(r is { S: 2000, A: 3 } ? 90_000 : r.S)},{r.A},{r.V}"), "out of line" },
        { "stray first", Text("t/s,I/A,U/V", r => $"{(r.S == 0 ? 65_535 : r.S)},{r.A},{r.V}"), "out of line" },
        { "unset clock", Text(
            "timestamp,I/A,U/V", r => $"{(r.S == 0 ? DateTime.UnixEpoch : r.Date):s},{r.A},{r.V}"), "out of line" },
        { "unsigned", Text("t/s,I/A,U/V", r => $"{r.S},{Math.Abs(r.A)},{r.V}"), "as the voltage shows" },
        { "two columns with blanks", Text(
            "Zeit (s),Ladestrom (mA),Entladestrom (mA),Spannung (V)",
            r => $"{r.S},{(r.A < 0 ? -1000 * r.A : null)},{(r.A > 0 ? -1000 * r.A : null)},{r.V}"), null },
        { "only counters", Text(
            "time/s,Ewe/V,Q charge/mA.h,Q discharge/mA.h", r => $"{r.S},{r.V},{1000 * r.InAh},{1000 * r.OutAh}"),
            "worked out" },
        { "commas for thousands", Text(
            "Time (s)\tVoltage (mV)\tCurrent (mA)", r => $"{r.S:N0}\t{1000 * r.V:N0}\t{1000 * r.A:N0}"), "thousands" },
        { "wrapped, with inner quotes", Text(
            "\"t/s,\"\"I/A\"\",U/V\";;", r => $"\"{r.S},\"\"{r.A}\"\",{r.V}\";;"), null },
        { "65535 mV", Text(
            "t/s,I/mA,U/mV", r => $"{r.S},{1000 * r.A},{(r.S is 600 or 3000 ? 65_535 : 1000 * r.V)}"), "no reading" },
        { "-9999 A", Text("t/s,I/A,U/V", r => $"{r.S},{(r.S is 600 or 100 ? -9999 : r.A)},{r.V}"), "no reading" },
        { "overflow", Text("t/s,I/A,U/V", r => $"{r.S},{(r.S == 600 ? 9.9e37 : r.A)},{r.V}"), "no reading" },
        { "packed time of day", Text(
            "Date,Time,I/A,U/V", r => $"{r.Date:yyyyMMdd},{r.Date:HHmmss},{r.A},{r.V}"), "digits" },
        { "asctime", Text("timestamp,I/A,U/V", r => $"{r.Date:ddd MMM  d HH:mm:ss yyyy},{r.A},{r.V}"), null },
        { "stray last", Text("t/s,I/A,U/V", r => $"{(r.S == DurationS ? 999_999 : r.S)},{r.A},{r.V}"), "out of line" },
        { "clock set late", Text(
            "timestamp,I/A,U/V", r => $"{(r.S < 100 ? DateTime.UnixEpoch.AddSeconds(r.S) : r.Date):s},{r.A},{r.V}"),
            "out of line in 5" },
        { "in and out", Text(
            "t/s,Current In (A),Current Out (A),U/V", r => $"{r.S},{Math.Max(-r.A, 0)},{Math.Max(r.A, 0)},{r.V}"),
            null },
        { "16 bits", Text("t/s,I/mA,U/V", r => $"{r.S},{(ushort)(short)(-1000 * r.A)},{r.V}"), "16 bits" },
        { "known by unit", Text("t/s,Draw (A),RxBt(V),Max (V)", r => $"{r.S},{-r.A},{r.V},4.2"), "by its unit alone" },
        { "damaged µ", Text("t/s,I/\uFFFDA,U/V", r => $"{r.S},{1e6 * r.A},{r.V}"), null },
    };

    [Theory]
    [MemberData(nameof(Texts))]
    public void The_reading_on_which_a_file_agrees_is_taken(string way, string text, string? note)
    {
        BatteryLog log = Read(text);

        AssertFigures(log);
        Assert.True(log.Description.MaxVoltageV is > 4.09 and < 4.11, way);
        if (note is not null)
        {
            AssertNote(log, note);
        }
    }

    [Theory]
    [InlineData(936, "测试时间(秒),电池电压(V),电流(mA),工步类型", "静置", "恒流充电", "恒流放电")]
    [InlineData(936, "Time(s),Voltage(V),Current(mA),Status", "搁置", "充电", "放电")]
    [InlineData(950, "時間(s),電壓(V),電流(mA),狀態", "靜置", "充電", "放電")]
    [InlineData(932, "時間（ｓ）,セル電圧（Ｖ）,電流（ｍＡ）,状態", "充電休止", "定電流充電", "定電流放電")]
    [InlineData(949, "경과 시간(s),전압(V),전류(mA),상태", "휴지", "충전", "방전")]
    [InlineData(1252, "Temps écoulé (s),Tension (V),Intensité (mA),État", "Repos", "Charge", "Décharge")]
    [InlineData(1252, "Tiempo (s),Tensión (V),Corriente (mA),Modo", "Reposo", "Carga", "Descarga")]
    [InlineData(1252, "Laufzeit [s],Akkuspannung [V],Stromstärke [mA],Zustand", "Pause", "Ladung", "Entladung")]
    public void Headings_and_modes_are_known_in_each_language(
        int page, string header, string rest, string charge, string discharge)
    {
        string text = Text(header, r => $"{r.S},{r.V},{1000 * Math.Abs(r.A)},{r.Word(rest, charge, discharge)}");

        BatteryLog log = LogVariantTests.Read(CodePagesEncodingProvider.Instance.GetEncoding(page)!.GetBytes(text));

        AssertFigures(log);
        Assert.Contains("mode column", log.Description.Sign);
    }

    [Fact]
    public void A_code_page_without_known_words_is_detected()
    {
        const string Title = "Протокол испытания аккумулятора при постоянном токе разряда и комнатной температуре";
        string text = Text($"{Title}\nt/s;I/A;Напряжение", r => $"{r.S};{r.A};{r.V}");
        var options = new TableFile { Columns = new Dictionary<string, string> { ["voltage"] = "Напряжение" } };

        byte[] bytes = CodePagesEncodingProvider.Instance.GetEncoding(1251)!.GetBytes(text);

        AssertFigures(LogVariantTests.Read(bytes, options));
    }

    [Fact]
    public void A_counter_that_no_unit_reconciles_is_refused_and_either_advice_gives_that_columns_charge()
    {
        string text = Text("t/s,I/A,U/V,Net capacity (Ah)", r => $"{r.S},{r.A / 2},{r.V},{r.InAh - r.OutAh}");
        static TableFile Without(string key) => new() { Columns = new Dictionary<string, string> { [key] = "none" } };

        Assert.Contains("counts 2 times the charge", Refusal(text));
        AssertFigures(Read(text, Without("current")));
        AssertFigures(Read(text, Without("net_charge")), DurationS, ChargedAh / 2, DischargedAh / 2);
    }

    [Fact]
    public void A_column_of_cells_that_are_no_numbers_is_not_dropped_unsaid() =>
        AssertNote(Read(Text("t/s,I/A,Voltage", r => $"{r.S},{r.A},{r.V} V")), "cells of Voltage are no numbers");

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.125)]
    public void Seconds_of_the_day_are_no_day_numbers(double everyS)
    {
        LogRow[] rows = Of(everyS, 0.9, (0, 30), (3, 60), (0, 30));

        AssertFigures(Read(Text("time,I/A,U/V", r => $"{36_000 + r.S:F3},{r.A},{r.V}", rows)), 120, 0, 0.05);
    }

    [Theory]
    [InlineData("time_s,current_ma\n0,5000\n360,62000\n720,5000\n1080,0\n", 7.2)]
    [InlineData("time_s,current_ma\n0,100\n1800,999\n3600,100\n5400,0\n", 0.5995)]
    [InlineData("time_s,current_a,run\n0,1,1\n600,1,1\n1200,1,1\n1800,2,2\n2400,2,2\n3000,2,2\n3600,0,2\n", 1.5)]
    [InlineData("time_s,current_a,frequency\n0,1,50\n1800,1,500\n3600,0,5000\n", 1)]
    [InlineData("time_s,current_a,cycle,capacity_ah\n0,1,1,3\n1800,2,2,3\n3600,0,3,3\n", 1.5)]
    public void A_typed_load_stays_as_it_was_typed(string text, double dischargedAh) =>
        Assert.Equal(dischargedAh, Read(text).Throughput().DischargedAh, 1e-9);

    [Fact]
    public void Two_readings_that_fit_alike_are_refused() => Assert.Contains(
        "more than one unit",
        Refusal(Text("t/s,I/mA,U/V,Net capacity (Ah)", r => $"{r.S},{r.A},{r.V},{r.InAh - r.OutAh}")));

    [Fact]
    public void Clocks_that_no_unit_reconciles_are_refused() => Assert.Contains(
        "runs 0.1 times as fast",
        Refusal(Text("Date Time,Test Time (s),I (A),U (V)", r => $"{r.Date:s},{10 * r.S},{r.A},{r.V}")));

    [Fact]
    public void Hours_without_a_unit_are_not_taken_for_seconds() =>
        Assert.Contains("suit no battery", Refusal(Text("time,I/A,U/V", r => $"{r.S / 3600},{r.A},{r.V}")));

    [Fact]
    public void The_option_positive_does_not_hide_two_directions()
    {
        var options = new TableFile { Positive = Direction.Discharge };
        string marked = Text("t/s,I/A,U/V,Mode", r => $"{r.S},{Math.Abs(r.A)},{r.V},{r.Word("R", "C", "D")}");

        AssertFigures(Read(marked, options));
        AssertNote(Read(Text("t/s,I/A,U/V", r => $"{r.S},{Math.Abs(r.A)},{r.V}"), options), "both charge and");
    }

    [Theory]
    [InlineData(6.0, 3.0, 0.9, 4.5)]
    [InlineData(-6.0, -1.0, -3.0, -0.5)]
    [InlineData(-1.5, 3.0, -1.5, 3.0)]
    public void Unsigned_steps_without_a_rest_turn_only_where_the_voltage_does(params double[] amps)
    {
        LogRow[] rows = Of(10, amps.Sum() > 0 ? 0.9 : 0.2, [.. amps.Select(value => (value, 600.0))]);

        BatteryLog log = Read(Text("t/s,I/A,U/V", r => $"{r.S},{Math.Abs(r.A)},{r.V}", rows));

        AssertFigures(log, 2400, rows[^1].InAh, rows[^1].OutAh);
    }

    [Fact]
    public void A_true_pulse_of_nines_is_no_marker()
    {
        LogRow[] rows = Of(1, 0.9, (0, 30), (1, 300), (9.999, 9), (0, 30));

        AssertFigures(
            Read(Text("t/s,I/mA,U/V", r => $"{r.S},{1000 * r.A:F0},{r.V}", rows)), 369, 0, (300 + 9 * 9.999) / 3600);
    }

    /// <summary>Steps in any order, with and without rests between them, and with noise on the voltage.</summary>
    [Fact]
    public void An_unsigned_current_gives_the_charges_of_the_signed_one()
    {
        var random = new SeededRandom(5, "unsigned");
        for (int trial = 0; trial < 200; trial++)
        {
            (double, double)[] steps = [(0, 60), .. Enumerable.Range(0, 8).Select(_ => (
                random.Uniform() < 0.3
                    ? 0
                    : (trial % 4 == 0 || random.Uniform() < 0.5 ? -1 : 1) * Math.Ceiling(3 * random.Uniform()),
                60 * Math.Ceiling(4 * random.Uniform()))), (-1, 60), (0, 60)];
            LogRow[] rows = Of(trial % 2 == 0 ? 2 : 10, 0.4, steps);

            BatteryLog log =
                Read(Text("t/s,I/A,U/V", r => $"{r.S},{Math.Abs(r.A)},{r.V + 3e-4 * random.Normal():F4}", rows));

            AssertFigures(log, rows[^1].S, rows[^1].InAh, rows[^1].OutAh);
        }
    }

    /// <summary>A restless discharge, as a drone's, whose noisy voltage may answer a row late.</summary>
    [Fact]
    public void Noise_never_turns_a_discharge_into_a_charge()
    {
        var random = new SeededRandom(7, "noise");
        for (int trial = 0; trial < 200; trial++)
        {
            (double, double)[] steps = [.. Enumerable.Range(0, 300).Select(step =>
                (trial % 3 == 0 && step % 50 < 5 ? 0 : Math.Abs(6 + (1 + trial % 4) * 0.7 * random.Normal()), 2.0))];
            LogRow[] rows = [.. Of(2, 0.9, steps).Where(r => r.StepS > 0)];
            double Volts(LogRow r) =>
                rows[Math.Max(r.Step - 1 - trial % 2, 0)].V + 0.002 * (trial % 5) * random.Normal();
            string text = Text("t/s,I/A,U/V", r => $"{r.S},{r.A},{Volts(r)}", rows);

            BatteryLog? log = null;
            Exception? refusal = Record.Exception(() => log = Read(text));

            bool mayRefuse = trial % 2 == 1 && refusal is Formats.InputException;
            Assert.True(log?.Throughput().ChargedAh == 0 || mayRefuse, $"{trial}: {refusal}");
        }
    }

    [Theory]
    [InlineData("77.csv")]
    [InlineData("221.csv")]
    public void A_drones_short_flight_without_units_is_a_discharge_in_seconds(string name)
    {
        string path = Repository.Data($"vehicles/dji-m100/{name}");

        BatteryLog log = Read(File.ReadAllText(path));

        Assert.Equal(new Csv(path)["time"][^1], log.DurationS);
        Assert.InRange(log.Throughput().ChargedAh, 0, 0.001);
    }

    [Fact]
    public void The_quick_way_to_read_a_number_gives_the_same_bits()
    {
        var random = new SeededRandom(6, "numbers");
        for (int trial = 0; trial < 20_000; trial++)
        {
            string text = (random.Normal() * Math.Pow(10, trial % 9 - 3)).ToString($"F{trial % 13}");

            Assert.True(NumberCells.TryParse(text, DecimalMark.Point, out double number));
            Assert.Equal(BitConverter.DoubleToInt64Bits(double.Parse(text)), BitConverter.DoubleToInt64Bits(number));
        }
    }
}
