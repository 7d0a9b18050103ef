using System.Runtime.CompilerServices;
using System.Text;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Vehicles;

namespace BatteryPlatform.SocEstimator.Live.Sharing;

/// <summary>A part of the fleet, in the memory of the copy that holds it. It follows from its journal alone.</summary>
/// <param name="number">Its number.</param>
/// <param name="fence">Rises each time that a copy takes the share. Only the newest may write.</param>
internal sealed class Share(int number, long fence)
{
    /// <summary>
    /// Stored vehicles lie by this and by <see cref="Of(ReadOnlySpan{byte})"/>, so neither may change.
    /// </summary>
    public const int Count = 32;

    private readonly Dictionary<string, Track> _byId = [];

    public int Number => number;

    public long Fence => fence;

    public Dictionary<string, Track>.ValueCollection Tracks => _byId.Values;

    /// <summary>The vehicles that have gone since the last save.</summary>
    public HashSet<string> Removed { get; } = [];

    /// <summary>The vehicles whose estimates may be behind their samples.</summary>
    public List<Track> Unsettled { get; } = [];

    /// <summary>The number of its journal's newest entry.</summary>
    public long LastEntry { get; set; }

    public long JournalBytes { get; set; }

    /// <summary>The size of its vehicles when they were last read or saved.</summary>
    public long SavedBytes { get; set; }

    public long SavedAtMs { get; set; } = Environment.TickCount64;

    public Track? this[string id] => _byId.GetValueOrDefault(id);

    /// <summary>The share of a vehicle, by the FNV-1a hash of its id.</summary>
    public static int Of(ReadOnlySpan<byte> id)
    {
        uint hash = 2166136261;
        foreach (byte letter in id)
        {
            hash = (hash ^ letter) * 16777619;
        }

        return (int)((hash ^ (hash >> 16)) % Count);
    }

    public static int Of(string id) => Of(Encoding.ASCII.GetBytes(id));

    public void Restore(Track track)
    {
        _byId[track.Id] = track;
        Unsettled.Add(track);
    }

    /// <summary>Settings that bear on the estimate start it afresh, if they differ.</summary>
    public void Put(string id, FleetModel model, double nowMs, Estimators estimators)
    {
        Track? former = this[id];
        if (former?.Model.EstimatesAs(model) == true)
        {
            former.SetLimits(model);
        }
        else
        {
            Restore(new Track(id, model, estimators, former) { IsUnsaved = true, HeardMs = nowMs });
        }
    }

    public void Remove(string id)
    {
        _byId.Remove(id);
        Removed.Add(id);
    }

    /// <summary>The vehicles in some samples that it does not have.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public HashSet<string>? Unknown(ReadOnlySpan<byte> packed)
    {
        HashSet<string>? unknown = null;
        while (!packed.IsEmpty)
        {
            SampleBatch.Next(ref packed, out ReadOnlySpan<byte> id);
            if (Find(id) is null)
            {
                (unknown ??= []).Add(Encoding.ASCII.GetString(id));
            }
        }

        return unknown;
    }

    /// <param name="request">The samples.</param>
    /// <param name="commit">The number of the commit, or 0 if they are old.</param>
    /// <param name="estimators">The estimators of this core.</param>
    /// <param name="alert">Is told of new alerts.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Reply Add(Request request, long commit, Estimators estimators, Action<AlertRaised>? alert)
    {
        long[] fates = new long[(int)Fate.SetAside + 1];
        var reply = new Reply { Fates = fates, Estimates = request.ListsEstimates ? [] : null };
        ReadOnlySpan<byte> packed = request.Samples.Span;
        for (int index = 0; !packed.IsEmpty; index++)
        {
            Sample sample = SampleBatch.Next(ref packed, out ReadOnlySpan<byte> id);
            if (Find(id) is not { } track)
            {
                (reply.Unknown ??= []).Add(new UnknownVehicle(index, Encoding.ASCII.GetString(id)));
                reply.Estimates?.Add(null);
                continue;
            }

            Fate fate = track.Add(sample, request.Arrival, estimators, alert);
            fates[(int)fate]++;
            track.IsUnsaved = true;
            if (fate == Fate.Accepted)
            {
                track.ChangedAt = commit;
                Unsettled.Add(track);
            }

            if (reply.Estimates is not null)
            {
                track.Settle(estimators, alert);
                reply.Estimates.Add(track.Estimate());
            }
        }

        return reply;
    }

    /// <summary>A broker has given all that had waited there.</summary>
    public void FileWaiting(long commit)
    {
        foreach (Track track in Tracks.Where(track => track.FileWaiting()))
        {
            track.IsUnsaved = true;
            track.ChangedAt = commit;
            Unsettled.Add(track);
        }
    }

    /// <summary>Brings every estimate up to date.</summary>
    public void Settle(Estimators estimators, Action<AlertRaised>? alert)
    {
        foreach (Track track in Unsettled)
        {
            track.Settle(estimators, alert);
        }

        Unsettled.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Track? Find(ReadOnlySpan<byte> id)
    {
        Span<char> letters = stackalloc char[SampleBatch.MaxIdLength];
        Ascii.ToUtf16(id, letters, out int length);
        _byId.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(letters[..length], out Track? track);
        return track;
    }
}
