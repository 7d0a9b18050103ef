using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace BatteryPlatform.Controllers.Optimisation;

/// <summary>Solves the Newton system of a control problem in time that is linear in its steps.</summary>
/// <remarks>
/// Each stage's Hessian is overwritten by its factors: the controls are eliminated last first, and what is left in the
/// states' corner is P, the Hessian of the cost to go. The free state's pivot is replaced by its size, which turns
/// the step downhill whatever the scale of the variables. Rows are worked on in blocks of four columns, so what lies
/// above a diagonal has no meaning. The arrays of a <see cref="Stage"/> are whole blocks, and are not checked.
/// </remarks>
internal sealed class Riccati(int states)
{
    private const int Block = Stage.Block;

    /// <returns>False if a control's pivot is not positive, unless the caller insists.</returns>
    [MethodImpl(AggressiveOptimization)]
    public bool Factorise(ReadOnlySpan<Stage> stages, bool lastIsFree, bool insists)
    {
        for (int k = stages.Length - 2; k >= 0; k--)
        {
            Stage stage = stages[k];
            AddCostToGo(stage, stages[k + 1]);
            for (int pivot = stage.Size - 1; pivot >= FirstUnknown(k, lastIsFree); pivot--)
            {
                double diagonal = At(stage.Hessian, pivot * stage.Width + pivot);
                if (!(diagonal > 0) && pivot >= states && !insists)
                {
                    return false;
                }

                Eliminate(stage, pivot, 1 / Math.Max(Math.Abs(diagonal), 1e-100));
            }
        }

        return true;
    }

    /// <summary>Turns each stage's gradient, which is in Reduced, into its Step.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Solve(ReadOnlySpan<Stage> stages, bool lastIsFree)
    {
        Array.Clear(stages[0].Step);
        for (int k = stages.Length - 2; k >= 0; k--)
        {
            Reduce(stages[k], stages[k + 1], FirstUnknown(k, lastIsFree));
        }

        for (int k = 0; k + 1 < stages.Length; k++)
        {
            Stage stage = stages[k];
            double[] step = stage.Step;
            int width = stage.Width;
            for (int pivot = FirstUnknown(k, lastIsFree); pivot < stage.Size; pivot++)
            {
                double feedback = Dot(stage.Hessian, pivot * width, step, pivot);
                At(step, pivot) = -At(stage.InversePivots, pivot) * (At(stage.Feedforward, pivot) + feedback);
            }

            // The next state moves by J·step + defect.
            Vector256<double> next = BlockAt(stage.Defect, 0);
            double[] jacobian = stage.Jacobian;
            for (int variable = 0; variable < stage.Size; variable++)
            {
                next += At(step, variable) * Vector256.Create(
                    At(jacobian, variable),
                    At(jacobian, width + variable),
                    At(jacobian, 2 * width + variable),
                    At(jacobian, 3 * width + variable));
            }

            BlockAt(stages[k + 1].Step, 0) = next;
        }
    }

    /// <summary>H += Jᵀ·P·J, with the next stage's P.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void AddCostToGo(Stage stage, Stage next)
    {
        double[] jacobian = stage.Jacobian;
        double[] hessian = stage.Hessian;
        int width = stage.Width;
        int size = stage.Size;
        for (int column = 0; column < size; column += Block)
        {
            var block = new FourRows(jacobian, column, width);
            FourRows product = block.Times(next.Hessian, width);
            for (int row = column; row < size; row++)
            {
                BlockAt(hessian, row * width + column) += product.Sum(
                    At(jacobian, row),
                    At(jacobian, width + row),
                    At(jacobian, 2 * width + row),
                    At(jacobian, 3 * width + row));
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Eliminate(Stage stage, int pivot, double inverse)
    {
        double[] hessian = stage.Hessian;
        int width = stage.Width;
        At(stage.InversePivots, pivot) = inverse;
        for (int column = 0; column < pivot; column += Block)
        {
            Vector256<double> scaled = inverse * BlockAt(hessian, pivot * width + column);
            for (int row = column; row < pivot; row++)
            {
                BlockAt(hessian, row * width + column) -= At(hessian, pivot * width + row) * scaled;
            }
        }
    }

    /// <summary>Adds Jᵀ·(p + P·defect) to a stage's gradient, and eliminates its unknowns from that.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Reduce(Stage stage, Stage next, int firstUnknown)
    {
        double[] reduced = stage.Reduced;
        int width = stage.Width;
        Vector256<double> pull = BlockAt(next.Reduced, 0);
        double[] p = next.Hessian;
        double[] defect = stage.Defect;
        pull += FourRows.Symmetric(p, width).Sum(At(defect, 0), At(defect, 1), At(defect, 2), At(defect, 3));
        for (int column = 0; column < stage.Size; column += Block)
        {
            BlockAt(reduced, column) +=
                new FourRows(stage.Jacobian, column, width).Sum(pull[0], pull[1], pull[2], pull[3]);
        }

        for (int pivot = stage.Size - 1; pivot >= firstUnknown; pivot--)
        {
            At(stage.Feedforward, pivot) = At(reduced, pivot);
            double factor = At(reduced, pivot) * At(stage.InversePivots, pivot);
            for (int column = 0; column < pivot; column += Block)
            {
                BlockAt(reduced, column) -= factor * BlockAt(stage.Hessian, pivot * width + column);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static double Dot(double[] matrix, int start, double[] vector, int count)
    {
        double sum = 0;
        for (int index = 0; index < count; index++)
        {
            sum += At(matrix, start + index) * At(vector, index);
        }

        return sum;
    }

    [MethodImpl(AggressiveInlining)]
    private static ref double At(double[] array, int index) =>
        ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(array), (uint)index);

    [MethodImpl(AggressiveInlining)]
    private static ref Vector256<double> BlockAt(double[] array, int index) =>
        ref Unsafe.As<double, Vector256<double>>(ref At(array, index));

    /// <summary>The variables from this one on are chosen. Those before it are given by the stage before.</summary>
    [MethodImpl(AggressiveInlining)]
    private int FirstUnknown(int k, bool lastIsFree) => k == 0 && lastIsFree ? states - 1 : states;

    /// <summary>One block of each of the four rows that belong to the states.</summary>
    private readonly record struct FourRows(
        Vector256<double> First, Vector256<double> Second, Vector256<double> Third, Vector256<double> Fourth)
    {
        [MethodImpl(AggressiveInlining)]
        public FourRows(double[] matrix, int column, int width)
            : this(
                BlockAt(matrix, column),
                BlockAt(matrix, width + column),
                BlockAt(matrix, 2 * width + column),
                BlockAt(matrix, 3 * width + column))
        {
        }

        /// <summary>The whole of P, from its lower triangle.</summary>
        [MethodImpl(AggressiveInlining)]
        public static FourRows Symmetric(double[] p, int width) => new(
            Vector256.Create(At(p, 0), At(p, width), At(p, 2 * width), At(p, 3 * width)),
            Vector256.Create(At(p, width), At(p, width + 1), At(p, 2 * width + 1), At(p, 3 * width + 1)),
            Vector256.Create(At(p, 2 * width), At(p, 2 * width + 1), At(p, 2 * width + 2), At(p, 3 * width + 2)),
            BlockAt(p, 3 * width));

        /// <summary>P times these rows, from P's lower triangle.</summary>
        [MethodImpl(AggressiveInlining)]
        public FourRows Times(double[] p, int width) => new(
            Sum(At(p, 0), At(p, width), At(p, 2 * width), At(p, 3 * width)),
            Sum(At(p, width), At(p, width + 1), At(p, 2 * width + 1), At(p, 3 * width + 1)),
            Sum(At(p, 2 * width), At(p, 2 * width + 1), At(p, 2 * width + 2), At(p, 3 * width + 2)),
            Sum(At(p, 3 * width), At(p, 3 * width + 1), At(p, 3 * width + 2), At(p, 3 * width + 3)));

        /// <summary>The rows added up, each with its weight.</summary>
        [MethodImpl(AggressiveInlining)]
        public Vector256<double> Sum(double first, double second, double third, double fourth) =>
            first * First + second * Second + (third * Third + fourth * Fourth);
    }
}
