using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Logs.Runs;
using static BatteryPlatform.Tests.Logs.SimulatedLog;

namespace BatteryPlatform.Tests.Logs;

/// <summary>Files with several tests, tests in several files, and what inspect and convert make of them.</summary>
public sealed class SeveralRunsTests : IDisposable
{
    private const string Header = "Date Time,Test Time (s),Cycle,Step,Current (A),Voltage (V),Charge Capacity (Ah),"
        + "Discharge Capacity (Ah),Temperature (C)";

    /// <summary>Five cycles at 3 A, each 1 % shorter than the last, and then a fifth of a discharge.</summary>
    private static readonly LogRow[] Life = Of(30, 0.02, [.. Enumerable.Range(0, 6).SelectMany(cycle => new[]
    {
        (0, 120), (-3, 3400 - 34.0 * cycle), (0, 120), (3.0, cycle < 5 ? 3400 - 34.0 * cycle : 680),
    })]);

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Cells_with_names_are_separate_runs_and_an_option_chooses_one()
    {
        string text = Text("Barcode,t/s,I/A,U/V", r => $"A7,{r.S},{r.A},{r.V}\n=B9,{r.S},{r.A / 2},{r.V + 0.1}");

        LogRunSet set = Runs(text);

        Assert.Equal(["Barcode A7", "Barcode =B9"], set.Runs.Select(run => run.Name));
        AssertFigures(set.Main);
        AssertNote(set.Main, "2 separate tests");
        AssertFigures(Read(text, new TableFile { Run = "2" }), DurationS, ChargedAh / 2, DischargedAh / 2);
        Assert.Contains("Barcode A7", Refusal(text, new TableFile { Run = "C3" }));
    }

    [Fact]
    public void Channels_under_an_unknown_heading_are_refused_and_the_advice_separates_them()
    {
        string text = Text("Pos,t/s,I/A,U/V", r => $"1,{r.S},{r.A},{r.V}\n2,{r.S},{r.A / 2},{r.V - 0.2}");

        Assert.Contains("columns: {cell: HEADING}", Refusal(text));
        AssertFigures(Read(text, new TableFile { Columns = new Dictionary<string, string> { ["cell"] = "Pos" } }));
    }

    [Theory]
    [InlineData("Module,t/s,I/A,U/V", "SN1,{0},{1},{2}\nSN2,{0},{3},{2}")]
    [InlineData("Time (s),CH1 Current (A),CH1 Voltage (V),CH2 Current (A),CH2 Voltage (V)", "{0},{1},{2},{3},{2}")]
    [InlineData("Time (s),Current 1 (A),Voltage 1 (V),Current 2 (A),Voltage 2 (V)", "{0},{1},{2},{3},{2}")]
    public void Channels_that_take_turns_or_stand_side_by_side_are_separate_runs(string header, string line)
    {
        LogRunSet set = Runs(Text(header, r => string.Format(line, r.S, r.A, r.V, r.A / 2)));

        Assert.Equal([1.5, 0.75], set.Runs.Select(run => run.Throughput().DischargedAh), Close);
    }

    [Fact]
    public void Tests_one_under_the_other_are_separate_but_steps_with_their_own_clocks_are_not()
    {
        string once = Text("t/s,I/A,U/V", r => $"{r.S},{r.A},{r.V}");

        LogRunSet twice = Runs(once + once);
        LogRunSet stepped = Runs(Text("t/s,I/A,U/V", r => $"{r.StepS},{r.A},{r.V}"));

        Assert.Equal(2, twice.Tests.Count);
        Assert.All(twice.Tests, test => AssertFigures(test));
        AssertFigures(Assert.Single(stepped.Runs));
    }

    [Fact]
    public void A_second_table_with_other_columns_is_read_under_its_own_header()
    {
        string text = Text("t/s,I/A,U/V", r => $"{r.S},{r.A},{r.V}", Usual.Where(r => r.Step <= 2))
            + Text("U/V,t/s,I/mA", r => $"{r.V},{r.S},{1000 * r.A}", Usual.Where(r => r.Step > 2));

        AssertFigures(Assert.Single(Runs(text).Runs));
    }

    [Theory]
    [InlineData("clock goes on")]
    [InlineData("rows overlap")]
    [InlineData("the later holds all")]
    [InlineData("all starts again a day later")]
    public async Task The_parts_in_a_folder_give_the_cycles_of_the_whole(string way)
    {
        const int SecondPart = 8;
        int firstStep = way == "rows overlap" ? SecondPart : way == "the later holds all" ? 1 : SecondPart + 1;
        LogRow[] later = [.. Life.Where(r => r.Step >= firstStep)];
        _box.Write("parts/z.csv", Text(Header, r => Line(r), Life.Where(r => r.Step <= SecondPart)));
        _box.Write("parts/a.csv", Text(Header, r => way.EndsWith("day later") ? Line(r, later[0]) : Line(r), later));
        _box.Write("parts/notes.txt", "The cell was moved to another channel.");

        Outcome outcome = (await _box.CommandAsync("inspect", _box.Path("parts"), "--cycles")).Ok();

        var cycles = new Csv(_box.Write("cycles.csv", outcome.Out));
        Assert.Equal([1, 2, 3, 4, 5, 6], cycles["cycle"]);
        Assert.Equal([.. Enumerable.Range(0, 5).Select(Capacity), double.NaN], cycles["capacity_ah"], Close);
        Assert.Contains("notes.txt", outcome.Error);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Cycles_have_their_closed_form_and_the_ageing_fit_takes_them(bool isNumbered)
    {
        string header = isNumbered ? Header : Header.Replace("Cycle", "Loop");
        string log = _box.Write("life.csv", Text(header, r => Line(r), Life));

        (await _box.CommandAsync("inspect", log, "--cycles", "--out", _box.Path("cycles.csv"))).Ok();
        Outcome fit = (await _box.ExportAsync("fit", _box.Path("cycles.csv"), "--cell", "example-18650")).Ok();

        // The mean voltage of a discharge is the OCV halfway, less the drops of R0 and of the RC pair as it settles.
        var cycles = new Csv(_box.Path("cycles.csv"));
        double meanV = 3.22 + Capacity(0) / 6 - 3 * 0.045 + 3 * 0.015 * 40 / 3400;
        Assert.Equal(Enumerable.Range(0, 6).Select(Capacity), cycles["charged_ah"], Close);
        Assert.Equal([1, 1, 1, 1, 1], cycles["coulombic_efficiency"][..5], Close);
        Assert.Equal(Capacity(0) * meanV, cycles["discharged_wh"][0], 0.002);
        Assert.All(cycles["resistance_ohm"], ohm => Assert.Equal(Ohm, ohm, 1e-4));
        Assert.Equal([28], cycles["max_temperature_c"].Distinct());
        Assert.Equal(25 + 3 * 6800 / 7040.0, cycles["temperature_c"][0], 0.06);
        Assert.InRange(fit["fit.ageing_rmse_pct"], 0, 0.5);
    }

    [Theory]
    [InlineData("B0005.csv", "B0006.csv")]
    [InlineData("CS2_35_cycling.csv", "CS2_36_cycling.csv")]
    [InlineData("cell 1.csv", "Cell 2.csv")]
    public async Task Files_that_are_named_for_different_cells_are_different_series(string one, string other)
    {
        LogRow[] rows = [.. Life.Where(r => r.Step <= 12)];
        _box.Write($"cells/{one}", Text(Header, r => Line(r), rows));
        _box.Write($"cells/{other}", Text(Header, r => Line(r, rows[0]), rows));

        Outcome outcome = (await _box.CommandAsync("inspect", _box.Path("cells"), "--cycles")).Ok();

        Assert.Equal([one, one, one, other, other, other], new Csv(_box.Write("c.csv", outcome.Out)).Texts("series"));
    }

    [Fact]
    public async Task A_drive_and_its_charge_are_one_cycle()
    {
        (double, double)[] drive = [.. Enumerable.Range(0, 60).Select(pulse => (pulse % 2 == 0 ? 6.0 : -2, 30.0))];
        LogRow[] rows = Of(10, 0.9, [.. drive, (-1, 3600), (0, 60), .. drive, (-1, 3600)]);
        string log = _box.Write("drive.csv", Text("t/s,I/A,U/V", r => $"{r.S},{r.A},{r.V}", rows));

        JsonNode read = JsonNode.Parse((await _box.CommandAsync("inspect", log, "--cycles", "--json")).Ok().Out)!;

        Assert.Equal([1.5, 1.5], read["cycles"]!.AsArray().Select(cycle => (double)cycle!["discharged_ah"]!), Close);
    }

    [Fact]
    public void A_running_total_of_capacity_gives_each_cycles_own()
    {
        const string Totals = "Cycle_Index,Test_Time(s),Current(A),Voltage(V),Discharge_Capacity(Ah)\n"
            + "1,9000,0,3,2\n2,18000,0,3,3.9\n3,27000,0,3,5.7\n";
        using var stream = new MemoryStream(System.Text.Encoding.UTF8.GetBytes(Totals));

        JsonNode read = Formats.Logs.Inspection.Of(stream, new TableFile()).Json;

        Assert.Equal(0.9, (double)read["cells"]![0]!["final_health"]!, 1e-12);
    }

    [Fact]
    public async Task Convert_keeps_cycle_step_counters_and_dates()
    {
        string first = _box.Write("1.csv", Text(Header, r => Line(r), Life.Where(r => r.Step <= 8)));
        string second = _box.Write("2.csv", Text(Header, r => Line(r), Life.Where(r => r.Step > 8)));

        (await _box.CommandAsync("convert", first, second, _box.Path("out.csv"))).Ok();

        var bdf = new Csv(_box.Path("out.csv"));
        Assert.Equal(Life.Select(r => (r.Date - DateTime.UnixEpoch).TotalSeconds), bdf["Unix Time / s"]);
        Assert.Equal(Life.Select(r => (r.Step + 3) / 4 * 1.0), bdf["Cycle Count / 1"]);
        Assert.Equal(Life.Select(r => (r.Step - 1) % 4 + 1.0), bdf["Step ID"]);
        Assert.Equal(Life.Select(r => r.InAh), bdf["Charging Capacity / Ah"], Close);
        Assert.Equal(Life.Select(r => r.OutAh), bdf["Discharging Capacity / Ah"], Close);
    }

    [Theory]
    [InlineData("out.csv")]
    [InlineData("out.parquet")]
    public async Task Convert_loses_no_cell_and_no_state_of_charge(string name)
    {
        string log = _box.Write(
            "two.csv", Text("Channel,t/s,I/A,U/V,SOC/%", r => $"1,{r.S},{r.A},{r.V},50\n2,{r.S},{r.A / 2},{r.V},60"));

        (await _box.CommandAsync("convert", log, _box.Path(name))).Ok();

        JsonNode read = JsonNode.Parse((await _box.CommandAsync("inspect", _box.Path(name), "--json")).Ok().Out)!;
        Assert.Equal([1.5, 0.75], read["runs"]!.AsArray().Select(run => (double)run!["discharged_ah"]!), Close);
        Assert.NotNull(read["columns"]!["soc"]);
    }

    private static double Capacity(int cycle) => 3 * (3400 - 34.0 * cycle) / 3600;

    private static bool Close(double a, double b) => a.Equals(b) || Math.Abs(a - b) < 1e-6;

    /// <summary>
    /// A row whose counters start again at each step, and whose clock and cycle start at a given row.
    /// </summary>
    private static string Line(LogRow r, LogRow? restart = null) =>
        $"{r.Date.AddDays(restart is null ? 0 : 1):s},{r.S - (restart?.S ?? 0)},"
        + $"{(r.Step - (restart?.Step ?? 1)) / 4 + 1},"
        + $"{(r.Step - 1) % 4 + 1},{-r.A},{r.V},"
        + $"{Math.Max(-r.A, 0) * r.StepS / 3600},{Math.Max(r.A, 0) * r.StepS / 3600},"
        + $"{25 + Math.Abs(r.A)}";
}
