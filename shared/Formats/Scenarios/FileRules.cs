using BatteryPlatform.Formats.Logs;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>The rules that need the contents of a scenario's data files.</summary>
/// <param name="files">The files. What is parsed here is cached, so an embedded run does not parse it again.</param>
/// <param name="isSound">Says whether a key was read without a mistake.</param>
internal sealed class FileRules(IInputFiles files, Func<string, bool> isSound)
{
    private readonly List<Breach> _breaches = [];

    public IReadOnlyList<Breach> Check(Scenario scenario)
    {
        if (scenario.Route is { } route)
        {
            RouteRules.CheckFiles(route, this);
        }

        if (scenario.Drive is { } drive)
        {
            DriveRules.CheckFiles(drive, this);
        }

        foreach ((int index, TableFile log) in scenario.Fit?.Logs.Index() ?? [])
        {
            Try($"fit.logs.{index}", scenario.Fit!.WithCapacity(log), (_, file) =>
                CapacityTable.TryRead(files, file) ?? (object)LogReader.Runs(files, file));
        }

        foreach ((int index, TableFile log) in scenario.Fit?.Validate.Index() ?? [])
        {
            Try($"fit.validate.{index}", scenario.Fit!.WithCapacity(log), LogReader.Runs);
        }

        EstimateRules.CheckFiles(scenario, this);
        Try("simulate.load", scenario.Simulate?.Load, LogReader.Load);
        foreach ((string name, TableFile cycle) in scenario.Simulate?.Cycles ?? new Dictionary<string, TableFile>())
        {
            Try($"simulate.cycles.{name}", cycle, LogReader.Load);
        }

        return _breaches;
    }

    public bool IsSound(string key) => isSound(key);

    public void Add(string key, string message) => _breaches.Add(new(key, message));

    /// <returns>Null if there is no file, or it is unreadable, which is then a breach.</returns>
    public T? Try<TFile, T>(string key, TFile? file, Func<IInputFiles, TFile, T> read) where TFile : FileRef where T
        : class
    {
        try
        {
            return file is null ? null : read(files, file);
        }
        catch (InputException unreadable)
        {
            Add(key, $"{key}: {unreadable.Located}");
            return null;
        }
    }
}
