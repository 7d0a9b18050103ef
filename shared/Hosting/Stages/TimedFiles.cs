using System.Diagnostics;
using BatteryPlatform.Formats;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>Adds up the time that one thread spends reading inputs, which is not the solver's.</summary>
internal sealed class TimedFiles(IInputFiles files) : IInputFiles
{
    private readonly Stopwatch _watch = new();

    public TimeSpan Elapsed => _watch.Elapsed;

    public Stream Open(FileRef file) => files.Open(file);

    public T Cached<T>(string key, Func<T> make) where T : ISized => Time(() => files.Cached(key, make));

    public T Time<T>(Func<T> read)
    {
        bool outermost = !_watch.IsRunning;
        _watch.Start();
        try
        {
            return read();
        }
        finally
        {
            if (outermost)
            {
                _watch.Stop();
            }
        }
    }
}
