using System.Diagnostics;

namespace BatteryPlatform.Benchmarks.Chaos;

/// <summary>Simulated telemetry of a few vehicles by one link. Each message is sent until it is acknowledged.</summary>
internal sealed class SampleStream(string link, IProducer producer, StubbornClient client)
{
    private const int Vehicles = 8;
    private const long Epoch = 1_780_000_000;
    private static readonly TimeSpan Pace = TimeSpan.FromMilliseconds(200);

    private readonly string[] _ids = [.. Enumerable.Range(0, Vehicles).Select(number => $"{link}-{number}")];
    private volatile int _seconds;

    public Stall Stall { get; private set; } = null!;

    public long Acknowledged => (long)_seconds * Vehicles;

    public async Task AddVehiclesAsync(CancellationToken giveUp)
    {
        foreach (string id in _ids.Append($"{link}-calm"))
        {
            await client.SendAsync(
                () => new(HttpMethod.Put, $"vehicles/{id}") { Content = new StringContent("{cell: example-18650}") },
                giveUp);
        }
    }

    /// <summary>Ends when all that has been acknowledged shows in the vehicles.</summary>
    public async Task RunAsync(Stopwatch outages, CancellationToken enough, CancellationToken giveUp)
    {
        Stall = new Stall($"telemetry by {link}", outages);
        Task sending = SendAsync(enough, giveUp);
        double reached = 0;
        while (!sending.IsCompleted || reached < Epoch + _seconds - 1)
        {
            await Task.Delay(1000, giveUp);
            double slowest = (await StatusesAsync(giveUp)).Min(vehicle => vehicle.Time ?? 0);
            if (slowest > reached)
            {
                reached = slowest;
                Stall.NoteProgress();
            }
        }

        await sending;
    }

    /// <summary>Compares each vehicle with one that is given the same samples at once.</summary>
    /// <returns>The samples that are missing or counted twice, and the vehicles whose SOC differs in any bit.</returns>
    public async Task<(long Samples, int Vehicles)> CountWrongAsync(CancellationToken giveUp)
    {
        string lines = string.Concat(Enumerable.Range(0, _seconds).Select(second => Line($"{link}-calm", second)));
        await client.SendAsync(() => new(HttpMethod.Post, "telemetry") { Content = new StringContent(lines) }, giveUp);
        VehicleStatus calm = await client.GetAsync<VehicleStatus>($"vehicles/{link}-calm", giveUp);
        VehicleStatus[] all = await StatusesAsync(giveUp);
        if (all.Sum(vehicle => vehicle.Late) is > 0 and var late)
        {
            ChaosBenchmark.Report($"{late} samples by {link} counted as late, which repeats may");
        }

        return (all.Sum(vehicle => Math.Abs(vehicle.Samples - _seconds)), all.Count(each => each.Soc != calm.Soc));
    }

    private static string Line(string id, int second)
    {
        double amperes = Math.Sin(second / 9.0);
        return $$"""{"vehicle":"{{id}}","time":{{Epoch + second}},"voltage_v":{{3.8 - 0.04 * amperes:F4}},"""
            + $$""" "current_a":{{amperes:F4}}}""" + "\n";
    }

    private Task<VehicleStatus[]> StatusesAsync(CancellationToken giveUp) =>
        Task.WhenAll(_ids.Select(id => client.GetAsync<VehicleStatus>($"vehicles/{id}", giveUp)));

    private async Task SendAsync(CancellationToken enough, CancellationToken giveUp)
    {
        bool isAcknowledged = true;
        while (!enough.IsCancellationRequested || !isAcknowledged)
        {
            string lines = string.Concat(_ids.Select(id => Line(id, _seconds)));
            isAcknowledged = await producer.TrySendAsync(lines, giveUp);
            if (isAcknowledged)
            {
                _seconds++;
            }

            await Task.Delay(Pace, giveUp);
        }
    }
}
