using System.Runtime.InteropServices;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Storage;
using BatteryPlatform.SocEstimator.Live.Vehicles;

namespace BatteryPlatform.SocEstimator.Live;

/// <summary>All live vehicles, whichever copies hold them, for any number of callers.</summary>
internal sealed class Fleet(FleetLoop loop, FleetStorage storage)
{
    private string IsFull =>
        $"there are {storage.MostVehicles:N0} vehicles already. Remove some, or raise BATTERY_MAX_VEHICLES.";

    /// <summary>Batches count in the order of these calls. The samples are stored when the task ends.</summary>
    public async Task<TelemetryReceipt> AddAsync(
        SampleBatch batch, Arrival arrival, bool listsEstimates = false, Sequence? sequence = null)
    {
        SampleBatch.Part[] parts = [.. batch.Parts];
        Request RequestFor(SampleBatch.Part part) => new(part.Share, RequestKind.AddSamples)
        {
            Samples = part.Packed.WrittenMemory,
            Arrival = arrival,
            ListsEstimates = listsEstimates,
        };
        Reply[] replies = await Task.WhenAll(parts.Select(part => loop.AskAsync(RequestFor(part), sequence)));

        var estimates = new VehicleEstimate?[listsEstimates ? batch.Lines.Count : 0];
        foreach ((SampleBatch.Part part, Reply reply) in parts.Zip(replies))
        {
            foreach ((int sample, string id) in reply.Unknown ?? [])
            {
                string why = reply.IsFull ? IsFull : $"add it with PUT /api/v1/vehicles/{id}, or set defaults.";
                batch.Refuse(batch.Lines[part.Samples[sample]], $"there is no vehicle {id}: {why}");
            }

            foreach ((int sample, VehicleEstimate? estimate) in (reply.Estimates ?? []).Index())
            {
                estimates[part.Samples[sample]] = estimate;
            }
        }

        long CountOf(Fate fate) => replies.Sum(reply => reply.Fates![(int)fate]);
        var receipt = new TelemetryReceipt
        {
            Accepted = CountOf(Fate.Accepted),
            Duplicates = CountOf(Fate.Duplicate),
            Late = CountOf(Fate.Late),
            SetAside = CountOf(Fate.SetAside),
            Untimed = batch.Untimed,
            Refused = batch.Refused,
            Errors = [.. batch.Errors.OrderBy(error => error.Line)],
            Unmatched = batch.Unmatched,
            UnmatchedExample = batch.UnmatchedExample,
            Estimates = listsEstimates ? [.. estimates.OfType<VehicleEstimate>()] : null,
        };
        Measure(receipt, batch.LastMs);
        return receipt;
    }

    /// <summary>A broker has given all that had waited there.</summary>
    public Task FileWaitingAsync() => AskAllAsync(new Request(0, RequestKind.FileWaiting));

    /// <returns>Null if the fleet is full.</returns>
    public async Task<VehicleStatus?> PutAsync(string id, FleetModel model)
    {
        await storage.Types.StoreAsync(model.Type);
        return (await loop.AskAsync(Request.For(id, RequestKind.Put) with { Model = model.Stored })).Status;
    }

    public Task RemoveAsync(string id) => loop.AskAsync(Request.For(id, RequestKind.Remove));

    public async Task<VehicleStatus?> StatusAsync(string id) =>
        (await loop.AskAsync(Request.For(id, RequestKind.Show))).Status;

    public async Task<VehiclePage> ListAsync(RequestKind list, int offset, int limit)
    {
        Reply[] shares = await AskAllAsync(new(0, list) { Limit = (int)Math.Min((long)offset + limit, int.MaxValue) });
        IEnumerable<string> ids = shares.SelectMany(share => share.Ids!).Order(StringComparer.Ordinal);
        VehicleStatus?[] page = await Task.WhenAll(ids.Skip(offset).Take(limit).Select(StatusAsync));
        return new VehiclePage(shares.Sum(share => share.Total), [.. page.OfType<VehicleStatus>()]);
    }

    /// <returns>The rows from one time to another, oldest first; or null if there is no such vehicle.</returns>
    public async Task<IEnumerable<HistoryRow>?> HistoryAsync(string id, double fromMs, double toMs)
    {
        // The holder is asked first: what it stores meanwhile is then found twice, and not missed.
        if ((await loop.AskAsync(Request.For(id, RequestKind.ShowUnstoredHistory))).Rows is not { } unstored)
        {
            return null;
        }

        return storage.History.Read(id, fromMs, toMs, [.. MemoryMarshal.Cast<byte, HistoryRow>(unstored)]);
    }

    private static void Measure(TelemetryReceipt receipt, double lastMs)
    {
        (string Result, long Count)[] counts =
        [
            ("accepted", receipt.Accepted), ("duplicate", receipt.Duplicates), ("late", receipt.Late),
            ("set-aside", receipt.SetAside), ("refused", receipt.Refused), ("unmatched", receipt.Unmatched),
        ];
        foreach ((string result, long count) in counts)
        {
            Metrics.Samples.Add(Operations.Estimator, count, Metrics.Tag("result", result));
        }

        if (!double.IsNaN(lastMs))
        {
            Metrics.TelemetryLag.Record(Math.Max(FleetDatabase.NowMs - lastMs, 0) / 1000);
        }
    }

    private Task<Reply[]> AskAllAsync(Request request) =>
        Task.WhenAll(Enumerable.Range(0, Share.Count).Select(share => loop.AskAsync(request with { Share = share })));
}
