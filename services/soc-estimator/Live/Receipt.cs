using BatteryPlatform.SocEstimator.Live.Lines;

namespace BatteryPlatform.SocEstimator.Live;

/// <summary>What becomes of one batch of samples.</summary>
internal sealed class Receipt(SampleBatch batch, bool listsEstimates)
{
    private readonly long[] _counts = new long[3];

    public List<VehicleEstimate>? Estimates { get; } = listsEstimates ? [] : null;

    public static TelemetryReceipt Join(TelemetryReceipt first, TelemetryReceipt second) => new()
    {
        Accepted = first.Accepted + second.Accepted,
        Duplicates = first.Duplicates + second.Duplicates,
        Late = first.Late + second.Late,
        Refused = first.Refused + second.Refused,
        Errors = [.. first.Errors.Concat(second.Errors).Take(SampleBatch.MaxErrors)],
        Estimates = second.Estimates is null ? null : [.. first.Estimates ?? [], .. second.Estimates],
    };

    public void Count(Fate fate) => _counts[(int)fate]++;

    public void Unknown(int sample, ReadOnlySpan<char> id) =>
        batch.Refuse(batch.Lines[sample], $"there is no vehicle {id}. Add it first, with PUT /api/v1/vehicles/{id}.");

    public TelemetryReceipt Finish() => new()
    {
        Accepted = _counts[(int)Fate.Accepted],
        Duplicates = _counts[(int)Fate.Duplicate],
        Late = _counts[(int)Fate.Late],
        Refused = batch.Refused,
        Errors = [.. batch.Errors.OrderBy(error => error.Line)],
        Estimates = Estimates,
    };
}
