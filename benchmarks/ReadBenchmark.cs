using System.Diagnostics;

namespace BatteryPlatform.Benchmarks;

/// <summary>
/// The table reader on simulated Arbin exports of 100 MB and 1 GB, beside release 0.1.0 and awk adding up one column.
/// </summary>
internal static class ReadBenchmark
{
    public static async Task RunAsync(Workshop workshop)
    {
        Baseline baseline = await Baseline.BuildAsync(workshop);
        foreach (long bytes in new[] { 100_000_000, 1_000_000_000 })
        {
            string file = workshop.Path("log.csv");
            long rows = Write(file, bytes);
            (double seconds, double peakMb, _, _) = await workshop.TimeBatteryAsync(["inspect", file]);
            var old = await workshop.TimeBatteryAsync(["inspect", file], program: baseline.Battery);
            var peer = Stopwatch.StartNew();
            await workshop.RunAsync("awk", ["-F,", "{ sum += $7 } END { print sum }", file]);

            // Time, date, cycle, step, current, voltage, temperature and two counters are kept.
            double keptMb = rows * 9 * 8 / 1e6;
            Console.WriteLine(
                $"{bytes / 1e6,5:F0} MB: {seconds:F1} s, {bytes / 1e6 / seconds:F0} MB/s, "
                + $"{peer.Elapsed.TotalSeconds / seconds:F2} of awk's rate; "
                + $"{old.Seconds / seconds:F2} of 0.1.0's; "
                + $"peak {peakMb:F0} MB for {keptMb:F0} MB of numbers");
            File.Delete(file);
        }
    }

    private static long Write(string file, long bytes)
    {
        using var output = new StreamWriter(file);
        output.WriteLine("Data_Point,Test_Time(s),Date_Time,Step_Time(s),Step_Index,Cycle_Index,Current(A),Voltage(V),"
            + "Charge_Capacity(Ah),Discharge_Capacity(Ah),Aux_Temperature_1(C)");
        long row = 0;
        for (; row % 1000 > 0 || output.BaseStream.Position < bytes; row++)
        {
            double amps = 2 * Math.Sin(row / 50.0);
            output.WriteLine(
                $"{row + 1},{row / 10.0:F3},{new DateTime(2025, 1, 1).AddSeconds(row / 10.0):MM/dd/yyyy HH:mm:ss},"
                + $"{row % 3000 / 10.0:F3},{row / 3000 % 9},{row / 27_000},{amps:F6},{3.7 + 0.03 * amps:F6},"
                + $"{row * 1.8e-5:F6},{row * 1.8e-5:F6},{25 + amps:F3}");
        }

        return row;
    }
}
