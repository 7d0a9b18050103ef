using System.Text;
using BatteryPlatform.Formats.Logs;

namespace BatteryPlatform.Tests.Logs;

/// <summary>Logs as a vehicle's telemetry unit writes them.</summary>
public sealed class TelemetryLogTests
{
    private const int Rows = 200;

    [Theory]
    [InlineData("MddHHmmss", 10, "2021-04-30T23:50:00")]
    [InlineData("MddHHmmss", 60, "2021-12-31T23:00:00")]
    [InlineData("MddHHmmss", 30, "2024-02-29T23:30:00")]
    [InlineData("yyMMddHHmmss", 1, "2023-02-28T23:59:00")]
    [InlineData("yyyyMMddHHmmss", 10, "2023-06-01T08:00:00")]
    public void A_time_in_digits_keeps_its_pace_over_minutes_days_and_years(string format, int stepS, string start)
    {
        BatteryLog log = Read(
            "time,current,voltage", row => $"{DateTime.Parse(start).AddSeconds(stepS * row).ToString(format)},5,350");

        Assert.Equal(
            Enumerable.Range(0, Rows).Select(row => 1.0 * stepS * row), log.TimeS.Select(s => s - log.TimeS[0]));
    }

    /// <summary>Each start is also a valid date in digits.</summary>
    [Theory]
    [InlineData(1_101_101_000, 10)]
    [InlineData(1_101_101_000, 100)]
    [InlineData(401_040_000, 1)]
    public void A_count_of_seconds_is_not_taken_for_digits(long start, int stepS)
    {
        BatteryLog log = Read("time,current,voltage", row => $"{start + stepS * row},5,350");

        Assert.Equal(start + stepS * (Rows - 1), log.TimeS[^1]);
    }

    [Fact]
    public void Placeholders_are_no_readings_and_the_extremes_give_the_temperature()
    {
        BatteryLog log = Read("time_s,pack_current,pack_voltage,bms_soc,max_temp,min_temp", row => row switch
        {
            10 => "100,5,0,60,24,20",
            20 => "200,5,6553.5,60,24,20",
            30 => "300,5553.5,350,60,24,20",
            40 => "400,5,350,255,215,-40",
            _ => $"{10 * row},5,350,60,24,20",
        });

        Assert.Equal(Rows - 3, log.TimeS.Length);
        Assert.Equal([22], log[LogSignals.Temperature]!.Distinct());
        Assert.Equal([0.6], log[LogSignals.Soc]!.Distinct());
        Assert.Contains(log.Description.Notes, note => note.Contains("3 rows are left out"));
    }

    [Fact]
    public void A_battery_that_cools_to_minus_40_keeps_that_reading()
    {
        BatteryLog log = Read("time_s,current_a,voltage_v,temperature_c", row => $"{row},1,3.5,{Math.Max(-row, -40)}");

        Assert.Equal(-40, log[LogSignals.Temperature]![^1]);
    }

    [Fact]
    public void No_charge_is_counted_in_a_gap()
    {
        BatteryLog log = Read("time_s,current_a,voltage_v,soc", row => $"{10 * row + 86_400 * (row / 100)},36,350,0.5");

        Assert.Equal(0.1 * (Rows - 2), log.Throughput().DischargedAh, 1e-9);
    }

    private static BatteryLog Read(string header, Func<int, string> line)
    {
        string text = string.Join('\n', Enumerable.Range(0, Rows).Select(line).Prepend(header)) + "\n";
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(text));
        return LogReader.Read(stream, new TableFile { Positive = Direction.Discharge }, measured: true);
    }
}
