using BatteryPlatform.Physics;
using Google.OrTools.LinearSolver;

namespace BatteryPlatform.RoutePlanner.Milp;

/// <summary>A mixed-integer program whose binary variables choose a simple path. Its user adds the rest.</summary>
internal sealed class PathProgram : IDisposable
{
    private readonly (int Tail, int Head)[] _arcs;
    private readonly int _from, _to;

    public PathProgram((int Tail, int Head)[] arcs, int from, int to)
    {
        (_arcs, _from, _to) = (arcs, from, to);
        Uses = Solver.MakeBoolVarArray(arcs.Length);
        Dictionary<int, (Constraint Net, Constraint In)> rows = [];
        (Constraint Net, Constraint In) Rows(int node)
        {
            // Net flow, since a loop at each end would satisfy the paper's eqs. 14 and 15.
            int net = (node == from ? 1 : 0) - (node == to ? 1 : 0);
            return rows.TryGetValue(node, out var known)
                ? known
                : rows[node] = (Solver.MakeConstraint(net, net), Solver.MakeConstraint(0, node == from ? 0 : 1));
        }

        (_, _) = (Rows(from), Rows(to));
        foreach (((int tail, int head), Variable used) in arcs.Zip(Uses))
        {
            Rows(tail).Net.SetCoefficient(used, 1);
            Rows(head).Net.SetCoefficient(used, -1);
            Rows(head).In.SetCoefficient(used, 1);
            used.SetUb(tail == head ? 0 : 1);
        }
    }

    public Solver Solver { get; } = Solver.CreateSolver("SCIP");

    public Variable[] Uses { get; }

    public void Add(double least, double most, IEnumerable<(Variable Variable, double Factor)> terms)
    {
        Constraint row = Solver.MakeConstraint(least, most);
        foreach ((Variable variable, double factor) in terms)
        {
            row.SetCoefficient(variable, row.GetCoefficient(variable) + factor);
        }
    }

    /// <summary>Forbids loops beside the path, by numbering the nodes (Miller, Tucker and Zemlin).</summary>
    public void ForbidLoops(int nodes)
    {
        Variable[] order = Solver.MakeNumVarArray(nodes, 0, nodes - 1);
        foreach (((int tail, int head), Variable used) in _arcs.Zip(Uses))
        {
            Add(double.NegativeInfinity, nodes - 1, [(order[tail], 1), (order[head], -1), (used, nodes)]);
        }
    }

    /// <returns>The arcs of the best path in order, or null if there is none.</returns>
    public List<int>? Solve(IEnumerable<(Variable Variable, double Factor)> objective, CancellationToken cancel)
    {
        objective.ToList().ForEach(term => Solver.Objective().SetCoefficient(term.Variable, term.Factor));
        using var exact = new MPSolverParameters();
        exact.SetDoubleParam(MPSolverParameters.DoubleParam.RELATIVE_MIP_GAP, 0);
        exact.SetDoubleParam(MPSolverParameters.DoubleParam.PRIMAL_TOLERANCE, 1e-9);
        Solver.SetSolverSpecificParametersAsString("misc/catchctrlc = FALSE");
        using CancellationTokenRegistration stopping = cancel.Register(() => Solver.InterruptSolve());
        cancel.ThrowIfCancellationRequested();
        Solver.ResultStatus status = Solver.Solve(exact);
        cancel.ThrowIfCancellationRequested();
        if (status != Solver.ResultStatus.OPTIMAL)
        {
            return status == Solver.ResultStatus.INFEASIBLE
                ? null
                : throw PointException.Failed($"The MILP solver ended as {status}. Use labeling.");
        }

        var leaving = Enumerable.Range(0, _arcs.Length).Where(arc => Uses[arc].SolutionValue() > 0.5)
            .ToDictionary(arc => _arcs[arc].Tail);
        List<int> path = [];
        for (int node = _from; node != _to; node = _arcs[path[^1]].Head)
        {
            path.Add(leaving[node]);
        }

        return path;
    }

    public void Dispose() => Solver.Dispose();
}
