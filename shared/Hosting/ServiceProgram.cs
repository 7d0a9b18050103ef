using System.Runtime.InteropServices;

namespace BatteryPlatform.Hosting;

/// <summary>The entry point of a service that runs as its own program, and the signals of every program.</summary>
internal static class ServiceProgram
{
    public static Task<int> RunAsync(string[] args, Service service) => UntilSignalAsync(async stop =>
    {
        var settings = Settings.FromEnvironment();
        string urls = args switch
        {
            [] => settings["ASPNETCORE_URLS"] ?? service.DefaultUrl,
            ["--urls", var given] => given,
            [var joined] when joined.StartsWith("--urls=", StringComparison.Ordinal) => joined[7..],
            _ => throw new SetupException($"Usage: {service.Name} [--urls URL]. All else is set in the environment."),
        };
        await using ServiceHost host = await ServiceHost.StartAsync([service], settings, urls, stop);
        await ServeAsync([service], host.Urls, settings, stop);
        return 0;
    });

    /// <summary>Says where the services listen, and waits for the signal to stop.</summary>
    public static async Task ServeAsync(
        IReadOnlyList<Service> services, IReadOnlyList<string> urls, Settings settings, CancellationToken stop)
    {
        if (settings.RabbitMq is null && services.Count(service => service.UsesBus) == 1)
        {
            Console.Error.WriteLine("ConnectionStrings__RabbitMq is not set, so no other service can reach this one.");
        }

        Console.WriteLine($"{string.Join(", ", services.Select(s => s.Name))} listening on {string.Join(' ', urls)}");
        await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>
    /// Runs a program whose token is cancelled by Ctrl-C or SIGTERM. A second signal ends it at once.
    /// </summary>
    public static async Task<int> UntilSignalAsync(Func<CancellationToken, Task<int>> program)
    {
        const int Refused = 2;
        const int Interrupted = 130;
        using var stop = new CancellationTokenSource();
        void OnSignal(PosixSignalContext signal)
        {
            signal.Cancel = !stop.IsCancellationRequested;
            _ = stop.CancelAsync();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        try
        {
            return await program(stop.Token);
        }
        catch (SetupException refusal)
        {
            Console.Error.WriteLine(refusal.Message);
            return Refused;
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return Interrupted;
        }
    }
}
