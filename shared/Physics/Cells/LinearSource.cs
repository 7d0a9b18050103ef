using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Scott et al.'s linear model: 1/V = A·SOC + B·P + C.</summary>
/// <remarks>
/// With g = A·SOC + C and P = V·I, the voltage at a current solves B·I·V² + g·V = 1. Offering the tangent of that
/// curve as a source and a resistance makes each round of the caller's solution a step of Newton's method.
/// </remarks>
internal sealed class LinearSource<T>(CellBank<T> bank) : VoltageSource<T>(bank) where T : unmanaged, ILanes<T>
{
    private readonly LaneArray<T> _a = bank.NewArray();
    private readonly LaneArray<T> _b = bank.NewArray();
    private readonly LaneArray<T> _c = bank.NewArray();

    public override LaneArray<T> Ocv { get; } = bank.NewArray();

    public override int Iterations => 5;

    public override void Load(int lane, CellModel model) =>
        (_a.Lane(lane), _b.Lane(lane), _c.Lane(lane)) = model.Linear;

    [MethodImpl(AggressiveOptimization)]
    public override void Evaluate(CellState<T> at)
    {
        Linearise(at);
        for (int i = 0; i < Bank.Vectors; i++)
        {
            Ocv[i] = Bank.Emf[i];
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Linearise(CellState<T> at)
    {
        for (int i = 0; i < Bank.Vectors; i++)
        {
            T amps = Bank.Current[i];
            T b = _b[i] * Bank.OhmScale[i];
            T g = T.Max(T.MulAdd(_a[i], at.Soc[i], _c[i]), 1e-9);
            T root = T.Sqrt(T.Max(T.MulAdd(4.0 * b, amps, g * g), 0.01 * g * g));
            T volts = 2.0 / (g + root);
            Bank.Ohm[i] = b * volts * volts / root;
            Bank.Emf[i] = T.MulAdd(Bank.Ohm[i], amps, volts);
        }
    }
}
