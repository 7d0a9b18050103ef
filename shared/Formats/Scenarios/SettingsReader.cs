namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Reads a contract other than a scenario, with a scenario's syntax, checks and messages.</summary>
internal static class SettingsReader
{
    /// <returns>The settings if and only if there are no problems.</returns>
    public static (T? Settings, IReadOnlyList<Problem> Problems) Read<T>(
        string text, string name, IScenarioFiles files, Func<T, IEnumerable<Breach>> check) where T : class
    {
        var findings = new Findings(name);
        T? settings = findings.Collect(() =>
        {
            MapNode root = YamlText.Parse(text, new Origin(name, 1)) as MapNode
                ?? throw new InputException("the body must be a JSON object.", 1);
            var read = (T)new Binder(files, findings).Record(root, typeof(T), "");
            foreach (Breach breach in findings.Count == 0 ? check(read) : [])
            {
                findings.Add(breach.Key, breach.Message);
            }

            return read;
        });
        return (settings, findings.Problems);
    }
}
