using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>A block of cells of one shape, one in each lane. This is the platform's only cell kernel.</summary>
/// <remarks>
/// A step is <see cref="Evaluate"/>, which gives each cell as a source behind a resistance; the caller's choice of
/// <see cref="Current"/>; <see cref="ApplyCurrent"/>; and <see cref="Advance"/>. Each is a few short loops over the
/// block, which fits the first
/// cache: the processor then overlaps the divisions and square roots of neighbouring vectors, and a feature that a
/// cell lacks costs one branch for the whole block. Nothing is allocated after construction.
/// </remarks>
internal sealed class CellBank<T> : IDisposable where T : unmanaged, ILanes<T>
{
    private readonly List<CellState<T>> _states = [];
    private readonly List<TimeStep<T>> _steps = [];
    private readonly bool _arrhenius;
    private readonly LaneArray<T> _activationK;
    private readonly LaneArray<T> _exponent;
    private readonly LaneArray<T> _newOhmScale;
    private readonly LaneArray<T> _newSocPerCoulomb;

    public CellBank(CellModel shape, int lanes)
    {
        Vectors = (lanes + T.Count - 1) / T.Count;
        (Voltage, Emf, Ohm, Current, OhmScale) = (NewArray(), NewArray(), NewArray(), NewArray(), NewArray());
        (SocPerCoulomb, _activationK, _newOhmScale, _newSocPerCoulomb) =
            (NewArray(), NewArray(), NewArray(), NewArray());
        _exponent = NewArray();
        _arrhenius = shape.Spec.ActivationEnergyJMol != 0;
        Parameters = new ParameterLanes<T>(shape.AtBulk, this);
        Source = VoltageSource<T>.For(shape, this);
        (Ocv, Iterations, Rows) = (Source.Ocv, Source.Iterations, CellState<T>.CommonRows + Source.Rows);
        Heat = new HeatLanes<T>(shape, this);
        Ageing = shape.Spec.Ageing is null ? null : new AgeingLanes<T>(this);
    }

    public LaneArena<T> Arena { get; } = new();

    public int Vectors { get; }

    public int Lanes => Vectors * T.Count;

    public int Rows { get; }

    /// <summary>The source's <see cref="VoltageSource{T}.Iterations"/>.</summary>
    public int Iterations { get; }

    /// <summary><see cref="CellModel.AtBulk"/>, at the state that was evaluated last.</summary>
    public ParameterLanes<T> Parameters { get; }

    public VoltageSource<T> Source { get; }

    public HeatLanes<T> Heat { get; }

    public AgeingLanes<T>? Ageing { get; }

    /// <summary>The equilibrium voltage. What the terminals give less than this is lost as heat.</summary>
    public LaneArray<T> Ocv { get; }

    /// <summary>With <see cref="Ohm"/>, the terminal voltage near the present current: V = Emf − Ohm·I.</summary>
    public LaneArray<T> Emf { get; }

    public LaneArray<T> Ohm { get; }

    public LaneArray<T> Current { get; }

    public LaneArray<T> Voltage { get; }

    /// <summary>
    /// The current that counts as charged and discharged, where that is not the cell's own: what parallel cells pass
    /// between them does not reach the terminals.
    /// </summary>
    public LaneArray<T>? Metered { get; set; }

    /// <summary>What temperature, wear and the cell's own deviation multiply every resistance by.</summary>
    public LaneArray<T> OhmScale { get; }

    public LaneArray<T> SocPerCoulomb { get; }

    public LaneArray<T> NewArray(double value = 0) => Arena.Allocate(Vectors, value);

    public LaneArray<T>[] NewArrays(int count)
    {
        var arrays = new LaneArray<T>[count];
        for (int index = 0; index < count; index++)
        {
            arrays[index] = NewArray();
        }

        return arrays;
    }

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
        Parameters.Load(lane, model.AtBulk);
        Source.Load(lane, model);
        Heat.Load(lane, model, start);
        Ageing?.Load(lane, model, start);
        foreach (CellState<T> state in _states)
        {
            for (int row = Rows - 1; row >= 0; row--)
            {
                state[row].Lane(lane) = 0;
            }

            (state.Soc.Lane(lane), state.Celsius.Lane(lane)) = (start.Soc, start.Celsius);
            state.Health.Lane(lane) = start.Health;
            Source.Start(lane, model, start, state);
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

        // The division and the exponential are each a long chain, and more of them overlap in two loops than in one.
        LaneArray<T> celsius = at.Celsius, activationK = _activationK, exponent = _exponent;
        for (nint i = 0, count = _arrhenius ? Vectors : 0; i < count; i++)
        {
            exponent[i] = activationK[i] * CellEquations.Coldness(celsius[i]);
        }

        for (nint i = 0, count = _arrhenius ? Vectors : 0; i < count; i++)
        {
            scale[i] = LaneMath.TimesExp(unscaled[i], exponent[i]);
        }

        for (nint i = 0, count = Iterations > 1 ? Vectors : 0; i < count; i++)
        {
            Current[i] = 0.0;
        }

        Parameters.Locate(at.Soc, at.Celsius, at.Health);
        Source.Evaluate(at);
    }

    /// <summary>Works out <see cref="Voltage"/>, once <see cref="Current"/> is set.</summary>
    [MethodImpl(AggressiveInlining)]
    public void ApplyCurrent()
    {
        LaneArray<T> voltage = Voltage, emf = Emf, ohm = Ohm, current = Current;
        for (nint i = 0, count = Vectors; i < count; i++)
        {
            voltage[i] = emf[i] - ohm[i] * current[i];
        }
    }

    /// <summary>Moves a state on by one step, during which the currents and parameters hold.</summary>
    /// <param name="state">The state to change.</param>
    /// <param name="at">The state that was evaluated: the same one, or that of the step's middle.</param>
    /// <param name="step">The step.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Advance(CellState<T> state, CellState<T> at, TimeStep<T> step)
    {
        Parameters.FollowCurrent();

        // All read the temperature and the state of charge, so these two change last.
        Ageing?.Advance(state, at, step);
        Source.Advance(state, at, step);
        Heat.Advance(state, at, step);
        Count(state, step.Seconds);
        step.Stale = false;
    }

    public void Copy(CellState<T> from, CellState<T> to) =>
        from.All.AsSpan(Rows * Vectors).CopyTo(to.All.AsSpan(Rows * Vectors));

    public void CopyLane(int lane, CellState<T> from, CellState<T> to)
    {
        for (int row = Rows - 1; row >= 0; row--)
        {
            to[row].Lane(lane) = from[row].Lane(lane);
        }
    }

    /// <summary>Evaluates a state, and applies the same currents to every vector.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Hold(CellState<T> at, T currentA)
    {
        Evaluate(at);
        for (int vector = 0; vector < Vectors; vector++)
        {
            Current[vector] = currentA;
        }

        if (Iterations > 1)
        {
            Source.Linearise(at);
        }

        ApplyCurrent();
    }

    public void Dispose() => Arena.Dispose();

    [MethodImpl(AggressiveOptimization)]
    private void Count(CellState<T> state, LaneArray<T> seconds)
    {
        LaneArray<T> current = Current, voltage = Voltage, socPerCoulomb = SocPerCoulomb;
        LaneArray<T> metered = Metered ?? current;
        LaneArray<T> soc = state.Soc, discharged = state.DischargedC, charged = state.ChargedC, energy = state.EnergyJ;
        for (nint i = 0, count = Vectors; i < count; i++)
        {
            T coulombs = current[i] * seconds[i];
            soc[i] -= coulombs * socPerCoulomb[i];
            coulombs = metered[i] * seconds[i];
            discharged[i] += T.Max(coulombs, 0.0);
            charged[i] -= T.Min(coulombs, 0.0);
            energy[i] = T.MulAdd(coulombs, voltage[i], energy[i]);
        }
    }
}
