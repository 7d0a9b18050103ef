using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BatteryPlatform.Controllers.Optimisation;

/// <summary>Solves the Newton system of a control problem in time that is linear in its steps.</summary>
/// <remarks>
/// Each stage's Hessian is overwritten by its factors: the controls are eliminated last first, and what is left in the
/// states' corner is the Hessian of the cost to go. The free state's pivot is replaced by its size, which turns
/// the step downhill whatever the scale of the variables.
/// </remarks>
internal sealed class Riccati(int states, int controls)
{
    private readonly double[] _product = new double[states * (states + controls)], _pull = new double[states];

    /// <returns>False if a control's pivot is not positive, unless the caller insists.</returns>
    public bool Factorise(ReadOnlySpan<Stage> stages, bool lastIsFree, bool insists)
    {
        (int n, int width, double[] product) = (states, states + controls, _product);
        for (int k = stages.Length - 2; k >= 0; k--)
        {
            (double[] h, double[] jacobian, double[] ahead, int size) = (stages[k].Hessian, stages[k].Jacobian,
                stages[k + 1].Hessian, stages[k].Size);
            Array.Clear(product);
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j < n; j++)
                {
                    AddScaled(product, i * width, ahead[i > j ? i * width + j : j * width + i], jacobian, j * width,
                        size);
                }

                for (int row = 0; row < size; row++)
                {
                    AddScaled(h, row * width, jacobian[i * width + row], product, i * width, row + 1);
                }
            }

            for (int pivot = size - 1; pivot >= n - (k == 0 && lastIsFree ? 1 : 0); pivot--)
            {
                ref double diagonal = ref h[pivot * width + pivot];
                if (!(diagonal > 0) && pivot >= n && !insists)
                {
                    return false;
                }

                diagonal = 1 / Math.Max(Math.Abs(diagonal), 1e-100);
                for (int row = 0; row < pivot; row++)
                {
                    AddScaled(h, row * width, -diagonal * h[pivot * width + row], h, pivot * width, row + 1);
                }
            }
        }

        return true;
    }

    /// <summary>Turns each stage's gradient, which is in Reduced, into its Step.</summary>
    public void Solve(ReadOnlySpan<Stage> stages, bool lastIsFree)
    {
        (int n, int width, double[] pull) = (states, states + controls, _pull);
        for (int k = stages.Length - 2; k >= 0; k--)
        {
            (Stage stage, double[] ahead, double[] reduced) = (stages[k], stages[k + 1].Hessian, stages[k].Reduced);
            for (int i = 0; i < n; i++)
            {
                pull[i] = stages[k + 1].Reduced[i];
                for (int j = 0; j < n; j++)
                {
                    pull[i] += ahead[i > j ? i * width + j : j * width + i] * stage.Defect[j];
                }

                AddScaled(reduced, 0, pull[i], stage.Jacobian, i * width, stage.Size);
            }

            for (int pivot = stage.Size - 1; pivot >= n; pivot--)
            {
                AddScaled(reduced, 0, -reduced[pivot] * stage.Hessian[pivot * width + pivot], stage.Hessian,
                    pivot * width, pivot);
            }
        }

        Array.Clear(stages[0].Step);
        for (int k = 0; k + 1 < stages.Length; k++)
        {
            Stage stage = stages[k];
            for (int pivot = n - (k == 0 && lastIsFree ? 1 : 0); pivot < stage.Size; pivot++)
            {
                stage.Step[pivot] = -stage.Hessian[pivot * width + pivot]
                    * (stage.Reduced[pivot] + Dot(stage.Hessian, pivot * width, stage.Step, pivot));
            }

            for (int i = 0; i < n; i++)
            {
                stages[k + 1].Step[i] = stage.Defect[i] + Dot(stage.Jacobian, i * width, stage.Step, stage.Size);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(double[] target, int at, double factor, double[] source, int from, int count)
    {
        ref double sum = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(target), at);
        ref double term = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(source), from);
        for (int index = factor == 0 ? count : 0; index < count; index++)
        {
            Unsafe.Add(ref sum, index) += factor * Unsafe.Add(ref term, index);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(double[] matrix, int at, double[] vector, int count)
    {
        double sum = 0;
        for (int index = 0; index < count; index++)
        {
            sum += matrix[at + index] * vector[index];
        }

        return sum;
    }
}
