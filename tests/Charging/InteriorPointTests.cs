using BatteryPlatform.Controllers.Optimisation;

namespace BatteryPlatform.Tests.Charging;

/// <summary>The solver alone, on problems whose answers are known.</summary>
public class InteriorPointTests
{
    [Fact]
    public void A_long_regulator_has_the_golden_ratio_as_its_cost()
    {
        // For x′ = x + u at a cost of x² + u², the Riccati equation is P = 1 + P/(1 + P).
        (Solution solution, InteriorPoint solver) = Solve(new Scalar(40, (x, u, _, stage) =>
        {
            (stage.Cost, stage.Gradient[0], stage.Gradient[1]) = (x * x + u * u, 2 * x, 2 * u);
            (stage.Next[0], stage.Jacobian[0], stage.Jacobian[1]) = (x + u, 1, 1);
            stage.Curve(0, 0, 2);
            stage.Curve(1, 1, 2);
        }, _ => { }));

        Assert.Equal((1 + Math.Sqrt(5)) / 2, solution.Objective, 1e-9);
        Assert.Equal((1 - Math.Sqrt(5)) / 2, solver[0].Z[1], 1e-9);
    }

    [Theory]
    [InlineData(1e1)]
    [InlineData(1e5)]
    [InlineData(1e11)]
    public void A_soft_limit_of_any_weight_is_broken_by_as_much_as_pays(double weight)
    {
        // Ten equal steps u towards a limit 3 away cost 10·u² + β·(3 − 10·u)².
        (Solution solution, InteriorPoint solver) = Solve(new Scalar(10, (x, u, _, stage) =>
        {
            (stage.Cost, stage.Gradient[1]) = (u * u, 2 * u);
            stage.Curve(1, 1, 2);
            (stage.Next[0], stage.Jacobian[0], stage.Jacobian[1]) = (x + u, 1, 1);
        }, end => end.Bound(0, 0, 4, double.PositiveInfinity, weight)));

        Assert.True(solution.Converged);
        Assert.Equal(3 * weight / (1 + 10 * weight), solver[4].Z[1], 1e-7);
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(0.1, false)]
    public void Growth_to_a_target_is_even_or_is_not_passed_off_as_solved(double most, bool feasible)
    {
        // With x′ = x·(1 + u), the least Σu² that takes 1 to 8 in six steps has u = √2 − 1 throughout.
        (Solution solution, InteriorPoint solver) = Solve(new Scalar(6, (x, u, costate, stage) =>
        {
            (stage.Cost, stage.Gradient[1]) = (u * u, 2 * u);
            stage.Curve(1, 1, 2);
            stage.Curve(1, 0, costate);
            (stage.Next[0], stage.Jacobian[0], stage.Jacobian[1]) = (x * (1 + u), 1 + u, x);
            stage.Bound(0, 1, 0, most);
        }, end => end.Bound(0, 0, 8, double.PositiveInfinity)));

        Assert.Equal(feasible, solution.Converged);
        Assert.All(Enumerable.Range(0, feasible ? 6 : 0), step =>
            Assert.Equal(Math.Sqrt(2) - 1, solver[step].Z[1], 1e-5));
    }

    private static (Solution, InteriorPoint) Solve(Scalar problem)
    {
        var solver = new InteriorPoint(1, 1, 2, problem.Steps);
        Enumerable.Range(0, problem.Steps + 1).ToList().ForEach(step => solver[step].Z[0] = 1);
        return (solver.Solve(problem, complementarity: 1e-10), solver);
    }

    private sealed class Scalar(int steps, Action<double, double, double, Stage> advance, Action<Stage> end)
        : IControlProblem
    {
        public int Steps => steps;

        public bool LastStateIsFree => false;

        public int Controls(int step) => 1;

        public void Evaluate(int step, ReadOnlySpan<double> costate, Stage stage)
        {
            if (step < steps)
            {
                advance(stage.Z[0], stage.Z[1], costate[0], stage);
            }
            else
            {
                end(stage);
            }
        }
    }
}
