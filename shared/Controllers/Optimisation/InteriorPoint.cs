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

    private readonly Riccati _riccati = new(states, controls);
    private readonly double[] _costate = new double[states], _slope = new double[states + controls],
        _size = new double[states + controls];
    private readonly Stage[] _stages =
        [.. Enumerable.Range(0, maxSteps + 1).Select(_ => new Stage(states, controls, rows))];
    private int _steps;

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
            _stages[steps - 1].Z.CopyTo(first.Z, 0);
            _stages[steps - 1].Rows.CopyTo(first.Rows, 0);
            _stages[Math.Max(steps - 2, 0)].Z.AsSpan(states).CopyTo(_stages[steps - 1].Z.AsSpan(states));
        }
    }

    /// <param name="problem">The problem.</param>
    /// <param name="complementarity">What slack × multiplier may be in the end, in the unit of the cost.</param>
    /// <param name="warmth">For a warm start, the least that this is at the start, as a share of the cost.</param>
    /// <param name="maxIterations">When to give up.</param>
    /// <param name="caution">The least share of the complementarity that each iteration aims to keep.</param>
    public Solution Solve(IControlProblem problem, double complementarity, double? warmth = null,
        int maxIterations = 80, double caution = 0)
    {
        _steps = problem.Steps;
        ReadOnlySpan<Stage> stages = _stages.AsSpan(0, _steps + 1);
        (double objective, double residual) = Evaluate(problem);
        Start(stages, Math.Max((warmth ?? 0.01) * Math.Abs(objective) / stages.Length, complementarity),
            isWarm: warmth is not null);
        for (int iteration = 0; ; iteration++)
        {
            (objective, residual) = Evaluate(problem);
            (double mean, double worst, int count) = Stiffen(stages);
            residual = Math.Max(residual, Tolerance * worst / complementarity);
            if (residual <= Tolerance || iteration == maxIterations || double.IsNaN(residual + objective))
            {
                return new Solution(residual <= Tolerance, iteration, objective, residual);
            }

            // Where the problem is not convex, the curvature of the dynamics is weakened, and then left out.
            double curvature = 1;
            while (!_riccati.Factorise(stages, problem.LastStateIsFree, insists: curvature == 0))
            {
                Evaluate(problem, curvature = curvature == 1 ? 0.3 : 0);
                Stiffen(stages);
            }

            double length = Direction(stages, problem.LastStateIsFree, 0, 0);
            double ratio = count == 0 || mean == 0 ? 0 : Predicted(stages, Math.Min(length, 1)) / count / mean;
            double aim = Math.Max(mean * Math.Clamp(ratio * ratio * ratio, curvature < 1
                ? Math.Max(caution, 0.1)
                : caution, 1), complementarity / 10);
            length = Direction(stages, problem.LastStateIsFree, aim, caution > 0 ? 0 : length < 0.3 ? length : 1);
            Move(stages, Math.Min((caution > 0 ? 0.95 : 0.999) * length, 1));
        }
    }

    /// <summary>Puts each row on the central path, or a warm one no nearer to its boundary than that.</summary>
    private static void Start(ReadOnlySpan<Stage> stages, double product, bool isWarm)
    {
        foreach (Stage stage in stages)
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
                    row.Multiplier = product / row.Slack
                        + (row.Softness > 0 ? Math.Max(-row.Value, 0) / row.Softness : 0);
                    row.Slack = Math.Max(product / row.Multiplier, row.Softness > 0 && row.Value < 0 ? 1e-3 : 0);
                }
            }
        }
    }

    /// <summary>Adds the rows to the Hessians.</summary>
    private static (double Mean, double Worst, int Count) Stiffen(ReadOnlySpan<Stage> stages)
    {
        (double sum, double worst, int count) = (0, 0, 0);
        foreach (Stage stage in stages)
        {
            foreach (ref Row row in stage.Rows.AsSpan())
            {
                if (row.Terms > 0)
                {
                    double product = double.MaxNative(row.Slack - 2 * LeastSlack, 0) * row.Multiplier;
                    (sum, worst, count) = (sum + product, double.MaxNative(worst, product), count + 1);
                    row.Stiffness = row.Multiplier / (row.Slack + row.Softness * row.Multiplier);
                    for (int one = 0; one < row.Terms; one++)
                    {
                        for (int other = 0; other <= one; other++)
                        {
                            stage.Curve(row.Variables[one], row.Variables[other],
                                row.Stiffness * row.Slopes[one] * row.Slopes[other]);
                        }
                    }
                }
            }
        }

        return (count == 0 ? 0 : sum / count, worst, count);
    }

    private static double Predicted(ReadOnlySpan<Stage> stages, double length)
    {
        double sum = 0;
        foreach (Stage stage in stages)
        {
            foreach (ref Row row in stage.Rows.AsSpan())
            {
                sum += row.Terms == 0 ? 0 : double.MaxNative(row.Slack + length * row.SlackStep - 2 * LeastSlack, 0)
                    * (row.Multiplier + length * row.MultiplierStep);
            }
        }

        return sum;
    }

    private static void Move(ReadOnlySpan<Stage> stages, double length)
    {
        foreach (Stage stage in stages)
        {
            for (int variable = 0; variable < stage.Size; variable++)
            {
                stage.Z[variable] += length * stage.Step[variable];
            }

            foreach (ref Row row in stage.Rows.AsSpan())
            {
                if (row.Terms > 0)
                {
                    (row.Slack, row.Multiplier) = (row.Slack + length * row.SlackStep,
                        row.Multiplier + length * row.MultiplierStep);
                }
            }
        }
    }

    /// <summary>Goes backwards, so that each stage has the costate that makes the states after it stationary.</summary>
    private (double Objective, double Residual) Evaluate(IControlProblem problem, double curvature = 1)
    {
        (double[] slope, double[] size, double objective, double residual) = (_slope, _size, 0, 0);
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
            for (int variable = 0; variable < stage.Size; variable++)
            {
                (double sum, double terms) = (stage.Gradient[variable], Math.Abs(stage.Gradient[variable]));
                for (int i = 0; i < states && k < _steps; i++)
                {
                    double slopeOfNext = stage.Jacobian[i * stage.Width + variable];
                    (sum, terms) = (sum + slopeOfNext * _costate[i], terms + Math.Abs(slopeOfNext * _costate[i]));
                }

                (slope[variable], size[variable]) = (sum, terms);
            }

            objective += stage.Cost;
            foreach (ref Row row in stage.Rows.AsSpan())
            {
                for (int term = 0; term < row.Terms; term++)
                {
                    slope[row.Variables[term]] -= row.Multiplier * row.Slopes[term];
                    size[row.Variables[term]] += Math.Abs(row.Multiplier * row.Slopes[term]);
                }

                objective += row is { Terms: > 0, Softness: > 0, Value: < 0 }
                    ? row.Value * row.Value / (2 * row.Softness)
                    : 0;
                residual = row.Terms > 0 ? double.MaxNative(residual, Math.Abs(row.Residual)) : residual;
            }

            for (int i = 0; i < states; i++)
            {
                stage.Defect[i] = k < _steps ? stage.Next[i] - _stages[k + 1].Z[i] : 0;
                (residual, _costate[i]) = (double.MaxNative(residual, 10 * Math.Abs(stage.Defect[i])), slope[i]);
            }

            for (int variable = states - (k == 0 && problem.LastStateIsFree ? 1 : 0); variable < stage.Size; variable++)
            {
                residual = Math.Max(residual,
                    Math.Abs(slope[variable]) / (100 * (size[variable] + 1e-3) + 1e-8 * Math.Abs(objective)));
            }
        }

        return (objective, residual);
    }

    /// <param name="stages">The factorised stages.</param>
    /// <param name="lastIsFree">See <see cref="IControlProblem.LastStateIsFree"/>.</param>
    /// <param name="aim">The complementarity to aim at.</param>
    /// <param name="correction">The share of the last direction's second-order error to make up for.</param>
    /// <returns>The longest step that keeps slacks and multipliers positive.</returns>
    private double Direction(ReadOnlySpan<Stage> stages, bool lastIsFree, double aim, double correction)
    {
        foreach (Stage stage in stages)
        {
            stage.Gradient.CopyTo(stage.Reduced, 0);
            foreach (ref Row row in stage.Rows.AsSpan())
            {
                if (row.Terms > 0)
                {
                    row.Aim = LeastSlack - row.Slack + (
                        aim - (correction > 0 ? correction * row.SlackStep * row.MultiplierStep : 0)) / row.Multiplier;
                    double pull = row.Multiplier + row.Stiffness * (row.Aim - row.Residual);
                    for (int term = 0; term < row.Terms; term++)
                    {
                        stage.Reduced[row.Variables[term]] -= pull * row.Slopes[term];
                    }
                }
            }
        }

        _riccati.Solve(stages, lastIsFree);
        double shrink = 1e-9;
        foreach (Stage stage in stages)
        {
            foreach (ref Row row in stage.Rows.AsSpan())
            {
                if (row.Terms > 0)
                {
                    double change = row.Residual;
                    for (int term = 0; term < row.Terms; term++)
                    {
                        change += row.Slopes[term] * stage.Step[row.Variables[term]];
                    }

                    row.MultiplierStep = row.Stiffness * (row.Aim - change);
                    double share = row.MultiplierStep / row.Multiplier;
                    row.SlackStep = row.Aim - row.Slack * share;
                    shrink = double.MaxNative(shrink, -share);
                    shrink = -row.SlackStep > shrink * row.Slack ? -row.SlackStep / row.Slack : shrink;
                }
            }
        }

        return 1 / shrink;
    }
}
