namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Finds the files that a scenario names: on the user's disk, or among those uploaded to a server.</summary>
internal interface IScenarioFiles : IInputFiles
{
    /// <param name="named">Its path relative to the scenario, its hash, or both.</param>
    /// <returns>The file with its hash.</returns>
    /// <exception cref="InputException">It is not there.</exception>
    FileRef Find(FileRef named);
}
