namespace BatteryPlatform.Hosting.Stages;

/// <summary>Lets a process compute any number of batches together, or a suspected one alone.</summary>
internal sealed class Turns : IDisposable
{
    // A lone batch holds the door while the room empties, so that later ones wait behind it.
    private readonly SemaphoreSlim _door = new(1);
    private int _inside;

    public async Task<T> TakeAsync<T>(bool alone, Func<Task<T>> work)
    {
        await _door.WaitAsync();
        while (alone && Volatile.Read(ref _inside) > 0)
        {
            await Task.Delay(20);
        }

        Interlocked.Increment(ref _inside);
        OpenDoorIf(!alone);
        try
        {
            return await work();
        }
        finally
        {
            Interlocked.Decrement(ref _inside);
            OpenDoorIf(alone);
        }
    }

    public void Dispose() => _door.Dispose();

    private void OpenDoorIf(bool now) => _ = now ? _door.Release() : 0;
}
