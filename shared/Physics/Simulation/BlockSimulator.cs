using System.Numerics;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>Runs up to 64 experiments of one shape side by side, each at its own place in its own duty.</summary>
/// <remarks>
/// Every lane takes a step of its own length in each round. A lane that has stepped past a condition goes back and
/// tries the interpolated step, until it lands within <see cref="CrossingS"/> of the crossing.
/// </remarks>
internal sealed class BlockSimulator<T> : IDisposable where T : unmanaged, ILanes<T>
{
    private const double CrossingS = 1e-7;
    private static readonly Segment Rest = new();

    private readonly Circuit<T> _circuit;
    private readonly Watches<T> _watches;
    private readonly Clocks<T> _clocks;
    private readonly Cursor[] _cursors;
    private ulong _live;
    private ulong _recording;
    private ulong _withinLimits;
    private ulong _watching;

    /// <summary>The lanes whose segment has begun, and whose watches wait for the first solution under it.</summary>
    private ulong _fresh;

    /// <summary>The steps that each live lane has taken.</summary>
    private long _rounds;

    public BlockSimulator(Experiment shape, int lanes)
    {
        _circuit = new Circuit<T>(shape.Battery, shape.Integrator, lanes);
        _watches = new Watches<T>(_circuit);
        _clocks = new Clocks<T>(_circuit);
        _cursors = [.. Enumerable.Range(0, _circuit.Pack.Lanes).Select(_ => new Cursor())];
    }

    /// <summary>The steps that its experiments have taken, all added up.</summary>
    public long Steps { get; private set; }

    /// <summary>An experiment that needs more steps than this fails.</summary>
    public long MostSteps { get; init; } = long.MaxValue;

    [MethodImpl(AggressiveOptimization)]
    public void Run(ReadOnlySpan<Experiment> experiments, CancellationToken cancel)
    {
        Start(experiments);
        if (AllPlayOneLoad())
        {
            PlayTogether(cancel);
        }

        ulong stepped = 0;
        ulong timeUp = 0;
        while (_live != 0)
        {
            cancel.ThrowIfCancellationRequested();
            Settle(stepped, timeUp);
            Observe(_clocks.TakeDue());
            _watches.Remember();
            (stepped, timeUp) = (_live, _clocks.Tick());
            _circuit.Step(undoable: true);
            CountStep();
        }
    }

    public void Dispose() => _circuit.Dispose();

    [MethodImpl(AggressiveInlining)]
    private void CountStep()
    {
        Steps += BitOperations.PopCount(_live);
        if (++_rounds > MostSteps)
        {
            FailAtCeiling();
        }
    }

    private void FailAtCeiling()
    {
        string reason = $"The simulation needs more than {MostSteps:N0} steps, which is this server's limit for a "
            + "point. Raise simulate.max_step_s, or have BATTERY_MAX_POINT_STEPS raised.";
        foreach (int lane in new SetBits(_live))
        {
            _cursors[lane].Experiment.Failure = new PointException(PointStatus.Failed, reason) { IsAtCeiling = true };
            NextSegment(lane);
        }
    }

    private void Start(ReadOnlySpan<Experiment> experiments)
    {
        (_recording, _fresh, _watching) = (0, 0, 0);
        _rounds = 0;
        _live = _withinLimits = ulong.MaxValue >> (64 - experiments.Length);
        for (int lane = 0; lane < _cursors.Length; lane++)
        {
            Experiment experiment = experiments[Math.Min(lane, experiments.Length - 1)];
            _circuit.Load(lane, experiment.Battery);
            Idle(lane, experiment.Battery);
        }

        _circuit.Solve();
        foreach (int lane in new SetBits(_live))
        {
            Experiment experiment = experiments[lane];
            SetBits.Set(ref _recording, lane, experiment.Recorder is not null);
            experiment.Now = _circuit.Read(lane, experiment.Battery, 0);
            _cursors[lane].Start(experiment);
            NextSegment(lane);
        }
    }

    /// <summary>Deals with all that the last step has brought about, until every lane is ready for another.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Settle(ulong stepped, ulong timeUp)
    {
        // A row that nothing watches needs no solution at its end.
        timeUp &= _live;
        foreach (int lane in new SetBits(timeUp & ~_watching))
        {
            SetBits.Set(ref timeUp, lane, !NextRow(lane));
            SetBits.Set(ref stepped, lane, SetBits.Has(timeUp, lane));
        }

        for (bool changed = true; changed; (stepped, timeUp) = (0, 0))
        {
            _circuit.Solve();
            foreach (int lane in new SetBits(_fresh))
            {
                _watches.Begin(lane, _cursors[lane].Segment, _cursors[lane].Experiment.Battery);
            }

            _fresh = 0;
            ulong met = _watches.Met() & _live;

            // After a step, a condition that was met on the way comes before a demand that fails at its end.
            ulong overloaded = _circuit.Overloaded() & _live & ~(stepped & (met | timeUp));
            changed = (met | overloaded | timeUp) != 0;
            foreach (int lane in new SetBits(met | overloaded | timeUp))
            {
                if (SetBits.Has(overloaded, lane))
                {
                    Overload(lane);
                }
                else if (SetBits.Has(met, lane))
                {
                    Meet(lane, SetBits.Has(stepped, lane));
                }
                else if (!NextRow(lane))
                {
                    EndSegment(lane, Ending.Time);
                }
            }
        }
    }

    private void Meet(int lane, bool stepped)
    {
        double seconds = _circuit.Seconds.Lane(lane);
        double crossingS = stepped ? _watches.ShareOfStep(lane) * seconds : seconds;
        if (seconds - crossingS > CrossingS)
        {
            _circuit.Undo(lane);
            _clocks.Retry(lane, crossingS + CrossingS / 10);
        }
        else
        {
            EndSegment(lane, _watches.Reason(lane));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Observe(ulong due)
    {
        foreach (int lane in new SetBits(_circuit.Gauges.Observe() & _withinLimits & _live))
        {
            CrossLimit(lane);
        }

        foreach (int lane in new SetBits(due & _recording & _live))
        {
            Record(lane);
        }
    }

    private bool AllPlayOneLoad()
    {
        if (_live == 0 || _circuit.Demand.MayHoldVoltage || _circuit.Pack.SharesCurrent)
        {
            return false;
        }

        Cursor first = _cursors[BitOperations.TrailingZeroCount(_live)];
        foreach (int lane in new SetBits(_live))
        {
            Cursor cursor = _cursors[lane];
            if (!cursor.JustPlays || !ReferenceEquals(cursor.Segment.Load, first.Segment.Load)
                || cursor.Experiment.MaxStepS != first.Experiment.MaxStepS)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Plays all rows but the last with one clock for the block. It is what a large sweep spends its time in, and it
    /// gives the same bits as the general loop.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void PlayTogether(CancellationToken cancel)
    {
        Cursor leader = _cursors[BitOperations.TrailingZeroCount(_live)];
        Load load = leader.Segment.Load!;
        LaneArray<T> value = _circuit.Demand.Value, scale = _circuit.Demand.Scale;
        (double Seconds, bool Midpoint) last = (-1, false);
        for (int row = 0; row < load.TimeS.Length - 1 && _live != 0; row++)
        {
            Stretch stretch = leader.RowStretch(load.TimeS[row + 1] - load.TimeS[row], load.Values[row]);
            T setting = load.Values[row];
            for (nint i = 0, count = _circuit.Pack.Vectors; i < count; i++)
            {
                value[i] = setting * scale[i];
            }

            for (int i = 0; i < (load.TemperatureC is null ? 0 : _circuit.Bank.Vectors); i++)
            {
                _circuit.Now.Celsius[i] = load.TemperatureC![row];
            }

            double leftS = stretch.LengthS;
            do
            {
                cancel.ThrowIfCancellationRequested();
                _circuit.Solve();
                ObserveTogether(row, leftS, isDue: leftS == stretch.LengthS);
                double seconds = leftS < stretch.StepS * Stretch.Stretchiness ? leftS : stretch.StepS;
                if (seconds != last.Seconds || stretch.Midpoint != last.Midpoint)
                {
                    SetAllSteps(last = (seconds, stretch.Midpoint));
                }

                _circuit.Step(undoable: false);
                CountStep();
                leftS -= seconds;
            }
            while (leftS > 0 && _live != 0);
        }

        foreach (int lane in new SetBits(_live))
        {
            _cursors[lane].MoveTo(load.TimeS.Length - 1);
            BeginRow(lane);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void ObserveTogether(int row, double leftS, bool isDue)
    {
        ulong overloaded = _circuit.Overloaded() & _live;
        foreach (int lane in new SetBits(overloaded))
        {
            Synchronise(lane, row, leftS);
            Overload(lane);
        }

        foreach (int lane in new SetBits(_circuit.Gauges.Observe() & _withinLimits & _live))
        {
            Synchronise(lane, row, leftS);
            CrossLimit(lane);
        }

        foreach (int lane in new SetBits(isDue ? _recording & _live : 0))
        {
            Synchronise(lane, row, leftS);
            Record(lane);
        }
    }

    private void Synchronise(int lane, int row, double leftS)
    {
        _cursors[lane].MoveTo(row);
        _clocks.LeftS(lane) = leftS;
    }

    private void SetAllSteps((double Seconds, bool Midpoint) step)
    {
        for (int i = 0; i < _circuit.Pack.Vectors; i++)
        {
            (_circuit.Seconds[i], _circuit.Midpoint[i]) = (step.Seconds, step.Midpoint ? 1.0 : 0.0);
        }

        _circuit.StepChanged();
    }

    [MethodImpl(AggressiveInlining)]
    private bool NextRow(int lane)
    {
        Cursor cursor = _cursors[lane];
        if (cursor.Segment.Orders is not null)
        {
            cursor.Experiment.Pack = _circuit.ReadPack(lane, cursor.Experiment.Battery, cursor.EndS);
        }

        if (!cursor.NextRow())
        {
            return false;
        }

        BeginRow(lane);
        return true;
    }

    [MethodImpl(AggressiveOptimization)]
    private void BeginRow(int lane)
    {
        Cursor cursor = _cursors[lane];
        _clocks.Begin(lane, cursor.Stretch);
        if (cursor.Segment.Load is { } load)
        {
            _circuit.Demand.Value.Lane(lane) = load.Values[cursor.Row] * _circuit.Demand.Scale.Lane(lane);
            if (load.TemperatureC is not null)
            {
                _circuit.SetTemperature(lane, load.TemperatureC[cursor.Row]);
            }
        }
        else if (cursor.Segment.Orders is not null)
        {
            _circuit.Obey(lane, cursor.Order, cursor.Experiment.Battery);
        }
    }

    private void NextSegment(int lane)
    {
        Cursor cursor = _cursors[lane];
        if (cursor.Experiment.Failure is not null || !cursor.NextSegment())
        {
            SetBits.Set(ref _live, lane, false);
            Idle(lane, cursor.Experiment.Battery);
            return;
        }

        _circuit.Begin(lane, cursor.Segment, cursor.Experiment.Battery);
        SetBits.Set(ref _fresh, lane, true);
        SetBits.Set(ref _watching, lane, cursor.Segment.Watches);
        if (cursor.Segment.Orders is null)
        {
            BeginRow(lane);
        }
        else
        {
            NextRow(lane);
        }
    }

    private void Idle(int lane, Battery battery)
    {
        _circuit.Demand.Begin(lane, Rest, battery);
        _watches.Clear(lane);
        _clocks.Begin(lane, new Stretch(0, 0, 1, Midpoint: false));
    }

    private void EndSegment(int lane, Ending ending)
    {
        Cursor cursor = _cursors[lane];
        Experiment experiment = cursor.Experiment;
        experiment.Now = _circuit.Read(lane, experiment.Battery, TimeS(lane));
        experiment.Ending = experiment.Interruption ?? ending;
        experiment.Interruption = null;
        experiment.Extremes = _circuit.Gauges.Observe(lane, experiment.Battery.Series);
        experiment.Covered = experiment.Battery.Cell.Spec.FittedRange is null ? null : _circuit.Gauges.Covered(lane);
        experiment.Cells = experiment is { Recorder: not null, Battery.Spread: not null }
            ? _circuit.ReadCells(lane)
            : null;
        if (_circuit.Gauges.IsBeyondLimits(lane))
        {
            CrossLimit(lane);
        }

        // The last row of a load that is played once has been recorded already.
        if (experiment.Recorder is not null
            && (ending != Ending.Time || !cursor.Segment.HasRows || cursor.Stretch.LengthS > 0))
        {
            Record(lane);
        }

        if (!double.IsFinite(experiment.Now.VoltageV + experiment.Now.Soc + experiment.Now.TemperatureC))
        {
            experiment.Failure = PointException.Failed(
                $"The simulation diverged in {cursor.Segment.Name}. Lower max_step_s, or use the exact integrator.");
        }
        else if (ending == Ending.Time && cursor.IsOpenEnded)
        {
            experiment.Failure = PointException.Failed(
                $"No condition of {cursor.Segment.Name} was met in {Cursor.OpenEndS / 3600} "
                + "hours. Give it a duration.");
        }

        NextSegment(lane);
    }

    private void Overload(int lane)
    {
        Cursor cursor = _cursors[lane];
        Battery battery = cursor.Experiment.Battery;
        Reading now = cursor.Experiment.Now = _circuit.Read(lane, battery, TimeS(lane));
        double cells = battery.Series * battery.Parallel;
        double emf = Math.Max(_circuit.Pack.Emf.Lane(lane), 0);
        string cause = SetBits.Has(_circuit.Demand.Collapsed, lane)
            ? $"{_circuit.Demand.Value.Lane(lane) * cells:G5} W, but the battery can give at most "
                + $"{cells * emf * emf / (4 * _circuit.Pack.Ohm.Lane(lane)):G5} W"
            : $"{Math.Abs(now.CurrentA):G4} A, but the ageing model holds only below "
                + $"{_circuit.Bank.Ageing!.LimitA.Lane(lane) * battery.Parallel:G4} A";
        cursor.Experiment.Failure = PointException.Infeasible(
            $"At {now.TimeS:0.###} s {cursor.Segment.Name} asks for {cause} (SOC {now.Soc:0.###}, "
            + $"{now.TemperatureC:0.#} °C).");
        NextSegment(lane);
    }

    private void CrossLimit(int lane)
    {
        _cursors[lane].Experiment.LimitCrossedS ??= TimeS(lane);
        SetBits.Set(ref _withinLimits, lane, false);
    }

    private void Record(int lane)
    {
        Cursor cursor = _cursors[lane];
        Reading now = _circuit.Read(lane, cursor.Experiment.Battery, TimeS(lane));
        cursor.Experiment.Recorder!.Add(
            new Sample(
                now.TimeS, now.CurrentA, now.VoltageV, now.Soc, now.TemperatureC, now.Health, cursor.Segment.Step)
            {
                EnergyWh = now.EnergyWh,
                LowestCellV = _circuit.Gauges.LowestV.Lane(lane),
                HighestCellV = _circuit.Gauges.HighestV.Lane(lane),
            });
    }

    private double TimeS(int lane) => _cursors[lane].EndS - _clocks.LeftS(lane);
}
