using System.Text.Json;
using BatteryPlatform.Formats;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>The artifacts of a stage's finished batches, in order. It is an artifact itself.</summary>
internal sealed record Manifest(IReadOnlyList<StoredBatch> Batches) : ISized
{
    public int Version { get; } = StoredVersion.Current;

    long ISized.Bytes => 350L * Batches.Count;

    public static Manifest Read(Stream json) => StoredVersion.Read<Manifest>(json, "A stored list of results");

    public static bool Holds(StoredBatch batch, long computation) =>
        computation >= batch.First && computation < batch.First + batch.Count;

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, ContractJson.Options);

    /// <summary>The batch that holds a computation, or null if that is not finished.</summary>
    public StoredBatch? Find(long computation)
    {
        (int low, int high) = (0, Batches.Count);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = Batches[middle].First <= computation ? (middle + 1, high) : (low, middle);
        }

        return low > 0 && Holds(Batches[low - 1], computation) ? Batches[low - 1] : null;
    }
}
