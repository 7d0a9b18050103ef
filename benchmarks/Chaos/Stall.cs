using System.Diagnostics;

namespace BatteryPlatform.Benchmarks.Chaos;

/// <summary>The longest time for which some work has made no progress, faults and all.</summary>
internal sealed class Stall(string work, Action<string> report)
{
    private static readonly TimeSpan WorthReporting = TimeSpan.FromSeconds(30);

    private readonly Stopwatch _sinceProgress = Stopwatch.StartNew();
    private TimeSpan _longest;

    public string Work => work;

    public TimeSpan Longest => _sinceProgress.Elapsed > _longest ? _sinceProgress.Elapsed : _longest;

    public void NoteProgress()
    {
        if (_sinceProgress.Elapsed > WorthReporting)
        {
            report($"{work} went on after {_sinceProgress.Elapsed.TotalSeconds:F0} s");
        }

        _longest = Longest;
        _sinceProgress.Restart();
    }

    public void End() => _sinceProgress.Stop();
}
