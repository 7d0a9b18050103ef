using System.Diagnostics;
using BatteryPlatform.Cli.Terminal;

namespace BatteryPlatform.Cli.Client;

/// <summary>Waits for a run and fetches its files, through restarts of the server.</summary>
internal sealed class RunFollower(Shell shell, PlatformClient client)
{
    private const int ExportTries = 5;

    /// <summary>
    /// How long to keep asking a server that has gone away. A process's own platform does not come back.
    /// </summary>
    private TimeSpan Outage => TimeSpan.FromSeconds(client.IsEmbedded ? 10 : 300);

    /// <summary>Ctrl-C cancels the run.</summary>
    public async Task<RunStatus> FollowAsync(RunStatus run, CancellationToken cancel)
    {
        var progress = new Progress(shell);
        var running = Stopwatch.StartNew();
        try
        {
            for (progress.Show(run); run.State is RunState.Running or RunState.Interrupted; progress.Show(run))
            {
                await Task.Delay((int)Math.Clamp(running.ElapsedMilliseconds / 60, 10, 500), cancel);
                run = await StatusAsync(run.Id, cancel);

                // This process's own run looks interrupted when its database can no longer be written.
                if (client.IsEmbedded && run.State == RunState.Interrupted
                    && (run = await RetendAsync(run, cancel)).State == RunState.Interrupted)
                {
                    throw new IOException(
                        $"The run database in {shell.Settings.Home} cannot be written. Is its disk full? "
                        + "The same command picks up where it stopped.");
                }
            }

            return run;
        }
        catch (OperationCanceledException)
        {
            progress.Clear();
            using var briefly = new CancellationTokenSource(TimeSpan.FromSeconds(5));
            await client.CancelAsync(run.Id, briefly.Token);
            shell.Error.WriteLine($"Run {run.Id} is cancelled. The same command picks up where it stopped.");
            throw;
        }
    }

    /// <summary>An export that meets damaged results sets the run going again, and is tried again after it.</summary>
    public async Task<RunStatus> ExportAsync(RunStatus run, OutputFolder output, CancellationToken cancel)
    {
        for (int tries = 1; ; tries++)
        {
            try
            {
                await output.ExportAsync(client, run.Id, cancel);
                return run;
            }
            catch (IOException) when (tries < ExportTries)
            {
                await Task.Delay(200 * tries, cancel);
                run = run.State == RunState.Completed
                    ? await FollowAsync(await StatusAsync(run.Id, cancel), cancel)
                    : run;
            }
        }
    }

    /// <summary>Gives a machine that has been asleep the time to tend its run again.</summary>
    private async Task<RunStatus> RetendAsync(RunStatus run, CancellationToken cancel)
    {
        for (var waited = Stopwatch.StartNew(); run.State == RunState.Interrupted && waited.Elapsed < Outage;)
        {
            await Task.Delay(500, cancel);
            run = await StatusAsync(run.Id, cancel);
        }

        return run;
    }

    private async Task<RunStatus> StatusAsync(string id, CancellationToken cancel)
    {
        for (var silent = Stopwatch.StartNew(); ; await Task.Delay(500, cancel))
        {
            try
            {
                return await client.StatusAsync(id, cancel);
            }
            catch (IOException) when (silent.Elapsed < Outage)
            {
                // The run is in the database, and goes on when the server is back.
            }
        }
    }
}
