namespace BatteryPlatform.SocEstimator.Live.Vehicles;

/// <summary>One core's estimators. Each serves all vehicles of one battery type and one layout of state.</summary>
internal sealed class Estimators : IDisposable
{
    /// <summary>An estimator takes about 100 kB.</summary>
    private const int MostKept = 1024;

    private readonly Dictionary<Kind, Estimator> _kept = [];

    /// <summary>It stands for the plan until the next call.</summary>
    public Estimator For(BatteryType type, EstimatorPlan plan)
    {
        var kind = new Kind(type, plan.Method, plan.Settings.TrackBias, plan.Settings.TrackCapacity);
        if (_kept.TryGetValue(kind, out Estimator? estimator))
        {
            estimator.Use(plan);
            return estimator;
        }

        // Vehicles come round in order, so dropping the oldest would drop the one that is needed next.
        if (_kept.Count == MostKept && _kept.Remove(_kept.Keys.First(), out Estimator? dropped))
        {
            dropped.Dispose();
        }

        return _kept[kind] = new Estimator(plan);
    }

    public void Dispose()
    {
        foreach (Estimator estimator in _kept.Values)
        {
            estimator.Dispose();
        }
    }

    private readonly record struct Kind(BatteryType Type, EstimateMethod Method, bool TracksBias, bool TracksCapacity);
}
