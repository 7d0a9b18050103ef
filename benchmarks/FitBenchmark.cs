namespace BatteryPlatform.Benchmarks;

/// <summary>The voltage error of the Panasonic fit on drive cycles that were left out of it.</summary>
internal static class FitBenchmark
{
    public static async Task RunAsync(Workshop workshop)
    {
        List<Fold> folds = await PanasonicFolds.FitAsync(workshop);
        ILookup<string, Row> runs = folds.SelectMany(fold => Row.Read($"{fold.Folder}/fit-files.csv"))
            .Where(row => row.Text("use") == "left out")
            .ToLookup(row => PanasonicFolds.TemperatureOf(row.Text("name")));
        foreach (string temperature in PanasonicFolds.Temperatures)
        {
            double pooled = Math.Sqrt(runs[temperature].Sum(row => row["readings"] * row["rmse_mv"] * row["rmse_mv"])
                / runs[temperature].Sum(row => row["readings"]));
            IEnumerable<string> each = runs[temperature].Select(row => $"{row["rmse_mv"]:F1}");
            Console.WriteLine($"{temperature,3} °C: {pooled:F1} mV pooled; by run {string.Join(", ", each)}");
        }

        Console.WriteLine($"A fit takes {Workshop.Median(folds.Select(fold => fold.Seconds)):F0} s.");
    }
}
