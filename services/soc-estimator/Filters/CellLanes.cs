using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>The simulator's kernel on variants of a cell's state. Filters have no other equations.</summary>
/// <remarks>
/// Each lane of <typeparamref name="T"/> is another battery, and variant 0 is the estimate itself. The variants of a
/// lone battery lie side by side in the kernel's vectors, and those of several take a vector each.
/// </remarks>
internal abstract class CellLanes<T> : IDisposable where T : unmanaged, ILanes<T>
{
    private LaneArray<T>[] _states = [];
    private LaneArray<T> _voltage, _ocv, _ohm, _socPerCoulomb;
    private int _variants;

    /// <summary>The state of charge, and then the model's own states.</summary>
    public int States => _states.Length;

    /// <summary>Those of a full cell at rest.</summary>
    public T[] Start { get; private set; } = [];

    /// <summary>The capacity that the cell and its health give.</summary>
    public double RatedAh { get; private set; }

    public Span<T> Voltages => _voltage.AsSpan(_variants);

    /// <summary>How far variant 0's voltage lies below equilibrium.</summary>
    public T OverpotentialV => _ocv[0] - _voltage[0];

    public T Ohm => _ohm[0];

    public T SocPerCoulomb => _socPerCoulomb[0];

    /// <summary>One state in every variant.</summary>
    public Span<T> this[int state] => _states[state].AsSpan(_variants);

    /// <param name="cell">The cell.</param>
    /// <param name="health">Its health.</param>
    /// <param name="variantsPerState">The variants for each state, besides the estimate itself.</param>
    public static CellLanes<T> For(CellModel cell, double health, int variantsPerState) => Simulator.WidestBits switch
    {
        _ when T.Count > 1 => new InBank<T>(cell, health, variantsPerState),
        512 => new InBank<Lanes512>(cell, health, variantsPerState),
        256 => new InBank<Lanes256>(cell, health, variantsPerState),
        _ => new InBank<Lanes128>(cell, health, variantsPerState),
    };

    /// <summary>Zeroed vectors that lie within cache lines, and live as long as this does.</summary>
    public abstract LaneArray<T> Allocate(int count);

    /// <summary>That of all lanes.</summary>
    public abstract void SetHealth(double health);

    /// <summary>Gives all variants the same states.</summary>
    public abstract void Fill(ReadOnlySpan<T> states);

    /// <summary>Works out <see cref="Voltages"/>.</summary>
    public abstract void Apply(T currentA, T celsius);

    /// <summary>Moves every variant on, under what was applied last.</summary>
    public abstract void Advance(T seconds);

    public abstract void Dispose();

    /// <typeparam name="TBank">The kernel's vectors: <typeparamref name="T"/>, unless that has one lane.</typeparam>
    private sealed class InBank<TBank> : CellLanes<T> where TBank : unmanaged, ILanes<TBank>
    {
        private readonly CellBank<TBank> _bank;
        private readonly CellState<TBank> _state;
        private readonly TimeStep<TBank> _step;
        private readonly LaneArray<TBank> _seconds;
        private readonly CellModel _cell;
        private double _health;

        public InBank(CellModel cell, double health, int variantsPerState)
        {
            int states;
            using (var probe = new CellBank<Scalar>(cell, lanes: 1))
            {
                states = 1 + probe.Source.Rows;
            }

            _cell = cell;
            _bank = new CellBank<TBank>(cell, (1 + variantsPerState * states) * T.Count);
            _state = _bank.NewState();
            _step = _bank.NewStep(exact: true);
            _seconds = _bank.NewArray();
            for (int lane = 0; lane < _bank.Lanes; lane++)
            {
                _bank.Load(lane, cell, new CellStart(1, 25, 25, health));
            }

            _variants = _bank.Lanes / T.Count;
            _states = new LaneArray<T>[states];
            Start = new T[states];
            for (int state = 0; state < states; state++)
            {
                _states[state] = _state[state == 0 ? 0 : CellState<TBank>.CommonRows + state - 1].As<T>();
                Start[state] = _states[state][0];
            }

            _voltage = _bank.Voltage.As<T>();
            _ocv = _bank.Ocv.As<T>();
            _ohm = _bank.Ohm.As<T>();
            _socPerCoulomb = _bank.SocPerCoulomb.As<T>();
            SetHealth(health);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void SetHealth(double health)
        {
            _health = health;
            RatedAh = _cell.Spec.CapacityAh * health;
            Fill(_bank.SocPerCoulomb, 1 / _cell.CapacityC / health);
        }

        public override LaneArray<T> Allocate(int count) =>
            _bank.Arena.Allocate((count * T.Count + TBank.Count - 1) / TBank.Count).As<T>();

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Fill(ReadOnlySpan<T> states)
        {
            for (int state = 0; state < _states.Length; state++)
            {
                Fill(_states[state].As<TBank>(), Widen(states[state]));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Apply(T currentA, T celsius)
        {
            Fill(_state.Celsius, Widen(celsius));
            if (_bank.Ageing is not null)
            {
                Fill(_state.Health, _health);
                Fill(_state.Cycles, 0);
            }

            _bank.Hold(_state, Widen(currentA));
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Advance(T seconds)
        {
            _seconds[0] = Widen(seconds);
            _step.Set(_seconds, vectors: 1);
            _bank.Advance(_state, _state, _step);
        }

        public override void Dispose() => _bank.Dispose();

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TBank Widen(T value) =>
            T.Count == 1 ? (TBank)Unsafe.BitCast<T, double>(value) : Unsafe.BitCast<T, TBank>(value);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Fill(LaneArray<TBank> row, TBank value)
        {
            for (nint vector = 0, count = _bank.Vectors; vector < count; vector++)
            {
                row[vector] = value;
            }
        }
    }
}
