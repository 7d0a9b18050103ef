using System.Runtime.CompilerServices;
using System.Text;
using BatteryPlatform.SocEstimator.Live.Lines;

namespace BatteryPlatform.SocEstimator.Live;

/// <summary>All live vehicles in memory. What it holds follows from the journal's entries alone.</summary>
/// <remarks>One thread calls it at a time. It spreads the estimators' steps over the cores.</remarks>
internal sealed class Tracks : IDisposable
{
    /// <summary>An estimator takes about 100 kB, and each core keeps so many.</summary>
    private const int MostEstimators = 256;

    private const int TracksPerTurn = 64;

    private readonly Dictionary<string, Track> _byId = [];
    private readonly Dictionary<string, Estimator>[] _estimators =
        [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new Dictionary<string, Estimator>())];

    private readonly List<Track> _unsettled = [];
    private Track[]? _sorted;

    public int Count => _byId.Count;

    public Track[] Sorted => _sorted ??= [.. _byId.Values.OrderBy(track => track.Id, StringComparer.Ordinal)];

    /// <summary>The vehicles that have gone since the last save.</summary>
    public HashSet<string> Removed { get; } = [];

    public Track? this[string id] => _byId.GetValueOrDefault(id);

    public void Clear()
    {
        _byId.Clear();
        _unsettled.Clear();
        Removed.Clear();
        _sorted = null;
    }

    public void Restore(Track track)
    {
        (_byId[track.Id], _sorted) = (track, null);
        _unsettled.Add(track);
    }

    /// <summary>
    /// The same settings change nothing. Others start the estimate afresh, from the last one as its guess.
    /// </summary>
    public void Put(string id, FleetModel model)
    {
        if (this[id] is var old && old?.Model.Hash != model.Hash)
        {
            old?.Settle(EstimatorOf(old.Model, 0), null);
            double[] state = EstimatorOf(model, 0)
                .NewState(model.Settings.InitialSocGuess ?? old?.Estimate().Soc, model.Settings.AmbientC);
            Restore(new Track(id, model, state) { IsUnsaved = true });
        }
    }

    public void Remove(string id)
    {
        _byId.Remove(id);
        Removed.Add(id);
        _sorted = null;
    }

    /// <param name="packed">Samples.</param>
    /// <param name="receipt">Is told what became of each, unless they are only being caught up with.</param>
    /// <param name="alert">Is told of new alerts.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<byte> packed, Receipt? receipt, Action<AlertRaised>? alert)
    {
        var lookup = _byId.GetAlternateLookup<ReadOnlySpan<char>>();
        Span<char> letters = stackalloc char[SampleBatch.MaxIdLength];
        for (int index = 0; !packed.IsEmpty; index++)
        {
            Sample sample = SampleBatch.Next(ref packed, out ReadOnlySpan<byte> id);
            Ascii.ToUtf16(id, letters, out int length);
            if (!lookup.TryGetValue(letters[..length], out Track? track))
            {
                receipt?.Unknown(index, letters[..length]);
                continue;
            }

            bool wasSettled = track.IsSettled;
            Fate fate = track.Add(sample, alert);
            (track.IsUnsaved, track.IsNews) = (true, track.IsNews || (receipt is not null && fate == Fate.Accepted));
            receipt?.Count(fate);
            if (receipt?.Estimates is { } estimates)
            {
                track.Settle(EstimatorOf(track.Model, 0), alert);
                estimates.Add(track.Estimate());
            }
            else if (wasSettled && !track.IsSettled)
            {
                _unsettled.Add(track);
            }
        }
    }

    /// <summary>Brings every estimate up to date.</summary>
    public void Settle(Action<AlertRaised>? alert)
    {
        Track[] tracks = [.. _unsettled.Distinct()];
        _unsettled.Clear();
        int taken = 0;
        Parallel.For(0, Math.Min(_estimators.Length, 1 + tracks.Length / TracksPerTurn), core =>
        {
            for (int end; (end = Interlocked.Add(ref taken, TracksPerTurn)) - TracksPerTurn < tracks.Length;)
            {
                foreach (Track track in tracks.AsSpan((end - TracksPerTurn)..Math.Min(end, tracks.Length)))
                {
                    track.Settle(EstimatorOf(track.Model, core), alert);
                }
            }
        });
    }

    public VehicleStatus Status(Track track) => track.Status(EstimatorOf(track.Model, 0));

    public void Dispose() => Array.ForEach(_estimators, Drop);

    private static void Drop(Dictionary<string, Estimator> estimators)
    {
        estimators.Values.ToList().ForEach(estimator => estimator.Dispose());
        estimators.Clear();
    }

    private Estimator EstimatorOf(FleetModel model, int core)
    {
        if (!_estimators[core].TryGetValue(model.Hash, out Estimator? estimator))
        {
            Drop(_estimators[core].Count < MostEstimators ? [] : _estimators[core]);
            _estimators[core][model.Hash] = estimator = model.NewEstimator();
        }

        return estimator;
    }
}
