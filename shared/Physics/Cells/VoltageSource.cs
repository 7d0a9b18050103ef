using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>The electrical part of a cell model. A new model is a subclass and a line in <see cref="For"/>.</summary>
internal abstract class VoltageSource<T>(CellBank<T> bank) where T : unmanaged, ILanes<T>
{
    /// <summary>The rows of state that the model needs besides the common ones.</summary>
    public virtual int Rows => 0;

    /// <summary>
    /// How often to solve for the current, with <see cref="Linearise"/> in between. One is enough where voltage is
    /// linear in current. The count is fixed, so that a lane's result does not depend on its neighbours.
    /// </summary>
    public virtual int Iterations => 1;

    public abstract LaneArray<T> Ocv { get; }

    protected CellBank<T> Bank { get; } = bank;

    public static VoltageSource<T> For(CellModel shape, CellBank<T> bank) => shape.Spec.Model switch
    {
        CellModelKind.Linear => new LinearSource<T>(bank),
        CellModelKind.Tremblay => new TremblaySource<T>(shape, bank),
        _ => new TheveninSource<T>(shape, bank),
    };

    public abstract void Load(int lane, CellModel model);

    /// <summary>Sets the model's own rows, where they do not start at zero.</summary>
    public virtual void Start(int lane, CellModel model, in CellStart start, CellState<T> state)
    {
    }

    /// <summary>Fills <see cref="Ocv"/>, and the bank's Emf and Ohm.</summary>
    public abstract void Evaluate(CellState<T> at);

    /// <summary>Fills Emf and Ohm again, for the bank's present current.</summary>
    public virtual void Linearise(CellState<T> at)
    {
    }

    public virtual void Advance(CellState<T> state, CellState<T> at, TimeStep<T> step)
    {
    }

    /// <summary>The resistance that builds up over time, on top of the series resistance.</summary>
    public virtual T SettledOhm(int vector) => 0.0;

    /// <summary>How fast the model's own states move the voltage for each ampere: the sum of 1/C, in Ω/s.</summary>
    public virtual T OhmPerSecond(int vector, T steepestRestV) => 0.0;
}
