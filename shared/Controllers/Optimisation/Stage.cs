using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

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

    [MethodImpl(AggressiveInlining)]
    public void Add(int variable, double slope)
    {
        Variables[Terms] = (byte)variable;
        Slopes[Terms] = slope;
        Terms++;
    }

    /// <summary>How much a row that is in use changes with a step of the variables.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly double Change(double[] step)
    {
        double change = Slopes[0] * step[Variables[0]];
        for (int term = 1; term < Terms; term++)
        {
            change += Slopes[term] * step[Variables[term]];
        }

        return change;
    }

    /// <summary>Takes a multiple of the slopes of a row that is in use from a gradient.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly void SubtractFrom(double[] gradient, double factor)
    {
        gradient[Variables[0]] -= factor * Slopes[0];
        for (int term = 1; term < Terms; term++)
        {
            gradient[Variables[term]] -= factor * Slopes[term];
        }
    }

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
internal sealed class Stage
{
    /// <summary>Vectors and rows are padded with zeros to whole blocks of this many. The states fit in one.</summary>
    public const int Block = 4;

    public readonly int Width;
    public readonly double[] Z;
    public readonly double[] Step;

    /// <summary>The next state, and its derivatives.</summary>
    public readonly double[] Next = new double[Block];
    public readonly double[] Jacobian;

    /// <summary>The gradient of the cost, and the lower triangle of the Hessian of the Lagrangian.</summary>
    public readonly double[] Gradient;
    public readonly double[] Hessian;

    /// <summary>A row keeps its place from solve to solve. One with no terms is not in use.</summary>
    public readonly Row[] Rows;

    /// <summary>The Riccati recursion's own: the next state's miss, and its vectors for this stage.</summary>
    public readonly double[] Defect = new double[Block];
    public readonly double[] Reduced;
    public readonly double[] Feedforward;
    public readonly double[] InversePivots;

    private readonly int[] _places;
    private int _rowsInUse;

    public Stage(int states, int controls, int rows)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(states, Block);
        Width = (states + controls + Block - 1) / Block * Block;
        Z = new double[Width];
        Step = new double[Width];
        Jacobian = new double[Block * Width];
        Gradient = new double[Width];
        Hessian = new double[Math.Max(states + controls, Block) * Width];
        Rows = new Row[rows];
        Reduced = new double[Width];
        Feedforward = new double[Width];
        InversePivots = new double[Width];
        _places = new int[rows];
    }

    /// <summary>The places of the rows that are in use.</summary>
    public ReadOnlySpan<int> Places => _places.AsSpan(0, _rowsInUse);

    public double Cost;

    /// <summary>The variables in use.</summary>
    public int Size;

    public void Clear()
    {
        Cost = 0;
        Jacobian.AsSpan().Clear();
        Gradient.AsSpan().Clear();
        Hessian.AsSpan().Clear();
        foreach (int place in Places)
        {
            Rows[place].Terms = 0;
        }

        _rowsInUse = 0;
    }

    /// <summary>Takes over another stage's slacks and multipliers, as a guess.</summary>
    public void CopyRowsFrom(Stage other)
    {
        other.Rows.CopyTo(Rows, 0);
        other._places.CopyTo(_places, 0);
        _rowsInUse = other._rowsInUse;
    }

    /// <summary>Starts a row. Its curvature enters the Hessian with the negative of its multiplier.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref Row Keep(int place, double value, double weight = double.PositiveInfinity)
    {
        _places[_rowsInUse++] = place;
        ref Row row = ref Rows[place];
        row.Value = value;
        row.Softness = 0.5 / weight;
        return ref row;
    }

    /// <summary>Keeps a variable within limits, by two rows. A limit of infinity takes none.</summary>
    [MethodImpl(AggressiveInlining)]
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
    [MethodImpl(AggressiveInlining)]
    public void Curve(int one, int other, double amount) =>
        Hessian[Math.Max(one, other) * Width + Math.Min(one, other)] += amount;
}
