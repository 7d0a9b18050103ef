using System.Runtime;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting;

namespace BatteryPlatform.Cli;

/// <summary>
/// Some 5,000 generic methods cannot be compiled ahead of time. The runtime notes which of them a command has needed,
/// and at its next start compiles those on another core.
/// </summary>
/// <remarks>The runtime writes its notes in place, so each process gives it a copy of its own.</remarks>
internal sealed class StartupProfile : IDisposable
{
    private const string Copy = "profile";
    private readonly string _kept;
    private DirectoryInfo? _scratch;

    private StartupProfile(string kept) => _kept = kept;

    public static StartupProfile? Start(Settings settings, string[] args)
    {
        if (args is not [var verb, ..] || (verb != "run" && Stage.Find(verb) is null))
        {
            return null;
        }

        var profile = new StartupProfile(Path.Combine(settings.Home, $".start-{verb}"));
        IfPossible(profile.Play);
        return profile;
    }

    public void Dispose()
    {
        // This makes the runtime write.
        ProfileOptimization.StartProfile(null);
        if (_scratch is not null && Directory.Exists(Path.GetDirectoryName(_kept)))
        {
            IfPossible(() => WholeFile.Write(_kept, File.ReadAllBytes(Path.Combine(_scratch.FullName, Copy))));
        }

        IfPossible(() => _scratch?.Delete(recursive: true));
    }

    private static void IfPossible(Action act)
    {
        try
        {
            act();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The command only starts more slowly.
        }
    }

    private void Play()
    {
        _scratch = Directory.CreateTempSubdirectory("battery-start-");
        if (File.Exists(_kept))
        {
            File.Copy(_kept, Path.Combine(_scratch.FullName, Copy));
        }

        ProfileOptimization.SetProfileRoot(_scratch.FullName);
        ProfileOptimization.StartProfile(Copy);
    }
}
