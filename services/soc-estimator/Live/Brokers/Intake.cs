using System.Threading.Channels;
using System.Threading.RateLimiting;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>A message from a broker.</summary>
internal sealed record Message
{
    /// <summary>It is not used after <see cref="Intake.TakeAsync"/> has ended.</summary>
    public required ReadOnlyMemory<byte> Body { get; init; }

    /// <summary>Its queue or topic.</summary>
    public required string From { get; init; }

    public required Link Link { get; init; }

    /// <summary>The name of its mapping.</summary>
    public required string? Mapping { get; init; }

    /// <summary>What else is known of it, or null if it was not asked for.</summary>
    public required LineSource? Source { get; init; }

    public bool IsRetained { get; init; }

    public required Func<Task> AcknowledgeAsync { get; init; }
}

/// <summary>The messages of one connection. Each is acknowledged, in order, once its samples are stored.</summary>
/// <remarks>Those up to the first pause are taken to have waited at the broker.</remarks>
internal sealed partial class Intake(Fleet fleet, Mappings mappings, AlertLog alerts, ILogger logger) : IDisposable
{
    /// <summary>The most that MQTT allows.</summary>
    public const ushort MostUnacknowledged = ushort.MaxValue;

    /// <summary>The most messages that wait to be stored.</summary>
    public const ushort Depth = 4000;

    private const int PauseMs = 300;
    private const int LongestCatchingUpMs = 15_000;

    private readonly Channel<(Task<TelemetryReceipt> Stored, Message Message)> _open =
        Channel.CreateBounded<(Task<TelemetryReceipt>, Message)>(Depth);

    /// <summary>Every refusal is counted, but only some are logged and raised.</summary>
    private readonly FixedWindowRateLimiter _refusalAlerts =
        new(new() { PermitLimit = 10, Window = TimeSpan.FromMinutes(1) });

    private readonly Sequence _sequence = new();
    private volatile bool _isCatchingUp = true;
    private long _taken;
    private long _acknowledged;

    public async Task TakeAsync(Message message)
    {
        try
        {
            FieldMapping? mapping = message.Mapping is null ? null : await mappings.FindAsync(message.Mapping);
            SampleBatch batch = Read(message, mapping);
            if (!await _open.Writer.WaitToWriteAsync())
            {
                // The intake has ended, perhaps at an earlier message, which this one must not overtake.
                return;
            }

            Interlocked.Increment(ref _taken);
            Delivery usual = _isCatchingUp ? Delivery.Queued : Delivery.Prompt;
            Arrival arrival = Arrival.Now(mapping, message.IsRetained ? Delivery.Retained : usual);
            Task<TelemetryReceipt> stored = fleet.AddAsync(batch, arrival, sequence: _sequence);
            await _open.Writer.WriteAsync((stored, message with { Body = default }));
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
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task catchingUp = CatchUpAsync(ended.Token);
        try
        {
            await foreach ((Task<TelemetryReceipt> stored, Message message) in _open.Reader.ReadAllAsync(stop))
            {
                await ReportAsync(await stored, message);
                await message.AcknowledgeAsync();
                Interlocked.Increment(ref _acknowledged);
            }
        }
        finally
        {
            End();
            await ended.CancelAsync();
            await catchingUp;
        }
    }

    public void Dispose() => _refusalAlerts.Dispose();

    [LoggerMessage(LogLevel.Warning, "Telemetry was refused: {Cause}")]
    private static partial void LogRefused(ILogger logger, string cause);

    private static SampleBatch Read(Message message, FieldMapping? mapping)
    {
        if (message.Source is not null && (message.Mapping is null || mapping is not null))
        {
            return LineReader.Whole(message.Source with { Mapping = mapping }, message.Body.Span);
        }

        var batch = new SampleBatch();
        if (message.Source is null)
        {
            batch.NoteUnmatched(message.Body.Span);
        }
        else
        {
            batch.Refuse(1, Mappings.Unknown(message.Mapping!));
        }

        return batch;
    }

    private async Task ReportAsync(TelemetryReceipt receipt, Message message)
    {
        string from = SampleBatch.Shorten(message.From);
        message.Link.Count(receipt, from);
        if (receipt.Errors is [var first, ..] && _refusalAlerts.AttemptAcquire().IsAcquired)
        {
            string more = receipt.Refused > 1 ? $" {receipt.Refused - 1} more lines were refused." : "";
            string refusal = $"{Findings.Shorten(from)}, line {first.Line}: {first.Message}{more}";
            LogRefused(logger, refusal);
            await alerts.RaiseAsync(AlertKind.Refused, refusal);
        }
    }

    /// <summary>
    /// A copy that stands by gets its first message only when it takes over, so the time counts from that.
    /// </summary>
    private async Task CatchUpAsync(CancellationToken ended)
    {
        try
        {
            // What a copy has left waiting must not wait for a first message.
            await Task.Delay(PauseMs, ended);
            if (Interlocked.Read(ref _taken) == 0)
            {
                await fleet.FileWaitingAsync().WaitAsync(ended);
            }

            while (Interlocked.Read(ref _taken) == 0)
            {
                await Task.Delay(PauseMs, ended);
            }

            long untilMs = Environment.TickCount64 + LongestCatchingUpMs;
            long done = -1;
            while (done != Interlocked.Read(ref _taken) && Environment.TickCount64 < untilMs)
            {
                done = Interlocked.Read(ref _acknowledged);
                await Task.Delay(PauseMs, ended);
            }

            _isCatchingUp = false;
            await Task.Delay(PauseMs / 10, ended);
            await fleet.FileWaitingAsync().WaitAsync(ended);
        }
        catch (Exception error)
        {
            End(ended.IsCancellationRequested ? null : error);
        }
    }
}
