using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>A block of cells of one shape, one in each lane. This is the platform's only cell kernel.</summary>
/// <remarks>
/// A step is <see cref="Evaluate"/>, which gives each cell as a source behind a resistance; the caller's choice of
/// <see cref="Current"/>; and <see cref="Advance"/>. Each is a few short loops over the block, which fits the first
/// cache: the processor then overlaps the divisions and square roots of neighbouring vectors, and a feature that a
/// cell lacks costs one branch for the whole block. Nothing is allocated after construction.
/// </remarks>
internal sealed class CellBank<T> : IDisposable where T : unmanaged, ILanes<T>
{
    private readonly List<CellState<T>> _states = [];
    private readonly List<TimeStep<T>> _steps = [];
    private readonly bool _arrhenius;
    private readonly LaneArray<T> _activationK;
    private readonly LaneArray<T> _newOhmScale;
    private readonly LaneArray<T> _newSocPerCoulomb;

    public CellBank(CellModel shape, int lanes)
    {
        Vectors = (lanes + T.Count - 1) / T.Count;
        (Ocv, Emf, Ohm, Current, OhmScale) = (NewArray(), NewArray(), NewArray(), NewArray(), NewArray());
        (SocPerCoulomb, _activationK, _newOhmScale, _newSocPerCoulomb) =
            (NewArray(), NewArray(), NewArray(), NewArray());
        _arrhenius = shape.Spec.ActivationEnergyJMol != 0;
        Source = VoltageSource<T>.For(shape, this);
        Heat = new HeatLanes<T>(shape, this);
        Ageing = shape.Spec.Ageing is null ? null : new AgeingLanes<T>(this);
    }

    public LaneArena<T> Arena { get; } = new();

    public int Vectors { get; }

    public int Lanes => Vectors * T.Count;

    public int Rows => CellState<T>.CommonRows + Source.Rows;

    public VoltageSource<T> Source { get; }

    public HeatLanes<T> Heat { get; }

    public AgeingLanes<T>? Ageing { get; }

    /// <summary>The equilibrium voltage. What the terminals give less than this is lost as heat.</summary>
    public LaneArray<T> Ocv { get; }

    /// <summary>With <see cref="Ohm"/>, the terminal voltage near the present current: V = Emf − Ohm·I.</summary>
    public LaneArray<T> Emf { get; }

    public LaneArray<T> Ohm { get; }

    public LaneArray<T> Current { get; }

    /// <summary>What temperature, wear and the cell's own deviation multiply every resistance by.</summary>
    public LaneArray<T> OhmScale { get; }

    public LaneArray<T> SocPerCoulomb { get; }

    public LaneArray<T> NewArray(double value = 0) => Arena.Allocate(Vectors, value);

    public LaneArray<T>[] NewArrays(int count) => [.. Enumerable.Range(0, count).Select(_ => NewArray())];

    public CellState<T> NewRows() => new(Arena.Allocate(Vectors * Rows), Vectors);

    /// <summary>A state that <see cref="Load"/> fills from now on.</summary>
    public CellState<T> NewState()
    {
        _states.Add(NewRows());
        return _states[^1];
    }

    public TimeStep<T> NewStep(bool exact)
    {
        _steps.Add(new TimeStep<T>(this, exact));
        return _steps[^1];
    }

    /// <summary>Puts a cell of the bank's shape into a lane. Every lane needs one before the first step.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Load(int lane, CellModel model, in CellStart start)
    {
        Current.Lane(lane) = 0;
        _activationK.Lane(lane) = model.Spec.ActivationEnergyJMol / CellEquations.GasConstant;
        _newOhmScale.Lane(lane) = OhmScale.Lane(lane) = start.ResistanceScale;
        _newSocPerCoulomb.Lane(lane) = 1 / (model.CapacityC * start.CapacityScale);
        SocPerCoulomb.Lane(lane) = _newSocPerCoulomb.Lane(lane) / start.Health;
        Source.Load(lane, model);
        Heat.Load(lane, model, start.AmbientC);
        Ageing?.Load(lane, model, start);
        foreach (CellState<T> state in _states)
        {
            for (int row = Rows - 1; row >= 0; row--)
            {
                state[row].Lane(lane) = 0;
            }

            (state.Soc.Lane(lane), state.Celsius.Lane(lane)) = (start.Soc, start.Celsius);
            state.Health.Lane(lane) = start.Health;
            Source.Start(lane, model, state);
        }

        foreach (TimeStep<T> step in _steps)
        {
            step.Stale = true;
        }
    }

    /// <summary>Works out <see cref="Emf"/> and <see cref="Ohm"/> for a state, near zero current.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Evaluate(CellState<T> at)
    {
        LaneArray<T> scale = OhmScale, unscaled = _newOhmScale;
        if (Ageing is not null)
        {
            Ageing.Wear(at, _newOhmScale, _newSocPerCoulomb);
            unscaled = scale;
        }

        LaneArray<T> celsius = at.Celsius, activationK = _activationK;
        for (nint i = 0, count = _arrhenius ? Vectors : 0; i < count; i++)
        {
            scale[i] = unscaled[i] * LaneMath.Exp(activationK[i] * CellEquations.Coldness(celsius[i]));
        }

        for (nint i = 0, count = Source.Iterations > 1 ? Vectors : 0; i < count; i++)
        {
            Current[i] = 0.0;
        }

        Source.Evaluate(at);
    }

    [MethodImpl(AggressiveInlining)]
    public T Voltage(nint vector) => Emf[vector] - Ohm[vector] * Current[vector];

    /// <summary>Moves the state on under <see cref="Current"/>. All states of the update may be the same one.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Advance(in Update<T> update, TimeStep<T> step)
    {
        // Ageing reads the temperature, and heat the state of charge, so each goes before what it reads.
        Ageing?.Advance(update, step);
        Heat.Advance(update, step);
        Source.Advance(update, step);
        Count(update.Origin, update.To, step.Seconds);
        step.Stale = false;
    }

    public void CopyLane(int lane, CellState<T> from, CellState<T> to)
    {
        for (int row = Rows - 1; row >= 0; row--)
        {
            to[row].Lane(lane) = from[row].Lane(lane);
        }
    }

    public void Dispose() => Arena.Dispose();

    [MethodImpl(AggressiveOptimization)]
    private void Count(CellState<T> origin, CellState<T> to, LaneArray<T> seconds)
    {
        LaneArray<T> current = Current, socPerCoulomb = SocPerCoulomb, ocv = Ocv;
        for (nint i = 0, count = Vectors; i < count; i++)
        {
            T coulombs = current[i] * seconds[i];
            T volts = Voltage(i);
            to.Soc[i] = origin.Soc[i] - coulombs * socPerCoulomb[i];
            to.DischargedC[i] = origin.DischargedC[i] + T.Max(coulombs, 0.0);
            to.ChargedC[i] = origin.ChargedC[i] - T.Min(coulombs, 0.0);
            to.EnergyJ[i] = T.MulAdd(coulombs, volts, origin.EnergyJ[i]);
            to.LossJ[i] = T.MulAdd(coulombs, ocv[i] - volts, origin.LossJ[i]);
        }
    }
}
