namespace BatteryPlatform.Tests.Cells;

public sealed class EcmTableTests : IDisposable
{
    private const string Scenario = """
        cell: {capacity_ah: 1e9, r0_ohm: r0.csv, ocv_v: ocv.csv}
        initial_soc: 0.25
        ambient_c: 10
        simulate: {protocol: Discharge at 5 A for 1 s}
        """;

    private readonly Sandbox _box = new();

    public EcmTableTests() => _box.Write("ocv.csv", "# SoC,OCV [V]\n1.05,4.05\n-0.05,2.95\n0.5,3.5\n");

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Tables_are_read_in_any_row_order()
    {
        _box.Write(
            "r0.csv",
            "Temperature [degC],Current [A],SoC,R0 [Ohm]\n" + string.Concat(Rows().OrderBy(row => row[^4..])));

        Assert.Equal(3.25 - 5 * Ohm(10, 5, 0.25), (await _box.RunOkAsync(Scenario))["simulate.final_voltage_v"], 1e-9);
    }

    [Fact]
    public async Task A_table_with_a_hole_is_refused()
    {
        _box.Write("r0.csv", "Temperature [degC],Current [A],SoC,R0 [Ohm]\n" + string.Concat(Rows().Skip(1)));

        Assert.Contains(
            "r0.csv: its 17 rows do not fill the grid", Assert.Single((await _box.RunAsync(Scenario)).Refusal()));
    }

    [Fact]
    public async Task Entropy_may_be_tabled_over_ocv()
    {
        _box.Write("dudt.csv", "OCV [V],Temperature [degC],dUdT [V/K]\n3,0,0\n4,0,-4e-4\n3,40,0\n4,40,-4e-4\n");

        Outcome outcome = await _box.RunOkAsync(Scenario.Replace(
            "r0_ohm: r0.csv", "entropic_v_k: dudt.csv, heat_capacity_j_k: 100, heat_transfer_w_k: 0"));

        Assert.Equal(283.15 * Math.Exp(5 * 1e-4 / 100) - 273.15, outcome["simulate.final_temperature_c"], 1e-8);
    }

    [Fact]
    public async Task An_exported_cell_behaves_as_the_original_does()
    {
        const string Steps = "\nambient_c: 10\nsimulate: {protocol: [Discharge at 1C for 30 min, Rest for 1 min]}";
        (await _box.CommandAsync("cell", "export", "example-18650", _box.Path("ecm"))).Ok();

        Outcome original = await _box.RunOkAsync("cell: example-18650" + Steps);
        Outcome exported = await _box.RunOkAsync("cell: ecm/cell.yaml" + Steps);

        Assert.Equal("# SoC,OCV [V]", File.ReadLines(_box.Path("ecm/ecm_ocv.csv")).First());
        Assert.Equal("Temperature [degC],Current [A],SoC,C1 [F]", File.ReadLines(_box.Path("ecm/ecm_c1.csv")).First());

        // Arrhenius' law goes out as straight pieces of 10 K, which is 1 % of a drop of 0.2 V.
        Assert.Equal(
            original.Table("simulate")["voltage_v"],
            exported.Table("simulate")["voltage_v"],
            (a, b) => Math.Abs(a - b) < 0.003);
    }

    private static double Ohm(double celsius, double amps, double soc) => 0.05 - 0.001 * celsius + 0.002 * amps * soc;

    private static IEnumerable<string> Rows() =>
        from celsius in new[] { -20, 0, 30 }
        from amps in new[] { -10, 10 }
        from soc in new[] { 0, 0.4, 1 }
        select $"{celsius},{amps},{soc},{Ohm(celsius, amps, soc):F6}\n";
}
