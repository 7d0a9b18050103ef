namespace BatteryPlatform.Controllers.Optimisation;

/// <summary>
/// A primal-dual interior-point solver for control problems, with Mehrotra's predictor and corrector.
/// </summary>
/// <remarks>
/// It knows nothing of batteries, and allocates nothing while it solves. A soft row's slack variable is eliminated,
/// which leaves its weight only as a bound on the row's stiffness. So weights of any size mix without scaling, provided
/// that rows and states are of a size near 1.
/// </remarks>
internal sealed class InteriorPoint(int states, int controls, int rows, int maxSteps)
{
    /// <summary>
    /// An active row's slack stops here, where rounding in the row would begin to swamp its multiplier.
    /// </summary>
    private const double LeastSlack = 1e-9;
    private const double Tolerance = 1e-6;

    /// <summary>The central path ends at this share of the complementarity that is allowed.</summary>
    private const double FinalShare = 0.1;

    /// <summary>A cold start gives each row's slack × multiplier this share of a stage's cost.</summary>
    private const double ColdShare = 0.01;

    /// <summary>A step stops short of the boundary, at this share of the way.</summary>
    private const double BoundaryShare = 0.999, CautiousBoundaryShare = 0.95;

    /// <summary>A plain Newton step that gets no farther than this is replaced by Mehrotra's.</summary>
    private const double LeastNewtonLength = 0.5;

    private readonly Riccati _riccati = new(states);
    private readonly double[] _costate = new double[states];
    private readonly double[] _slope = new double[states + controls];
    private readonly double[] _size = new double[states + controls];
    private readonly Stage[] _stages =
        [.. Enumerable.Range(0, maxSteps + 1).Select(_ => new Stage(states, controls, rows))];
    private int _steps;

    private ReadOnlySpan<Stage> Stages => _stages.AsSpan(0, _steps + 1);

    /// <summary>The caller puts its guess here, and finds the answer here.</summary>
    public Stage this[int step] => _stages[step];

    /// <summary>
    /// Keeps the last answer as the guess for a problem that has lost its first step, or has one more at its end too.
    /// </summary>
    public void Shift(int steps)
    {
        Stage first = _stages[0];
        Array.Copy(_stages, 1, _stages, 0, _steps);
        _stages[_steps] = first;
        if (steps == _steps)
        {
            // The new last step is guessed to be like the one before it, with the same rows at their limits.
            Stage lastStep = _stages[steps - 1];
            Stage before = _stages[Math.Max(steps - 2, 0)];
            lastStep.Z.CopyTo(first.Z, 0);
            first.CopyRowsFrom(lastStep);
            before.Z.AsSpan(states).CopyTo(lastStep.Z.AsSpan(states));
            lastStep.CopyRowsFrom(before);
        }
    }

    /// <param name="problem">The problem.</param>
    /// <param name="complementarity">What slack × multiplier may be in the end, in the unit of the cost.</param>
    /// <param name="isWarm">Go on from the last answer's slacks and multipliers, at the central path's end.</param>
    /// <param name="maxIterations">When to give up.</param>
    /// <param name="caution">The least share of the complementarity that each iteration aims to keep.</param>
    public Solution Solve(IControlProblem problem, double complementarity, bool isWarm = false,
        int maxIterations = 80, double caution = 0)
    {
        _steps = problem.Steps;
        double finalProduct = FinalShare * complementarity;
        if (!isWarm)
        {
            double product = ColdShare * Math.Abs(Evaluate(problem).Objective) / Stages.Length;
            foreach (Stage stage in Stages)
            {
                Start(stage, Math.Max(product, complementarity), isWarm: false);
            }
        }

        for (int iteration = 0; ; iteration++)
        {
            Iterate now = Evaluate(problem, warmProduct: isWarm && iteration == 0 ? finalProduct : null);
            double residual = Math.Max(now.Residual, Tolerance * now.WorstProduct / complementarity);
            if (residual <= Tolerance || iteration == maxIterations || double.IsNaN(residual + now.Objective))
            {
                return new Solution(residual <= Tolerance, iteration, now.Objective, residual);
            }

            // Where the problem is not convex, the curvature of the dynamics is weakened, and then left out.
            double curvature = 1;
            while (!_riccati.Factorise(Stages, problem.LastStateIsFree, insists: curvature == 0))
            {
                curvature = curvature == 1 ? 0.3 : 0;
                Evaluate(problem, curvature);
            }

            // At the end of the central path there is nothing to predict, and one direction does for two.
            bool isAtEnd = now.MeanProduct <= complementarity && curvature == 1 && caution == 0;
            double length = isAtEnd ? Direction(problem.LastStateIsFree, finalProduct, correction: 0) : 0;
            if (!(length > LeastNewtonLength))
            {
                length = Mehrotra(problem.LastStateIsFree, now, finalProduct, caution, isConvex: curvature == 1);
            }

            Move(Math.Min((caution > 0 ? CautiousBoundaryShare : BoundaryShare) * length, 1));
        }
    }

    /// <summary>Puts each row on the central path, or a warm one no nearer to its boundary than that.</summary>
    private static void Start(Stage stage, double product, bool isWarm)
    {
        foreach (ref Row row in stage.Rows.AsSpan())
        {
            if (row.Terms == 0)
            {
                row.Multiplier = 0;
            }
            else if (isWarm && row.Multiplier > 0)
            {
                row.Slack = Math.Max(row.Slack, Math.Min(product / row.Multiplier, 0.01));
                row.Multiplier = Math.Max(row.Multiplier, product / row.Slack);
            }
            else
            {
                row.Slack = Math.Max(row.Value, 0.1);
                row.Multiplier = product / row.Slack + (row.Softness > 0 ? Math.Max(-row.Value, 0) / row.Softness : 0);
                row.Slack = Math.Max(product / row.Multiplier, row.Softness > 0 && row.Value < 0 ? 1e-3 : 0);
            }
        }
    }

    /// <summary>Predicts how far the complementarity could fall, and takes a corrected direction by that.</summary>
    /// <returns>The longest step in that direction.</returns>
    private double Mehrotra(bool lastIsFree, in Iterate now, double finalProduct, double caution, bool isConvex)
    {
        double length = Direction(lastIsFree, aim: 0, correction: 0);
        double ratio = now.MeanProduct == 0 ? 0 : Predicted(Math.Min(length, 1)) / now.SumOfProducts;
        double leastShare = isConvex ? caution : Math.Max(caution, 0.1);
        double aim = Math.Max(now.MeanProduct * Math.Clamp(ratio * ratio * ratio, leastShare, 1), finalProduct);
        double correction = length < 0.3 ? length : 1;
        return Direction(lastIsFree, aim, caution > 0 ? 0 : correction);
    }

    private double Predicted(double length)
    {
        double sum = 0;
        foreach (Stage stage in Stages)
        {
            foreach (int place in stage.Places)
            {
                ref Row row = ref stage.Rows[place];
                sum += double.MaxNative(row.Slack + length * row.SlackStep - 2 * LeastSlack, 0)
                    * (row.Multiplier + length * row.MultiplierStep);
            }
        }

        return sum;
    }

    private void Move(double length)
    {
        foreach (Stage stage in Stages)
        {
            for (int variable = 0; variable < stage.Size; variable++)
            {
                stage.Z[variable] += length * stage.Step[variable];
            }

            foreach (int place in stage.Places)
            {
                ref Row row = ref stage.Rows[place];
                row.Slack += length * row.SlackStep;
                row.Multiplier += length * row.MultiplierStep;
            }
        }
    }

    /// <summary>Goes backwards, so that each stage has the costate that makes the states after it stationary.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="curvature">The share of the dynamics' curvature that enters the Hessians.</param>
    /// <param name="warmProduct">If given, the rows get their warm start on the way.</param>
    private Iterate Evaluate(IControlProblem problem, double curvature = 1, double? warmProduct = null)
    {
        var iterate = default(Iterate);
        double[] slope = _slope;
        Array.Clear(_costate);
        for (int k = _steps; k >= 0; k--)
        {
            Stage stage = _stages[k];
            stage.Size = states + (k < _steps ? problem.Controls(k) : 0);
            stage.Clear();
            for (int i = 0; i < states; i++)
            {
                slope[i] = curvature * _costate[i];
            }

            problem.Evaluate(k, slope.AsSpan(0, states), stage);
            if (warmProduct is { } product)
            {
                Start(stage, product, isWarm: true);
            }

            iterate.Objective += stage.Cost;
            SetSlopes(stage);
            AddRows(stage, ref iterate);
            double residual = iterate.Residual;
            for (int i = 0; i < states; i++)
            {
                stage.Defect[i] = k < _steps ? stage.Next[i] - _stages[k + 1].Z[i] : 0;
                residual = double.MaxNative(residual, 10 * Math.Abs(stage.Defect[i]));
                _costate[i] = slope[i];
            }

            for (int variable = states - (k == 0 && problem.LastStateIsFree ? 1 : 0); variable < stage.Size; variable++)
            {
                double scale = 100 * (_size[variable] + 1e-3) + 1e-8 * Math.Abs(iterate.Objective);
                residual = Math.Max(residual, Math.Abs(slope[variable]) / scale);
            }

            iterate.Residual = residual;
        }

        return iterate;
    }

    /// <summary>The Lagrangian's slopes without the rows, and the sizes of the terms that they add up.</summary>
    private void SetSlopes(Stage stage)
    {
        double[] costate = _costate;
        double[] jacobian = stage.Jacobian;
        int width = stage.Width;
        for (int variable = 0; variable < stage.Size; variable++)
        {
            double sum = stage.Gradient[variable];
            double size = Math.Abs(sum);
            for (int i = 0; i < costate.Length; i++)
            {
                double term = jacobian[i * width + variable] * costate[i];
                sum += term;
                size += Math.Abs(term);
            }

            _slope[variable] = sum;
            _size[variable] = size;
        }
    }

    /// <summary>Adds a stage's rows to the Lagrangian's slopes, to the Hessian and to the iterate's measures.</summary>
    private void AddRows(Stage stage, ref Iterate iterate)
    {
        double[] slope = _slope;
        double[] size = _size;
        Iterate sums = iterate;
        foreach (int place in stage.Places)
        {
            ref Row row = ref stage.Rows[place];
            double multiplier = row.Multiplier;
            double stiffness = multiplier / (row.Slack + row.Softness * multiplier);
            row.Stiffness = stiffness;
            for (int one = 0; one < row.Terms; one++)
            {
                int variable = row.Variables[one];
                double rowSlope = row.Slopes[one];
                slope[variable] -= multiplier * rowSlope;
                size[variable] += Math.Abs(multiplier * rowSlope);
                stage.Curve(variable, variable, stiffness * rowSlope * rowSlope);
                for (int other = 0; other < one; other++)
                {
                    stage.Curve(variable, row.Variables[other], stiffness * rowSlope * row.Slopes[other]);
                }
            }

            if (row is { Softness: > 0, Value: < 0 })
            {
                sums.Objective += row.Value * row.Value / (2 * row.Softness);
            }

            double product = double.MaxNative(row.Slack - 2 * LeastSlack, 0) * multiplier;
            sums.Residual = double.MaxNative(sums.Residual, Math.Abs(row.Residual));
            sums.SumOfProducts += product;
            sums.WorstProduct = double.MaxNative(sums.WorstProduct, product);
        }

        sums.Rows += stage.Places.Length;
        iterate = sums;
    }

    /// <param name="lastIsFree">See <see cref="IControlProblem.LastStateIsFree"/>.</param>
    /// <param name="aim">The complementarity to aim at.</param>
    /// <param name="correction">The share of the last direction's second-order error to make up for.</param>
    /// <returns>The longest step that keeps slacks and multipliers positive.</returns>
    private double Direction(bool lastIsFree, double aim, double correction)
    {
        foreach (Stage stage in Stages)
        {
            stage.Gradient.AsSpan().CopyTo(stage.Reduced);
            foreach (int place in stage.Places)
            {
                ref Row row = ref stage.Rows[place];
                double error = correction > 0 ? correction * row.SlackStep * row.MultiplierStep : 0;
                row.Aim = LeastSlack - row.Slack + (aim - error) / row.Multiplier;
                row.SubtractFrom(stage.Reduced, row.Multiplier + row.Stiffness * (row.Aim - row.Residual));
            }
        }

        _riccati.Solve(Stages, lastIsFree);
        double shrink = 1e-9;
        foreach (Stage stage in Stages)
        {
            foreach (int place in stage.Places)
            {
                ref Row row = ref stage.Rows[place];
                row.MultiplierStep = row.Stiffness * (row.Aim - row.Residual - row.Change(stage.Step));
                double share = row.MultiplierStep / row.Multiplier;
                row.SlackStep = row.Aim - row.Slack * share;
                shrink = double.MaxNative(shrink, -share);
                if (-row.SlackStep > shrink * row.Slack)
                {
                    shrink = -row.SlackStep / row.Slack;
                }
            }
        }

        return 1 / shrink;
    }

    /// <summary>How near the present point is to the answer. A product is a row's slack × multiplier.</summary>
    private struct Iterate
    {
        public double Objective;
        public double Residual;
        public double SumOfProducts;
        public double WorstProduct;
        public int Rows;

        public readonly double MeanProduct => Rows == 0 ? 0 : SumOfProducts / Rows;
    }
}
