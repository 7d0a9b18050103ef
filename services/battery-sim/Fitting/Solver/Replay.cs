using System.Runtime.CompilerServices;
using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.BatterySim.Fitting.Solver;

/// <summary>Plays a run's current on up to 64 variants of a cell, with the simulator's own kernel.</summary>
internal abstract class Replay : IDisposable
{
    public const int MaxLanes = 64;

    public static Replay Of(Run run, (CellModel Cell, CellStart Start)[] variants, bool givesTemperature) =>
        (variants.Length == 1 ? 64 : Simulator.WidestBits) switch
        {
            512 => new InLanes<Lanes512>(run, variants, givesTemperature),
            256 => new InLanes<Lanes256>(run, variants, givesTemperature),
            128 => new InLanes<Lanes128>(run, variants, givesTemperature),
            _ => new InLanes<Scalar>(run, variants, givesTemperature),
        };

    /// <summary>The voltage or temperature of one cell at each row.</summary>
    public static double[] Predict(Run run, CellModel cell, CellStart start, bool givesTemperature = false)
    {
        double[] predicted = new double[run.Rows.Length];
        using Replay replay = Of(run, [(cell, start)], givesTemperature);
        replay.Play(0, predicted.Length, predicted, stride: 0);
        return predicted;
    }

    /// <summary>Plays the next rows, and writes variant v's value at row first + r to output[v·stride + r].</summary>
    public abstract void Play(int first, int count, Span<double> output, int stride);

    public abstract void Dispose();

    private sealed class InLanes<T> : Replay where T : unmanaged, ILanes<T>
    {
        private readonly Row[] _rows;
        private readonly CellBank<T> _bank;
        private readonly CellState<T> _state;
        private readonly TimeStep<T> _step;
        private readonly LaneArray<T> _seconds;
        private readonly int _variants;
        private readonly bool _givesTemperature;

        public InLanes(Run run, (CellModel Cell, CellStart Start)[] variants, bool givesTemperature)
        {
            (_rows, _variants, _givesTemperature) = (run.Rows, variants.Length, givesTemperature);
            _bank = new CellBank<T>(variants[0].Cell, variants.Length);
            (_state, _step, _seconds) = (_bank.NewState(), _bank.NewStep(exact: true), _bank.NewArray());
            for (int lane = 0; lane < _bank.Lanes; lane++)
            {
                (CellModel cell, CellStart start) = variants[Math.Min(lane, variants.Length - 1)];
                _bank.Load(lane, cell, start);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Play(int first, int count, Span<double> output, int stride)
        {
            LaneArray<T> shown = _givesTemperature ? _state.Celsius : _bank.Voltage;
            for (int index = first; index < first + count; index++)
            {
                Row row = _rows[index];
                if (!_givesTemperature)
                {
                    _state.Celsius.AsSpan(_bank.Vectors).Fill(row.Celsius);
                }

                if (!double.IsNaN(row.Soc))
                {
                    _state.Soc.AsSpan(_bank.Vectors).Fill(row.Soc);
                }

                _bank.Evaluate(_state);
                Apply(row.CurrentA);
                for (int lane = 0; lane < _variants; lane++)
                {
                    output[lane * stride + index - first] = shown.Lane(lane);
                }

                if (row.HeldA != row.CurrentA)
                {
                    Apply(row.HeldA);
                }

                _seconds[0] = _rows[Math.Min(index + 1, _rows.Length - 1)].TimeS - row.TimeS;
                _step.Set(_seconds, vectors: 1);
                _bank.Advance(_state, _state, _step);
            }
        }

        public override void Dispose() => _bank.Dispose();

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Apply(T amps)
        {
            for (int i = 0; i < _bank.Vectors; i++)
            {
                _bank.Current[i] = amps;
            }

            if (_bank.Iterations > 1)
            {
                _bank.Source.Linearise(_state);
            }

            _bank.ApplyCurrent();
        }
    }
}
