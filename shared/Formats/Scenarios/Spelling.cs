namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Finds what a misspelt name was meant to be.</summary>
internal static class Spelling
{
    public static string Nearest(string typed, IEnumerable<string> known)
    {
        string word = Findings.Shorten(typed).ToLowerInvariant();

        // A key that only lacks its unit, such as "ambient", is nearer than its count of missing letters says.
        return known.MinBy(name =>
            name.StartsWith(word + "_", StringComparison.Ordinal) ? 1.0 : Distance(word, name) + 0.1)!;
    }

    /// <summary>Insertions, deletions, replacements and swaps of neighbours.</summary>
    private static int Distance(string a, string b)
    {
        int[,] edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                edits[i, j] = i == 0 || j == 0 ? i + j : Math.Min(
                    Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1, edits[i - 1, j - 1]
                        + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }
}
