using System.Buffers;
using System.Diagnostics;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.SocEstimator.Live.Api;

/// <summary>Takes JSON Lines, a piece at a time, in bounded memory.</summary>
internal sealed class TelemetryApi(Fleet fleet, Mappings mappings, Links links, Tracers tracers, Settings settings)
{
    private const string Route = "/api/v1/telemetry";
    private const int PieceBytes = 2 * LineReader.MaxLineBytes;

    /// <summary>Estimates are held until the answer, so a request for them is kept short.</summary>
    private const int MostBytesWithEstimates = 8 << 20;

    private readonly long _mostBytes = (long)(settings.Number("BATTERY_TELEMETRY_MB", 64) * (1 << 20));
    private long _reservedBytes;

    public static void Map(IEndpointRouteBuilder app) =>
        app.Map<TelemetryApi>("POST", Route, (api, http) => api.PostAsync(http));

    private static TelemetryReceipt Join(TelemetryReceipt first, TelemetryReceipt second) => new()
    {
        Accepted = first.Accepted + second.Accepted,
        Duplicates = first.Duplicates + second.Duplicates,
        Late = first.Late + second.Late,
        SetAside = first.SetAside + second.SetAside,
        Untimed = first.Untimed + second.Untimed,
        Refused = first.Refused + second.Refused,
        Errors = [.. first.Errors.Concat(second.Errors).Take(SampleBatch.MaxErrors)],
        Unmatched = first.Unmatched + second.Unmatched,
        UnmatchedExample = first.UnmatchedExample ?? second.UnmatchedExample,
        Estimates = second.Estimates is null ? null : [.. first.Estimates ?? [], .. second.Estimates],
    };

    private async Task<IResult> PostAsync(HttpContext http)
    {
        // A span for every request would be too many, so only a caller that traces gets one.
        using Activity? span = http.Request.Headers.ContainsKey(Tracer.Header)
            ? tracers[Operations.Estimator].StartRequest(http.Request, Route)
            : null;
        (string? name, bool listsEstimates) = (http.Request.Query["mapping"], http.Flag("estimates"));
        FieldMapping? mapping = name is null
            ? null
            : await mappings.FindAsync(name) ?? throw new BadHttpRequestException(Mappings.Unknown(name));
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize =
            listsEstimates ? MostBytesWithEstimates : ArtifactStore.MaxUploadBytes;

        int bytes = (int)Math.Clamp(http.Request.ContentLength + 1 ?? PieceBytes, 4096, PieceBytes);
        try
        {
            if (Interlocked.Add(ref _reservedBytes, bytes) is var reserved && reserved > _mostBytes && reserved > bytes)
            {
                throw new BadHttpRequestException("The estimator is behind, and has taken none of this. Send it "
                    + "again soon.", 429);
            }

            TelemetryReceipt receipt =
                await ReadAsync(http.Request, new LineSource(mapping, http.Request.Query["vehicle"]), bytes,
                    listsEstimates);
            links["http"].Count(receipt);
            return receipt is { Refused: > 0, Accepted: 0, Duplicates: 0, Late: 0, SetAside: 0 }
                ? throw new RefusalException(receipt.Errors)
                : Routes.Json(receipt);
        }
        finally
        {
            Interlocked.Add(ref _reservedBytes, -bytes);
        }
    }

    private async Task<TelemetryReceipt> ReadAsync(
        HttpRequest request, LineSource source, int bytes, bool listsEstimates)
    {
        using IMemoryOwner<byte> rented = MemoryPool<byte>.Shared.Rent(bytes);
        Memory<byte> buffer = rented.Memory[..bytes];
        (TelemetryReceipt total, int filled, int line, bool skips) = (new(), 0, 0, false);
        for (bool ended = false; !ended;)
        {
            // A body of no stated length may be a stream that trickles, whose lines should not wait.
            int wanted = request.ContentLength is null ? 1 : bytes - filled;
            int read = await request.Body.ReadAtLeastAsync(
                buffer[filled..], wanted, throwOnEndOfStream: false, request.HttpContext.RequestAborted);
            (ended, filled) = (read < wanted, filled + read);

            // The rest of a line that was too long is passed over.
            int start = !skips ? 0 : buffer.Span[..filled].IndexOf((byte)'\n') is >= 0 and var stop ? stop + 1 : filled;
            skips &= start == 0 || buffer.Span[start - 1] != '\n';
            int end = ended ? filled : Math.Max(buffer.Span[..filled].LastIndexOf((byte)'\n') + 1, start);
            bool isWhole = ended && line == 0;
            SampleBatch batch = isWhole
                ? LineReader.Whole(source, buffer.Span[..end])
                : new SampleBatch((end - start) / 2);
            line = isWhole ? line : new LineReader(source, batch).Read(buffer.Span[start..end], line);
            if (filled - end > LineReader.MaxLineBytes)
            {
                batch.Refuse(++line, LineReader.TooLong);
                (skips, end) = (true, filled);
            }

            buffer[end..filled].CopyTo(buffer);
            filled -= end;
            total = Join(total, await fleet.AddAsync(batch, Arrival.Now(source.Mapping), listsEstimates));
        }

        return total;
    }
}
