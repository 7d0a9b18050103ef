using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>The generic model of Tremblay and Dessaint, without its current filter.</summary>
/// <remarks>
/// With q = (1 − SOC)·Q taken out, E = E₀ − K·Q·q/(Q − q) + X. The resistance is R + K·Q/(Q − q) on discharge and
/// R + K·Q/(q + 0.1·Q) on charge. X is A·exp(−B·q); with hysteresis it only starts there, and then moves towards A on
/// charge and 0 on discharge at the rate B·|I|. E has a pole at empty, so it is held at 0 V or more.
/// </remarks>
internal sealed class TremblaySource<T>(CellModel shape, CellBank<T> bank) : VoltageSource<T>(bank)
    where T : unmanaged, ILanes<T>
{
    private const double LeastSoc = 1e-6;
    private readonly Lookup<T> _r0 = bank.Parameters[shape.R0];
    private readonly HysteresisLanes<T> _zone = new(CellState<T>.CommonRows, bank);
    private readonly LaneArray<T> _e0 = bank.NewArray();
    private readonly LaneArray<T> _k = bank.NewArray();
    private readonly LaneArray<T> _a = bank.NewArray();
    private readonly LaneArray<T> _b = bank.NewArray();
    private readonly LaneArray<T> _capacityAh = bank.NewArray();
    private readonly LaneArray<T> _hasHysteresis = bank.NewArray();

    public override LaneArray<T> Ocv => Bank.Emf;

    public override int Rows => 1;

    // The first round finds the current's sign, and the second has the right resistance.
    public override int Iterations => 2;

    public override void Load(int lane, CellModel model)
    {
        Tremblay constants = model.Spec.Tremblay!;
        _zone.Load(lane, constants.BPerAh / 3600);
        (_e0.Lane(lane), _k.Lane(lane)) = (constants.E0V, constants.KOhm);
        (_a.Lane(lane), _b.Lane(lane)) = (constants.AV, constants.BPerAh);
        _capacityAh.Lane(lane) = model.Spec.CapacityAh;
        _hasHysteresis.Lane(lane) = constants.Hysteresis ? 1 : 0;
    }

    public override void Start(int lane, CellModel model, in CellStart start, CellState<T> state)
    {
        double takenAh = (1 - state.Soc.Lane(lane)) * model.Spec.CapacityAh;
        state[_zone.Row].Lane(lane) = 2 * Zone<Scalar>(_b.Lane(lane), takenAh).Value - 1;
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Evaluate(CellState<T> at)
    {
        for (int i = 0; i < Bank.Vectors; i++)
        {
            T soc = T.Max(at.Soc[i], LeastSoc);
            T takenAh = (1.0 - soc) * _capacityAh[i];
            T zone = T.IfLess(0.5, _hasHysteresis[i], T.MulAdd(at[_zone.Row][i], 0.5, 0.5), Zone(_b[i], takenAh));
            Bank.Emf[i] = T.Max(_e0[i] - _k[i] * takenAh / soc + _a[i] * zone, 0.0);
        }

        Linearise(at);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Linearise(CellState<T> at)
    {
        Bank.Parameters.FollowCurrent();
        for (int i = 0; i < Bank.Vectors; i++)
        {
            T share = T.IfLess(Bank.Current[i], 0.0, 1.1 - at.Soc[i], at.Soc[i]);
            Bank.Ohm[i] = (Bank.Parameters.Value(_r0, i) + _k[i] / T.Max(share, LeastSoc)) * Bank.OhmScale[i];
        }
    }

    public override void Advance(CellState<T> state, CellState<T> at, TimeStep<T> step) => _zone.Advance(state, step);

    public override T OhmPerSecond(int vector, T steepestRestV) => _a[vector] * _zone.PerCoulomb[vector];

    [MethodImpl(AggressiveInlining)]
    private static TAny Zone<TAny>(TAny perAh, TAny takenAh) where TAny : unmanaged, ILanes<TAny> =>
        LaneMath.Exp(0.0 - perAh * takenAh);
}
