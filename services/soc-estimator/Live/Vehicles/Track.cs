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

    public FleetModel Model { get; private set; }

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
        }

        // A second reading of one moment may be another sensor's. An old retained value has no time.
        if (!double.IsNaN(sample.TimeMs))
        {
            _alarms.Check(sample, fate == Fate.Accepted ? sample.TimeMs : _window.NewestMs, Model, alert);
        }

        return fate;
    }

    /// <summary>Takes settings that differ only in the limits of its alerts.</summary>
    public void SetLimits(FleetModel model)
    {
        Model = model;
        _plan = model.Plan(_notes.HoldS);
        IsUnsaved = true;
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
            _window.Step(estimator, Model.Settings, 1000 * _notes.HoldS, _notes.JumpMs, _notes.Reported);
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
        if (sample.TimeMs - _window.NewestMs > Math.Max(WindowMs, LeastJumpMs))
        {
            NoteJump(sample.TimeMs);
        }

        return Insert(sample);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Fate AddTimed(in Sample sample, in Arrival arrival, Estimators estimators)
    {
        FileWaiting();
        double aheadMs = sample.TimeMs - _window.NewestMs;
        if (aheadMs < -WindowMs && !OutweighsNewest(sample.TimeMs, arrival.TimeMs, estimators))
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
        return Insert(sample);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Fate Insert(in Sample sample)
    {
        if (!_window.Insert(sample))
        {
            return Fate.Duplicate;
        }

        if (sample.TimeMs >= _notes.JumpMs)
        {
            _notes.BeforeJumpInARow = 0;
            if (_window.Samples.Length - _window.PlaceOf(_notes.JumpMs) > ProvingSamples)
            {
                _notes.JumpMs = double.NaN;
            }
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

    /// <summary>Says whether a sample that seems late counts, since the newest samples' times may be wrong.</summary>
    /// <remarks>
    /// Those after a jump are set aside once as many samples in a row go on from before it, or one agrees with the
    /// server's clock. So a lone straggler undoes no drive.
    /// </remarks>
    private bool OutweighsNewest(double timeMs, double arrivedMs, Estimators estimators)
    {
        int jump = double.IsNaN(_notes.JumpMs) ? 0 : _window.PlaceOf(_notes.JumpMs - WindowMs);
        bool isOnTime = Math.Abs(timeMs - arrivedMs) <= WindowMs && _window.NewestMs > arrivedMs + WindowMs;
        if (jump > 0 && timeMs > _window.Samples[jump - 1].TimeMs && timeMs < _notes.JumpMs - WindowMs)
        {
            int doubted = _window.Samples.Length - jump;
            if (++_notes.BeforeJumpInARow < doubted && !isOnTime)
            {
                return true;
            }

            _window.RemoveFrom(jump);
            _counts[(int)Fate.Accepted] -= doubted;
            _counts[(int)Fate.SetAside] += doubted;
        }
        else if (isOnTime)
        {
            // A clock that was ahead for long has been set right. What it has counted stands.
            Settle(estimators, alert: null);
            _earlierRows = UnstoredRows();
            _window = NewWindow(estimators, Estimate().Soc);
        }
        else
        {
            return false;
        }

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

        /// <summary>The samples that have gone on from before the jump, since the last one after it.</summary>
        public int BeforeJumpInARow;

        public Fields Reported;
    }
}
