using System.Runtime.CompilerServices;

namespace BatteryPlatform.Controllers.Optimisation;

/// <summary>A row g(z) ≥ 0 of a stage, with its slack and its multiplier.</summary>
internal struct Row
{
    public const int MaxTerms = 8;

    public double Value, Slack, Multiplier;

    /// <summary>1/(2β) for a row that may be broken at a cost of β·g², and 0 for a hard one.</summary>
    public double Softness;

    /// <summary>
    /// The solver's own: the row's weight in the Hessian, the change of complementarity aimed at, and the step.
    /// </summary>
    public double Stiffness, Aim, SlackStep, MultiplierStep;

    public int Terms;
    public Indices Variables;
    public Numbers Slopes;

    public readonly double Residual => Value + Softness * Multiplier - Slack;

    public void Add(int variable, double slope) => (Variables[Terms], Slopes[Terms++]) = ((byte)variable, slope);

    [InlineArray(MaxTerms)]
    internal struct Indices
    {
        private byte _first;
    }

    [InlineArray(MaxTerms)]
    internal struct Numbers
    {
        private double _first;
    }
}

/// <summary>One stage of a problem at one point. Matrices are stored by rows of <see cref="Width"/>.</summary>
internal sealed class Stage(int states, int controls, int rows)
{
    public readonly int Width = states + controls;
    public readonly double[] Z = new double[states + controls];
    public readonly double[] Step = new double[states + controls];

    /// <summary>The next state, and its derivatives.</summary>
    public readonly double[] Next = new double[states], Jacobian = new double[states * (states + controls)];

    /// <summary>The gradient of the cost, and the lower triangle of the Hessian of the Lagrangian.</summary>
    public readonly double[] Gradient = new double[states + controls],
        Hessian = new double[(states + controls) * (states + controls)];

    /// <summary>A row keeps its place from solve to solve. One with no terms is not in use.</summary>
    public readonly Row[] Rows = new Row[rows];

    /// <summary>The Riccati recursion's own: the next state's miss, and its vector for this stage.</summary>
    public readonly double[] Defect = new double[states], Reduced = new double[states + controls];

    public double Cost;

    /// <summary>The variables in use.</summary>
    public int Size;

    public void Clear()
    {
        Cost = 0;
        Array.Clear(Jacobian);
        Array.Clear(Gradient);
        Array.Clear(Hessian);
        for (int row = 0; row < Rows.Length; row++)
        {
            Rows[row].Terms = 0;
        }
    }

    /// <summary>Starts a row. Its curvature enters the Hessian with the negative of its multiplier.</summary>
    public ref Row Keep(int place, double value, double weight = double.PositiveInfinity)
    {
        ref Row row = ref Rows[place];
        (row.Value, row.Softness) = (value, 0.5 / weight);
        return ref row;
    }

    /// <summary>Keeps a variable within limits, by two rows. A limit of infinity takes none.</summary>
    public void Bound(int place, int variable, double least, double most, double weight = double.PositiveInfinity)
    {
        if (least > double.NegativeInfinity)
        {
            Keep(place, Z[variable] - least, weight).Add(variable, 1);
        }

        if (most < double.PositiveInfinity)
        {
            Keep(place + 1, most - Z[variable], weight).Add(variable, -1);
        }
    }

    /// <summary>Adds to a second derivative, and so to its mirror image.</summary>
    public void Curve(int one, int other, double amount) =>
        Hessian[Math.Max(one, other) * Width + Math.Min(one, other)] += amount;
}
