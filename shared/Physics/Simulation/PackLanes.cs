using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>Joins the cells of a bank into packs, one pack in each lane of a block.</summary>
/// <remarks>
/// Cell c of all packs fills the bank's vectors from c × <see cref="Vectors"/> on, so sums over cells need no shuffle.
/// A pack is presented as its mean cell: its voltage over the groups in series, its current over the cells in
/// parallel. A pack that is scaled from one cell is that cell, and then these arrays are the bank's own.
/// </remarks>
internal sealed class PackLanes<T> where T : unmanaged, ILanes<T>
{
    private const double LeastOhm = 1e-9;
    private readonly CellBank<T> _bank;
    private readonly int _series;
    private readonly int _parallel;
    private readonly LaneArray<T> _groupEmf;
    private readonly LaneArray<T> _groupOhm;

    public PackLanes(CellBank<T> bank, int series, int parallel)
    {
        (_bank, _series, _parallel) = (bank, series, parallel);
        Vectors = bank.Vectors / Cells;
        (Emf, Ohm, Current) = Cells == 1 ? (bank.Emf, bank.Ohm, bank.Current) : (NewArray(), NewArray(), NewArray());
        bank.Metered = Cells == 1 ? null : bank.NewArray();
        _groupEmf = bank.Arena.Allocate(Vectors * series);
        _groupOhm = bank.Arena.Allocate(Vectors * series);
    }

    public int Vectors { get; }

    public int Lanes => Vectors * T.Count;

    /// <summary>The cells that are simulated for each pack.</summary>
    public int Cells => _series * _parallel;

    public bool SharesCurrent => _parallel > 1;

    public LaneArray<T> Emf { get; }

    public LaneArray<T> Ohm { get; }

    public LaneArray<T> Current { get; }

    public LaneArray<T> NewArray(double value = 0) => _bank.Arena.Allocate(Vectors, value);

    /// <summary>Reduces each group to one source, with ΣE/R over Σ1/R, and the groups to their mean.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Join()
    {
        for (int i = 0; i < Vectors; i++)
        {
            (T emf, T ohm) = (0.0, 0.0);
            for (int group = 0; group < _series; group++)
            {
                (T siemens, T amps) = (0.0, 0.0);
                for (int cell = group * _parallel; cell < (group + 1) * _parallel; cell++)
                {
                    T conductance = 1.0 / T.Max(_bank.Ohm[cell * Vectors + i], LeastOhm);
                    siemens += conductance;
                    amps = T.MulAdd(conductance, _bank.Emf[cell * Vectors + i], amps);
                }

                emf += _groupEmf[group * Vectors + i] = amps / siemens;
                ohm += _groupOhm[group * Vectors + i] = _parallel / siemens;
            }

            (Emf[i], Ohm[i]) = (emf / _series, ohm / _series);
        }
    }

    /// <summary>Gives each cell the current at which it has its group's voltage.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Share()
    {
        for (int cell = 0; cell < Cells; cell++)
        {
            int group = cell / _parallel * Vectors;
            for (int i = 0; i < Vectors; i++)
            {
                int own = cell * Vectors + i;
                T dropV = T.MulAdd(_groupOhm[group + i], Current[i], _bank.Emf[own] - _groupEmf[group + i]);
                _bank.Metered!.Value[own] = Current[i];
                _bank.Current[own] = SharesCurrent ? dropV / T.Max(_bank.Ohm[own], LeastOhm) : Current[i];
            }
        }
    }

    /// <summary>The mean over the cells of one pack.</summary>
    public double Mean(LaneArray<T> values, int lane)
    {
        double sum = 0;
        for (int cell = 0; cell < Cells; cell++)
        {
            sum += values.Lane(cell * Lanes + lane);
        }

        return sum / Cells;
    }
}
