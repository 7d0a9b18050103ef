namespace BatteryPlatform.Benchmarks;

/// <summary>Release 0.1.0, built from its commit as this one is built.</summary>
internal sealed class Baseline(string folder)
{
    private const string Commit = "6d470a0";

    public string Battery => Path($"services/cli/bin/Release/net10.0/{System.IO.Path.GetFileName(Workshop.Battery)}");

    public static async Task<Baseline> BuildAsync(Workshop workshop)
    {
        var baseline = new Baseline(workshop.Path("0.1.0"));
        if (!File.Exists(baseline.Battery))
        {
            string archive = workshop.Path("0.1.0.zip");
            await workshop.RunAsync("git", ["-C", Repository.Root, "archive", "--output", archive, Commit]);
            await System.IO.Compression.ZipFile.ExtractToDirectoryAsync(archive, baseline.Path(""), true);
            await workshop.RunAsync(
                "dotnet", ["build", baseline.Path("services/cli"), "-c", "Release", "--disable-build-servers"]);
        }

        return baseline;
    }

    public string Path(string relative) => System.IO.Path.Combine(folder, relative);
}
