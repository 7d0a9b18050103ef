using System.Runtime.InteropServices;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>
/// The simulator's kernel, with a variant of one cell's state in each lane. Filters have no other equations.
/// </summary>
internal sealed class CellLanes : IDisposable
{
    private readonly CellBank<Lanes256> _bank;
    private readonly CellState<Lanes256> _state;
    private readonly TimeStep<Lanes256> _step;
    private readonly LaneArray<Lanes256> _seconds;
    private readonly double _health;

    /// <param name="cell">The cell.</param>
    /// <param name="health">Its health.</param>
    /// <param name="lanesPerState">The lanes for each state, besides one for the estimate itself.</param>
    public CellLanes(CellModel cell, double health, int lanesPerState)
    {
        using (var probe = new CellBank<Scalar>(cell, lanes: 1))
        {
            States = 1 + probe.Source.Rows;
        }

        (_bank, _health) = (new CellBank<Lanes256>(cell, 1 + lanesPerState * States), health);
        (_state, _step, _seconds) = (_bank.NewState(), _bank.NewStep(exact: true), _bank.NewArray());
        for (int lane = 0; lane < _bank.Lanes; lane++)
        {
            _bank.Load(lane, cell, new CellStart(1, 25, 25, health));
        }

        Start = [.. Enumerable.Range(0, States).Select(state => this[state][0])];
    }

    /// <summary>The state of charge, and then the model's own states.</summary>
    public int States { get; }

    /// <summary>Those of a full cell at rest.</summary>
    public double[] Start { get; }

    public Span<double> Voltages => Lanes(_bank.Voltage);

    /// <summary>How far lane 0's voltage lies below equilibrium.</summary>
    public double OverpotentialV => _bank.Ocv.Lane(0) - _bank.Voltage.Lane(0);

    public double Ohm => _bank.Ohm.Lane(0);

    public double SocPerCoulomb => _bank.SocPerCoulomb.Lane(0);

    /// <summary>One state in every lane.</summary>
    public Span<double> this[int state] => Lanes(Row(state));

    public void Fill(ReadOnlySpan<double> states)
    {
        for (int state = 0; state < States; state++)
        {
            Fill(Row(state), states[state]);
        }
    }

    /// <summary>Works out <see cref="Voltages"/>.</summary>
    public void Apply(double currentA, double celsius)
    {
        Fill(_state.Celsius, celsius);
        Fill(_state.Health, _health);
        Fill(_state.Cycles, 0);
        _bank.Hold(_state, currentA);
    }

    /// <summary>Moves every lane on, under what was applied last.</summary>
    public void Advance(double seconds)
    {
        _seconds[0] = seconds;
        _step.Set(_seconds, vectors: 1);
        _bank.Advance(_state, _state, _step);
    }

    public void Dispose() => _bank.Dispose();

    private LaneArray<Lanes256> Row(int state) => _state[state == 0 ? 0 : CellState<Lanes256>.CommonRows + state - 1];

    private Span<double> Lanes(LaneArray<Lanes256> row) => MemoryMarshal.CreateSpan(ref row.Lane(0), _bank.Lanes);

    private void Fill(LaneArray<Lanes256> row, double value)
    {
        for (int vector = 0; vector < _bank.Vectors; vector++)
        {
            row[vector] = value;
        }
    }
}
