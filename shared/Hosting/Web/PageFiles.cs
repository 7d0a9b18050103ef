namespace BatteryPlatform.Hosting.Web;

/// <summary>The files of the folder web, which the gateway serves and a report holds.</summary>
internal static class PageFiles
{
    public const string Charts = "echarts.js";

    /// <returns>Null if there is no such file.</returns>
    public static Stream? Open(string name) => typeof(PageFiles).Assembly.GetManifestResourceStream($"page/{name}");

    public static string Text(string name)
    {
        using var reader = new StreamReader(Open(name)!);
        return reader.ReadToEnd();
    }
}
