using System.Threading.Channels;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>The messages of one connection. Each is acknowledged, in order, once its samples are stored.</summary>
internal sealed partial class Intake(Fleet fleet, Mappings mappings, ILogger logger)
{
    /// <summary>The most messages that are not yet acknowledged.</summary>
    public const ushort Depth = 1000;

    private readonly Channel<(Task<TelemetryReceipt> Stored, string From, Func<Task> AcknowledgeAsync)> _open =
        Channel.CreateBounded<(Task<TelemetryReceipt>, string, Func<Task>)>(Depth);

    /// <param name="body">The message, which is not used after this returns.</param>
    /// <param name="from">Its queue or topic.</param>
    /// <param name="mapping">The name of its mapping.</param>
    /// <param name="source">What else is known of it.</param>
    /// <param name="acknowledge">Tells the broker.</param>
    public async Task TakeAsync(
        ReadOnlyMemory<byte> body, string from, string? mapping, LineSource source, Func<Task> acknowledge)
    {
        try
        {
            source = source with { Mapping = mapping is null ? null : await mappings.FindAsync(mapping) };
            SampleBatch batch = mapping is not null && source.Mapping is null
                ? new(0)
                : LineReader.Whole(source, body.Span);
            if (mapping is not null && source.Mapping is null)
            {
                batch.Refuse(1, Mappings.Unknown(mapping));
            }

            await _open.Writer.WaitToWriteAsync();
            await _open.Writer.WriteAsync((fleet.AddAsync(batch), from, acknowledge));
        }
        catch (Exception error)
        {
            End(error);
        }
    }

    /// <summary>Ends <see cref="RunAsync"/>. The broker sends again what was not acknowledged.</summary>
    public void End(Exception? cause = null) => _open.Writer.TryComplete(cause);

    public async Task RunAsync(CancellationToken stop)
    {
        try
        {
            await foreach (
                (Task<TelemetryReceipt> stored, string from, Func<Task> acknowledge) in _open.Reader.ReadAllAsync(stop))
            {
                if (await stored is { Errors: [var first, ..] } receipt)
                {
                    string message = $"{Findings.Shorten(from)}, line {first.Line}: {first.Message}"
                        + (receipt.Refused > 1 ? $" {receipt.Refused - 1} more lines were refused." : "");
                    LogRefused(logger, message);
                    fleet.Raise(new(null, DateTimeOffset.UtcNow.ToUnixTimeSeconds(), AlertKind.Refused, message));
                }

                await acknowledge();
            }
        }
        finally
        {
            End();
        }
    }

    [LoggerMessage(LogLevel.Warning, "Telemetry was refused: {Cause}")]
    private static partial void LogRefused(ILogger logger, string cause);
}
