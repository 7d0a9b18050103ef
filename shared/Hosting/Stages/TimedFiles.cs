using System.Diagnostics;
using BatteryPlatform.Formats;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>
/// Keeps the time that one thread spends reading inputs out of its solver's time, and out of its limit.
/// </summary>
internal sealed class TimedFiles(IInputFiles files) : IInputFiles
{
    private readonly Stopwatch _watch = new();
    private (CancellationTokenSource Source, TimeSpan Allowed, long Started)? _limit;

    public TimeSpan Elapsed => _watch.Elapsed;

    public Stream Open(FileRef file) => files.Open(file);

    /// <summary>Runs a solver with a token that is cancelled once it has had its time.</summary>
    public void Limit(TimeSpan allowed, Action<CancellationToken> solve, CancellationToken cancel)
    {
        using var source = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        _limit = (source, allowed - Elapsed, Stopwatch.GetTimestamp());
        source.CancelAfter(allowed);
        try
        {
            solve(source.Token);
        }
        catch (AggregateException error) when (source.IsCancellationRequested)
        {
            throw new OperationCanceledException("The solver's threads were stopped.", error, source.Token);
        }
        finally
        {
            _limit = null;
        }
    }

    public T Stored<T>(string key, Func<T> make, Action<T, Stream> write, Func<Stream, T> read) =>
        Time(() => files.Stored(key, make, write, read));

    public T Cached<T>(string key, Func<T> make) where T : ISized => Time(() => files.Cached(key, make));

    public T Time<T>(Func<T> read)
    {
        if (_watch.IsRunning)
        {
            return read();
        }

        _limit?.Source.CancelAfter(Timeout.Infinite);
        _watch.Start();
        try
        {
            return read();
        }
        finally
        {
            _watch.Stop();
            if (_limit is var (source, allowed, started))
            {
                source.CancelAfter(
                    (int)Math.Max((allowed + Elapsed - Stopwatch.GetElapsedTime(started)).TotalMilliseconds, 0));
            }
        }
    }
}
