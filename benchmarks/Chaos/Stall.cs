using System.Diagnostics;

namespace BatteryPlatform.Benchmarks.Chaos;

/// <summary>The longest time for which some work has made no progress.</summary>
/// <param name="work">What it is.</param>
/// <param name="outages">Runs while a part that has no spare is down.</param>
internal sealed class Stall(string work, Stopwatch outages)
{
    private static readonly TimeSpan WorthReporting = TimeSpan.FromSeconds(40);

    private readonly Stopwatch _sinceProgress = Stopwatch.StartNew();
    private TimeSpan _outagesAtProgress = outages.Elapsed;

    public string Work => work;

    public TimeSpan Longest { get; private set; }

    /// <summary>The same without the outages, during which no program could have gone on.</summary>
    public TimeSpan LongestOwn { get; private set; }

    public void NoteProgress()
    {
        TimeSpan stood = _sinceProgress.Elapsed;
        TimeSpan own = stood - (outages.Elapsed - _outagesAtProgress);
        if (stood > WorthReporting)
        {
            ChaosBenchmark.Report(
                $"{work} went on after {stood.TotalSeconds:F0} s, {own.TotalSeconds:F0} of them its own");
        }

        Longest = stood > Longest ? stood : Longest;
        LongestOwn = own > LongestOwn ? own : LongestOwn;
        _outagesAtProgress = outages.Elapsed;
        _sinceProgress.Restart();
    }
}
