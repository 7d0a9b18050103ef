using System.Runtime.CompilerServices;
using BatteryPlatform.SocEstimator.Live.Lines;

namespace BatteryPlatform.SocEstimator.Live.Vehicles;

internal enum Fate : byte
{
    Accepted,
    Duplicate,
    Late,

    /// <summary>Its time is far ahead, and taken to be wrong.</summary>
    SetAside,
}

/// <summary>One live vehicle. It decides which samples count, and at what time.</summary>
internal sealed partial class Track
{
    /// <summary>A step ahead in time by more than this, and than the window, may be a clock's error.</summary>
    private const double LeastJumpMs = 300_000;

    /// <summary>This many samples after a jump prove it true.</summary>
    private const int ProvingSamples = 20;

    /// <summary>The same where they are ahead of the server's clock.</summary>
    private const int ProvingFutureSamples = 600;

    private const int MostWaiting = 100_000;

    private readonly long[] _counts = new long[Enum.GetValues<Fate>().Length];
    private readonly Alarms _alarms;
    private SampleWindow _window;
    private EstimatorPlan _plan;
    private Notes _notes = new();

    /// <summary>Readings with no time that have waited at a broker, until all of them are here.</summary>
    private List<Sample>? _waiting;

    /// <summary>The history of earlier estimates that is not yet stored.</summary>
    private HistoryRow[] _earlierRows = [];

    /// <param name="id">The vehicle's id.</param>
    /// <param name="model">Its settings.</param>
    /// <param name="estimators">The estimators of this core.</param>
    /// <param name="former">The vehicle under its former settings, whose estimate is the first guess.</param>
    public Track(string id, FleetModel model, Estimators estimators, Track? former = null)
    {
        Id = id;
        Model = model;
        _alarms = new Alarms(id);
        _plan = model.Plan(holdS: 0);
        former?.FileWaiting();
        former?.Settle(estimators, alert: null);
        _window = NewWindow(estimators, model.Settings.InitialSocGuess ?? former?.Estimate().Soc);
        _earlierRows = former?.UnstoredRows() ?? [];
    }

    public string Id { get; }

    public FleetModel Model { get; }

    /// <summary>It has changed since it was saved.</summary>
    public bool IsUnsaved { get; set; }

    /// <summary>The number of the commit in which it last took a sample.</summary>
    public long ChangedAt { get; set; }

    public bool IsSettled => _window.IsSettled;

    public bool HasAlerts => _alarms.Around(_window.NewestMs).Any();

    /// <summary>When it was added or last sent anything, by the server's clock.</summary>
    public double HeardMs
    {
        get => double.IsNaN(_notes.HeardMs) ? _window.NewestMs : _notes.HeardMs;
        set => _notes.HeardMs = value;
    }

    private double WindowMs => 1000 * Model.Settings.WindowS;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Fate Add(Sample sample, in Arrival arrival, Estimators estimators, Action<AlertRaised>? alert)
    {
        if (arrival.HoldS != _notes.HoldS)
        {
            Settle(estimators, alert);
            _notes.HoldS = arrival.HoldS;
            _plan = Model.Plan(arrival.HoldS);
        }

        Fate fate = double.IsNaN(sample.TimeMs)
            ? AddUntimed(ref sample, arrival)
            : AddTimed(sample, arrival, estimators);
        _counts[(int)fate]++;
        if (fate != Fate.Duplicate)
        {
            HeardMs = arrival.TimeMs;
            _notes.Reported |= sample.Fields;
            _alarms.Check(sample, fate == Fate.Accepted ? sample.TimeMs : _window.NewestMs, Model, alert);
        }

        return fate;
    }

    /// <returns>False if nothing waited.</returns>
    public bool FileWaiting()
    {
        if (_waiting is null)
        {
            return false;
        }

        foreach (Sample sample in Backlog.Spread(_waiting, _window.Samples, _waiting[^1].TimeMs))
        {
            _window.Insert(sample);
        }

        _waiting = null;
        _notes.JumpMs = double.NaN;
        return true;
    }

    /// <summary>Brings the estimate up to the newest sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Settle(Estimators estimators, Action<AlertRaised>? alert)
    {
        if (IsSettled)
        {
            return;
        }

        Estimator estimator = estimators.For(Model.Type, _plan);
        while (!IsSettled)
        {
            _window.Step(estimator, Model.Settings, 1000 * _notes.HoldS, _notes.JumpMs);
            ref Estimate head = ref Estimator.Head(_window.Now);
            if (head.Misfit > Estimator.MostMisfit)
            {
                _alarms.NoteMisfit(head.Means.LastMs, alert);
            }
        }
    }

    public HistoryRow[] UnstoredRows() => [.. _earlierRows, .. _window.Rows];

    public VehicleEstimate Estimate() => new()
    {
        Vehicle = Id,
        Time = Known(_window.NewestMs / 1000),
        Soc = Known(Estimator.Head(_window.Now).Soc),
        SocDeviation = Known(Estimator.Head(_window.Now).Deviation),
    };

    public VehicleStatus Status(Estimators estimators)
    {
        static double? Tidy(double value) => Known(Math.Round(value, 9));
        Estimator estimator = estimators.For(Model.Type, _plan);
        Estimate head = Estimator.Head(_window.Now);
        double parallel = Model.Settings.Parallel;
        double cells = Model.Settings.Series * parallel;
        HealthEstimate health = estimator.Health(_window.Now);
        return new VehicleStatus
        {
            Vehicle = Id,
            Time = Known(_window.NewestMs / 1000),
            Soc = Known(head.Soc),
            SocDeviation = Known(head.Deviation),
            VoltageV = Tidy(head.Held.VoltageV * Model.Settings.Series),
            CurrentA = Tidy(head.Held.CurrentA * parallel),
            TemperatureC = head.Held.Celsius,
            CurrentBiasA = Known(estimator.Tracked(_window.Now).BiasA * parallel),
            CapacityAh = Known(health.CapacityAh * parallel),
            CapacityDeviationAh = Known(health.CapacityDeviationAh * parallel),
            ResistanceRatio = Known(health.ResistanceRatio),
            ResistanceDeviation = Known(health.ResistanceDeviation),
            DischargePowerW = Known(health.DischargeW * cells),
            DischargePowerDeviationW = Known(health.DischargeDeviationW * cells),
            ChargePowerW = Known(health.ChargeW * cells),
            ChargePowerDeviationW = Known(health.ChargeDeviationW * cells),
            Samples = _counts[(int)Fate.Accepted],
            Duplicates = _counts[(int)Fate.Duplicate],
            Late = _counts[(int)Fate.Late],
            SetAside = _counts[(int)Fate.SetAside],
            Heard = Known(HeardMs / 1000),
            Alerts = [.. _alarms.Around(_window.NewestMs)],
        };
    }

    private static double? Known(double value) => double.IsFinite(value) ? value : null;

    private SampleWindow NewWindow(Estimators estimators, double? guess) =>
        new(estimators.For(Model.Type, _plan).NewState(guess, Model.Settings.AmbientC));

    /// <summary>
    /// It takes the time of its arrival. A retained value may be of any age, so it only fills a blank.
    /// </summary>
    private Fate AddUntimed(ref Sample sample, in Arrival arrival)
    {
        if (arrival.Delivery == Delivery.Retained && (sample.Fields & ~_notes.Reported) == 0)
        {
            return Fate.Duplicate;
        }

        sample = sample with { TimeMs = arrival.TimeMs };
        if (arrival.Delivery == Delivery.Queued && !(_waiting?.Count >= MostWaiting))
        {
            (_waiting ??= []).Add(sample);
            return Fate.Accepted;
        }

        FileWaiting();
        sample = sample with { TimeMs = double.MaxNumber(arrival.TimeMs, _window.NewestMs + 1) };
        _notes.JumpMs = double.NaN;
        _window.Insert(sample);
        return Fate.Accepted;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Fate AddTimed(in Sample sample, in Arrival arrival, Estimators estimators)
    {
        FileWaiting();
        double aheadMs = sample.TimeMs - _window.NewestMs;
        if (aheadMs < -WindowMs && !TakeBackWrongTimes(sample.TimeMs, arrival.TimeMs, estimators))
        {
            return Fate.Late;
        }

        bool isFuture = sample.TimeMs > arrival.TimeMs + WindowMs;
        if (aheadMs > WindowMs && (isFuture || aheadMs > LeastJumpMs))
        {
            bool wasOnTime = _window.NewestMs < arrival.TimeMs + WindowMs;
            if (wasOnTime && sample.TimeMs > arrival.TimeMs + LeastJumpMs && ++_notes.FutureInARow <= ProvingSamples)
            {
                return Fate.SetAside;
            }

            NoteJump(sample.TimeMs);
        }

        _notes.FutureInARow = 0;
        if (!_window.Insert(sample))
        {
            return Fate.Duplicate;
        }

        int proving = isFuture ? ProvingFutureSamples : ProvingSamples;
        if (!double.IsNaN(_notes.JumpMs) && _window.Samples.Length - _window.PlaceOf(_notes.JumpMs) > proving)
        {
            _notes.JumpMs = double.NaN;
        }

        return Fate.Accepted;
    }

    /// <summary>
    /// A vehicle that reports seldom jumps each time, so only a step far longer than its last is doubted.
    /// </summary>
    private void NoteJump(double timeMs)
    {
        const double FarLonger = 3;
        double newestMs = _window.NewestMs;
        int moment = _window.PlaceOf(newestMs - SecondMeans.ApartMs);
        double lastStepMs = moment > 0 ? newestMs - _window.Samples[moment - 1].TimeMs : 0;
        if (timeMs - newestMs > FarLonger * lastStepMs)
        {
            _notes.JumpMs = timeMs;
        }
    }

    /// <summary>Sets the newest samples aside, if one that seems late shows that their times were wrong.</summary>
    private bool TakeBackWrongTimes(double timeMs, double arrivedMs, Estimators estimators)
    {
        int jump = double.IsNaN(_notes.JumpMs) ? 0 : _window.PlaceOf(_notes.JumpMs - WindowMs);
        bool goesOnFromBefore = jump > 0 && timeMs > _window.Samples[jump - 1].TimeMs
            && timeMs < _notes.JumpMs - WindowMs;
        bool isOnTime = Math.Abs(timeMs - arrivedMs) <= WindowMs && _window.NewestMs > arrivedMs + WindowMs;
        if (!goesOnFromBefore && !isOnTime)
        {
            return false;
        }

        int wrong = _window.Samples.Length - (goesOnFromBefore ? jump : 0);
        if (goesOnFromBefore)
        {
            _window.RemoveFrom(jump);
        }
        else
        {
            Settle(estimators, alert: null);
            _window = NewWindow(estimators, Estimate().Soc);
        }

        _counts[(int)Fate.Accepted] -= wrong;
        _counts[(int)Fate.SetAside] += wrong;
        _alarms.ForgetAfter(timeMs);
        _notes.JumpMs = double.NaN;
        return true;
    }

    /// <summary>What it remembers of its producer. Vehicles are stored in this layout.</summary>
    private struct Notes()
    {
        public double HeardMs = double.NaN;
        public double HoldS;

        /// <summary>The time of the first sample after a jump that is not yet proved, or NaN.</summary>
        public double JumpMs = double.NaN;

        /// <summary>The samples from the future since the last one that counted.</summary>
        public int FutureInARow;

        public Fields Reported;
    }
}
