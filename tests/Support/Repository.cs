namespace BatteryPlatform.Tests.Support;

/// <summary>The checkout, and the public data that lies beside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>With BATTERY_UPDATE=true, the tests of generated files write them first.</summary>
    public static bool IsUpdating => Environment.GetEnvironmentVariable("BATTERY_UPDATE") == "true";

    public static string Path(string relative) => System.IO.Path.Combine(Root, relative);

    /// <summary>A file or folder of the test data. The test is skipped if the data is absent.</summary>
    public static string Data(string relative)
    {
        string folder = System.IO.Path.GetFullPath(
            Environment.GetEnvironmentVariable("BATTERY_TEST_DATA") ?? "../shared/data", Root);
        Assert.SkipUnless(Directory.Exists(folder), $"No test data at {folder}. Set BATTERY_TEST_DATA.");
        return System.IO.Path.Combine(folder, relative);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(System.IO.Path.Combine(folder.FullName, "BatteryPlatform.sln")))
        {
            folder = folder.Parent!;
        }

        return folder.FullName;
    }
}
