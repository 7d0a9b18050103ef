using BatteryPlatform.Formats;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Vehicles;

namespace BatteryPlatform.SocEstimator.Live.Sharing;

/// <summary>Journals store these numbers.</summary>
internal enum RequestKind : byte
{
    AddSamples = 0,
    Put = 1,
    Remove = 2,
    FileWaiting = 3,
    Show = 4,
    ListAll = 5,
    ListAlerted = 6,
    ListSilent = 7,
    ShowUnstoredHistory = 8,
}

/// <summary>What is asked of a share. Those that change it are its journal.</summary>
internal sealed record Request(int Share, RequestKind Kind)
{
    public string Vehicle { get; init; } = "";

    public StoredModel? Model { get; init; }

    /// <summary>Samples, as <see cref="SampleBatch"/> packs them.</summary>
    public ReadOnlyMemory<byte> Samples { get; init; }

    public Arrival Arrival { get; init; } = Arrival.Now();

    public bool ListsEstimates { get; init; }

    /// <summary>The most ids to list.</summary>
    public int Limit { get; init; }

    public bool Changes => Kind <= RequestKind.FileWaiting;

    public static Request For(string vehicle, RequestKind kind) =>
        new(Sharing.Share.Of(vehicle), kind) { Vehicle = vehicle };

    public static byte[] Pack(IReadOnlyList<Request> requests)
    {
        using var bytes = new MemoryStream(requests.Sum(request => request.Samples.Length + 64));
        using var writer = new BinaryWriter(bytes);
        writer.Write(StoredVersion.Current);
        foreach (Request request in requests)
        {
            writer.Write((byte)request.Kind);
            writer.Write(request.Vehicle);
            writer.Write(request.Model?.Settings ?? "");
            writer.Write(request.Model?.Type ?? "");
            writer.Write(request.Arrival.TimeMs);
            writer.Write(request.Arrival.HoldS);
            writer.Write((byte)request.Arrival.Delivery);
            writer.Write(request.ListsEstimates);
            writer.Write(request.Limit);
            writer.Write(request.Samples.Length);
            writer.Write(request.Samples.Span);
        }

        return bytes.ToArray();
    }

    public static IEnumerable<Request> Unpack(int share, byte[] packed)
    {
        using var bytes = new MemoryStream(packed);
        using var reader = new BinaryReader(bytes);
        StoredVersion.Check(reader.ReadByte(), "The journal of live vehicles");
        while (bytes.Position < bytes.Length)
        {
            var kind = (RequestKind)reader.ReadByte();
            string vehicle = reader.ReadString();
            var model = new StoredModel(reader.ReadString(), reader.ReadString());
            var arrival = new Arrival(reader.ReadDouble(), reader.ReadDouble(), (Delivery)reader.ReadByte());
            bool listsEstimates = reader.ReadBoolean();
            int limit = reader.ReadInt32();
            int length = reader.ReadInt32();
            yield return new Request(share, kind)
            {
                Vehicle = vehicle,
                Model = kind == RequestKind.Put ? model : null,
                Arrival = arrival,
                ListsEstimates = listsEstimates,
                Limit = limit,
                Samples = packed.AsMemory((int)bytes.Position, length),
            };
            bytes.Position += length;
        }
    }
}

/// <summary>A share's answer, with the parts that belong to the request's kind.</summary>
internal sealed class Reply
{
    /// <summary>The number of samples for each <see cref="Fate"/>.</summary>
    public long[]? Fates { get; init; }

    public List<UnknownVehicle>? Unknown { get; set; }

    /// <summary>One for each sample, or null if its vehicle is unknown.</summary>
    public List<VehicleEstimate?>? Estimates { get; init; }

    /// <summary>The fleet has no room for a new vehicle.</summary>
    public bool IsFull { get; set; }

    /// <summary>Null if there is no such vehicle.</summary>
    public VehicleStatus? Status { get; init; }

    /// <summary>The first vehicles of a list, in order.</summary>
    public string[]? Ids { get; init; }

    public int Total { get; init; }

    /// <summary>Rows of history as they lie in memory, or null if there is no such vehicle.</summary>
    public byte[]? Rows { get; init; }
}

/// <param name="Sample">The index of a sample in its request.</param>
/// <param name="Id">Its vehicle.</param>
internal sealed record UnknownVehicle(int Sample, string Id);
