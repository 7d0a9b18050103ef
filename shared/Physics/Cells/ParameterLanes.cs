using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>The value of one cell parameter in every lane. Each lane may have a table of its own.</summary>
internal abstract class ParameterLanes<T>(CellBank<T> bank) where T : unmanaged, ILanes<T>
{
    public LaneArray<T> Value { get; } = bank.NewArray();

    public virtual bool DependsOnCurrent => false;

    protected CellBank<T> Bank { get; } = bank;

    public static ParameterLanes<T> For(Parameter shape, CellBank<T> bank) =>
        shape.Terms is null ? new TableLanes<T>(shape.Axes, bank) : new PolynomialLanes<T>(shape.Terms, bank);

    public abstract void Load(int lane, Parameter parameter);

    public abstract void Evaluate(CellState<T> at);
}
