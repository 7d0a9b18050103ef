using System.Text.RegularExpressions;

namespace BatteryPlatform.Tests.Manual;

/// <summary>The manual's pages, by their paths in the checkout.</summary>
internal static class Pages
{
    public static IEnumerable<string> All => Directory.GetFiles(Repository.Path("docs"), "*.md")
        .Select(page => $"docs/{Path.GetFileName(page)}").Append("README.md").Order();

    public static string Text(string page) => File.ReadAllText(Repository.Path(page));

    public static IEnumerable<string> Blocks(string page, string language) =>
        Regex.Matches(Text(page), $"(?s)```{language}\n(.*?)\n```").Select(block => block.Groups[1].Value);
}
