using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>A block of batteries under their demands: solves for the currents, and integrates over a step.</summary>
internal sealed class Circuit<T> : IDisposable where T : unmanaged, ILanes<T>
{
    private readonly Integrator _integrator;
    private readonly TimeStep<T> _whole;
    private readonly TimeStep<T> _half;
    private readonly LaneArray<T> _halfSeconds;
    private readonly LaneArray<T> _steepestRestV;
    private readonly CellState<T> _trial;
    private readonly CellState<T> _before;
    private readonly CellState<T> _stage;
    private readonly CellState<T> _sum;
    private readonly LaneArray<T> _ohmPerS;

    /// <summary>1 in the lanes that play a load, else 0.</summary>
    private readonly LaneArray<T> _playsLoad;
    private readonly LaneArray<T> _mayKeepGains;
    private bool _anyMidpoint;

    /// <summary>The bank holds the source and the resistance of the present state.</summary>
    private bool _isEvaluated;
    private bool _knowsOhmPerS;

    public Circuit(Battery shape, Integrator integrator, int lanes)
    {
        (int series, int parallel) = shape.Spread is null ? (1, 1) : (shape.Series, (int)shape.Parallel);
        Bank = new CellBank<T>(shape.Cell, (lanes + T.Count - 1) / T.Count * T.Count * series * parallel);
        Pack = new PackLanes<T>(Bank, series, parallel);
        Gauges = new Gauges<T>(Bank, Pack);
        Demand = new Demand<T>(Pack, Gauges);
        (Now, _before, _trial) = (Bank.NewState(), Bank.NewRows(), Bank.NewRows());
        (Seconds, Midpoint) = (Pack.NewArray(), Pack.NewArray());
        (_halfSeconds, _steepestRestV) = (Pack.NewArray(), Pack.NewArray());
        _ohmPerS = Pack.NewArray();
        (_playsLoad, _mayKeepGains) = (Pack.NewArray(), Pack.NewArray());
        _integrator = integrator;
        _whole = Bank.NewStep(integrator == Integrator.Exact);
        _half = Bank.NewStep(integrator == Integrator.Exact);
        (_stage, _sum) = integrator == Integrator.Rk4 ? (Bank.NewRows(), Bank.NewRows()) : default;
        bool hasSlowPairs = shape.Cell.Pairs.Concat(shape.Cell.Lags).Any(pair => pair.MayKeepGain);
        if (hasSlowPairs && integrator == Integrator.Exact && shape.Spread is null)
        {
            _whole.Refresh = new GainRefresh<T>(Bank);
        }
    }

    public CellBank<T> Bank { get; }

    public PackLanes<T> Pack { get; }

    public Gauges<T> Gauges { get; }

    public Demand<T> Demand { get; }

    public CellState<T> Now { get; }

    /// <summary>The length of the next step. Call <see cref="StepChanged"/> after writing it.</summary>
    public LaneArray<T> Seconds { get; }

    /// <summary>
    /// 1 where the exact integrator holds the current of the step's middle, 0 where that of its start.
    /// </summary>
    public LaneArray<T> Midpoint { get; }

    public void Load(int lane, Battery battery)
    {
        _isEvaluated = false;
        Gauges.Reset(lane, battery.Cell);
        _whole.Refresh?.Restart();
        if (battery.Spread is null)
        {
            Bank.Load(lane, battery.Cell, battery.Start);
            return;
        }

        foreach ((int cell, CellStart start) in battery.SeparateCells().Index())
        {
            Bank.Load(cell * Pack.Lanes + lane, battery.Cell, start);
        }
    }

    public void Begin(int lane, Segment segment, Battery battery)
    {
        Demand.Begin(lane, segment, battery);
        SetHeatInput(lane, 0);
        _playsLoad.Lane(lane) = segment.Load is null ? 0 : 1;
        if (Demand.MayHoldVoltage || Pack.SharesCurrent || segment.Orders is not null)
        {
            _steepestRestV.Lane(lane) = battery.Cell.SteepestRestV;
            _knowsOhmPerS = false;
        }
    }

    public void Obey(int lane, in Order order, Battery battery)
    {
        Demand.Value.Lane(lane) = order.PowerW * Demand.Scale.Lane(lane);
        SetHeatInput(lane, order.HeatW / (battery.Series * battery.Parallel));
    }

    public void SetTemperature(int lane, double celsius)
    {
        _isEvaluated = false;
        for (int cell = 0; cell < Pack.Cells; cell++)
        {
            Now.Celsius.Lane(cell * Pack.Lanes + lane) = celsius;
        }
    }

    /// <summary>Finds the currents and voltages of the present state.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Solve()
    {
        // Where voltage is linear in current, a new demand on the same state needs no new look at the tables.
        if (!_isEvaluated || Bank.Iterations > 1)
        {
            Evaluate(Now);
            _isEvaluated = true;
            _knowsOhmPerS = false;
        }

        MeetDemand(Now);
    }

    /// <summary>The lanes whose demand cannot be met, or is beyond the ageing model.</summary>
    [MethodImpl(AggressiveOptimization)]
    public ulong Overloaded()
    {
        ulong lanes = Demand.Collapsed;
        for (int own = 0; own < (Bank.Ageing is null ? 0 : Bank.Vectors); own++)
        {
            lanes |= T.LessBits(Bank.Ageing!.LimitA[own], T.Abs(Bank.Current[own])) << (own % Pack.Vectors * T.Count);
        }

        return lanes;
    }

    /// <summary>The longest step that is safe for lanes whose current is set by a voltage.</summary>
    /// <remarks>
    /// Such a current decays at the rate Σ(1/C)/R, and an explicit step must be shorter than twice the inverse.
    /// Parallel
    /// cells set each other's voltage, so they always count. Half the inverse keeps the step accurate too.
    /// </remarks>
    [MethodImpl(AggressiveOptimization)]
    public T StableStepS(int vector)
    {
        T longest = double.PositiveInfinity;
        if (!Pack.SharesCurrent && T.LessBits(0.5, Demand.HoldsVoltage[vector]) == 0)
        {
            return longest;
        }

        for (int own = vector; own < Bank.Vectors; own += Pack.Vectors)
        {
            T ohmPerS = OhmPerSecond(own, vector);
            longest = T.Min(longest, T.Max(0.5 * Bank.Ohm[own] / T.Max(ohmPerS, 1e-30), 1e-3));
        }

        return Pack.SharesCurrent
            ? longest
            : T.IfLess(0.5, Demand.HoldsVoltage[vector], longest, double.PositiveInfinity);
    }

    [MethodImpl(AggressiveOptimization)]
    public void StepChanged()
    {
        ulong midpoint = 0;
        for (int i = 0; i < Pack.Vectors; i++)
        {
            _halfSeconds[i] = Seconds[i] * Midpoint[i];
            midpoint |= T.LessBits(0.0, _halfSeconds[i]);
        }

        _whole.Set(Seconds, Pack.Vectors);
        _half.Set(_halfSeconds, Pack.Vectors, 0.5);
        _anyMidpoint = midpoint != 0;
        if (_whole.Refresh is { } refresh)
        {
            // Only the rows of a load that are one step long, which hold the current of their start as well.
            for (int i = 0; i < Pack.Vectors; i++)
            {
                _mayKeepGains[i] = _playsLoad[i] - Midpoint[i];
            }

            bool wasActive = refresh.IsActive;
            refresh.Allow(Seconds, _mayKeepGains);
            _whole.Stale |= wasActive != refresh.IsActive;
        }
    }

    /// <summary>Moves on by <see cref="Seconds"/> from a solved state.</summary>
    /// <param name="undoable">Keep the state before, for <see cref="Undo"/>.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Step(bool undoable)
    {
        _isEvaluated = false;
        if (undoable)
        {
            Bank.Copy(Now, _before);
        }

        if (_integrator == Integrator.Rk4)
        {
            RungeKutta();
        }
        else if (_anyMidpoint && _integrator == Integrator.Exact)
        {
            // A lane that wants no midpoint takes a half step of zero, and so gets the very same numbers as below.
            Bank.Copy(Now, _trial);
            Bank.Advance(_trial, _trial, _half);
            Solve(_trial);
            Bank.Advance(Now, _trial, _whole);
        }
        else
        {
            Bank.Advance(Now, Now, _whole);
        }
    }

    public void Undo(int lane)
    {
        _isEvaluated = false;
        for (int cell = 0; cell < Pack.Cells; cell++)
        {
            Bank.CopyLane(cell * Pack.Lanes + lane, _before, Now);
        }
    }

    public Reading Read(int lane, Battery battery, double timeS)
    {
        double cells = battery.Series * battery.Parallel;
        return new Reading
        {
            TimeS = timeS,
            CurrentA = Pack.Current.Lane(lane) * battery.Parallel,
            VoltageV = Gauges.Voltage.Lane(lane) * battery.Series,
            Soc = Gauges.Soc.Lane(lane),
            TemperatureC = Gauges.Celsius.Lane(lane),
            Health = Gauges.Health.Lane(lane),
            DischargedAh = Pack.Mean(Now.DischargedC, lane) * battery.Parallel / 3600,
            ChargedAh = Pack.Mean(Now.ChargedC, lane) * battery.Parallel / 3600,
            EnergyWh = Pack.Mean(Now.EnergyJ, lane) * cells / 3600,
            LossWh = Pack.Mean(Now.LossJ, lane) * cells / 3600,
        };
    }

    /// <summary>The pack as a source behind a resistance, from a solved state.</summary>
    [MethodImpl(AggressiveOptimization)]
    public PackReading ReadPack(int lane, Battery battery, double timeS)
    {
        if (!_knowsOhmPerS)
        {
            for (int i = 0; i < Pack.Vectors; i++)
            {
                _ohmPerS[i] = OhmPerSecond(i, i);
            }

            _knowsOhmPerS = true;
        }

        double ohmScale = battery.Series / battery.Parallel;
        return new PackReading
        {
            TimeS = timeS,
            EmfV = Pack.Emf.Lane(lane) * battery.Series,
            Ohm = Pack.Ohm.Lane(lane) * ohmScale,
            OhmPerS = _ohmPerS.Lane(lane) * ohmScale,
            Coulombs = battery.Parallel / Pack.Mean(Bank.SocPerCoulomb, lane),
            Soc = Gauges.Soc.Lane(lane),
            LowestSoc = Gauges.LowestSoc.Lane(lane),
            HighestSoc = Gauges.HighestSoc.Lane(lane),
            Celsius = Gauges.Celsius.Lane(lane),
        };
    }

    public CellReading[] ReadCells(int lane) => [.. Enumerable.Range(0, Pack.Cells)
        .Select(cell => cell * Pack.Lanes + lane)
        .Select(own => new CellReading(
            Bank.Current.Lane(own),
            Bank.Voltage.Lane(own),
            Now.Soc.Lane(own),
            Now.Celsius.Lane(own),
            Now.Health.Lane(own)))];

    public void Dispose() => Bank.Dispose();

    private void SetHeatInput(int lane, double cellW)
    {
        for (int cell = 0; cell < Pack.Cells; cell++)
        {
            Bank.Heat.SetInput(cell * Pack.Lanes + lane, cellW);
        }
    }

    /// <summary>How fast a cell's source voltage can fall for each ampere: Σ(1/C), with the OCV as one C.</summary>
    [MethodImpl(AggressiveInlining)]
    private T OhmPerSecond(int own, int vector) => T.MulAdd(
        _steepestRestV[vector], Bank.SocPerCoulomb[own], Bank.Source.OhmPerSecond(own, _steepestRestV[vector]));

    [MethodImpl(AggressiveInlining)]
    private void Solve(CellState<T> at)
    {
        Evaluate(at);
        MeetDemand(at);
    }

    [MethodImpl(AggressiveInlining)]
    private void Evaluate(CellState<T> at)
    {
        Bank.Evaluate(at);
        Gauges.ReadState(at);
    }

    [MethodImpl(AggressiveOptimization)]
    private void MeetDemand(CellState<T> at)
    {
        bool separate = Pack.Cells > 1;
        for (int round = Bank.Iterations; round > 0; round--)
        {
            if (separate)
            {
                Pack.Join();
                Demand.Solve();
                Pack.Share();
            }
            else
            {
                Demand.Solve();
            }

            if (round > 1)
            {
                Bank.Source.Linearise(at);
            }
        }

        Bank.ApplyCurrent();
        if (separate)
        {
            Gauges.ReadVoltages();
        }
    }

    /// <summary>The change of an Euler step from a stage's state is the step times that stage's slope.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void RungeKutta()
    {
        ReadOnlySpan<double> weights = [1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6];
        ReadOnlySpan<double> reaches = [0.5, 0.5, 1, 0];
        Bank.Copy(Now, _stage);
        Bank.Copy(Now, _sum);
        for (int stage = 0; stage < 4; stage++)
        {
            if (stage > 0)
            {
                Solve(_stage);
            }

            Bank.Copy(_stage, _trial);
            Bank.Advance(_trial, _stage, _whole);
            for (int i = 0; i < Bank.Rows * Bank.Vectors; i++)
            {
                T change = _trial.All[i] - _stage.All[i];
                _sum.All[i] = T.MulAdd(weights[stage], change, _sum.All[i]);
                _stage.All[i] = T.MulAdd(reaches[stage], change, Now.All[i]);
            }
        }

        Bank.Copy(_sum, Now);
    }
}
