using BatteryPlatform.Formats.Scenarios;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>A stage: who computes it, and all that its result depends on. A new stage is registered here.</summary>
/// <remarks>
/// A solver is shown only the keys that its stage reads, so a result cannot outlive one of its inputs.
/// </remarks>
internal sealed class Stage
{
    private const string Controllers = "shared/Controllers/";

    private static readonly string[] Battery =
    [
        "vehicle", "cell", "pack", "ambient_c",
        "initial_soc", "initial_voltage_v", "initial_temperature_c", "initial_health",
    ];

    /// <summary>The keys of the charge that say what the cabin does on the way.</summary>
    private static readonly string[] Cabin =
    [
        "charge.mpc.initial_cabin_c", "charge.mpc.min_cabin_c", "charge.mpc.max_cabin_c", "charge.plant.mean_power",
    ];

    private static readonly string[] Trip = ["drive", "charge"];
    private static readonly string[] None = [];

    private readonly Func<Scenario, string[]> _upstream;

    private Stage(string name, string service, string[] reads, Func<Scenario, string[]> upstream) =>
        (Name, Service, Reads, _upstream) = (name, service, [name, .. reads], upstream);

    public static IReadOnlyList<Stage> All { get; } =
    [
        new("fit", "battery-sim", ["cell", "ambient_c"], _ => []) { Code = ["services/battery-sim/Fitting/"] },
        new("route", "route-planner", [.. Battery, "seed"], _ => [])
        {
            IsRandom = plan => plan.Base.Route is { Algorithm: RouteAlgorithm.Metropolis } or { Graph.Random: not null }
                || plan.Sweeps("route.algorithm") || plan.Sweeps("route.graph.random")
                || (plan.Version > 1 && IsDriven(plan.Base)),
            Borrows = s => IsDriven(s) ? Trip : None,
        },
        new("drive", "profile-generator", ["vehicle", "ambient_c", "seed"], s =>
            DriveRules.HasOwnInput(s.Drive ?? new()) ? [] : ["route"])
        {
            IsRandom = plan => plan.Base.Drive?.Trace is null || plan.Axes.Any(axis => axis.Kind == AxisKind.Cases),
            Borrows = _ => Cabin,
            OnlyShown = ["wheel_power_w", "unmet_s", HeightM, CabinC],
        },
        new("charge", "charge-optimizer", [.. Battery, "seed"], _ => ["drive"])
        {
            Borrows = _ => ["drive"],
            OnlyShown = [CurrentA, VoltageV, Soc, TemperatureC, CabinC],
        },
        new("simulate", "battery-sim", [.. Battery, "seed"], SimulatedTrip)
        {
            Borrows = SimulatedTrip,
            OnlyShown = [SpeedMS, DistanceM, CabinC],
            Code = ["services/battery-sim/Simulation/", "services/battery-sim/Trips/", Controllers],
        },
        new("train", "soc-estimator", ["vehicle", "cell", "pack"], s => s.Train?.Logs is null ? ["simulate"] : [])
        {
            Gathers = "simulate",
            Code = ["services/soc-estimator/"],
        },
        new(
            "estimate",
            "soc-estimator",
            [.. Battery, "seed"],
            s => [.. s.Estimate?.Log is null ? ["simulate"] : None, .. s.Estimate?.Estimator is null
                ? ["train"]
                : None])
        {
            Code = ["services/soc-estimator/"],
        },
    ];

    public string Name { get; }

    public string Service { get; }

    /// <summary>The top-level keys of the scenario that it reads.</summary>
    public IReadOnlyList<string> Reads { get; }

    /// <summary>The folders of the code that it runs, besides that which all stages share.</summary>
    public IReadOnlyList<string> Code
    {
        get => field ?? [$"services/{Service}/", Controllers];
        private init;
    }

    /// <summary>The columns of its series whose numbers no later stage reads.</summary>
    public IReadOnlyList<string> OnlyShown { get; private init; } = [];

    /// <summary>An earlier stage of which it takes all computations at once, and not that of one point.</summary>
    public string? Gathers { get; private init; }

    /// <summary>Says whether a run may use its seed here, so that repeats share a stage that does not.</summary>
    private Func<RunPlan, bool> IsRandom { get; init; } = _ => true;

    /// <summary>The keys of other stages that it reads too, so that all stages mean the same trip.</summary>
    private Func<Scenario, string[]> Borrows { get; init; } = _ => None;

    public static Stage? Find(string name) => All.FirstOrDefault(stage => stage.Name == name);

    public bool IsIn(Scenario scenario) => Key.Of(typeof(Scenario))[Name].Get(scenario) is not null;

    /// <summary>
    /// The stages of the scenario whose outputs it takes. One that has a battery takes a fitted cell.
    /// </summary>
    public IReadOnlyList<Stage> Upstream(Scenario scenario) =>
        [.. _upstream(scenario).Concat(Reads.Contains("pack") ? ["fit"] : []).Select(name => Find(name)!)
            .Where(stage => stage.IsIn(scenario))];

    /// <summary>Says whether it reads the key at a path, or any key inside it.</summary>
    public bool ReadsIn(RunPlan plan, KeyPath path) => ReadsWhole(plan, path.Steps[0].Name)
        || Array.Exists(BorrowedIn(plan), key => Findings.IsWithin(path.Text, key)
            || Findings.IsWithin(key, path.Text));

    /// <summary>The plan's scenario with every key that the stage does not read at its default.</summary>
    public Scenario Narrow(RunPlan plan)
    {
        var narrowed = new Scenario();
        foreach (Key key in Key.Of(typeof(Scenario)).Values.Where(key => ReadsWhole(plan, key.Name)))
        {
            key.Set(narrowed, key.Get(plan.Base));
        }

        foreach (KeyPath path in BorrowedIn(plan).Select(KeyPath.Parse))
        {
            if (path.Get(plan.Base) is { } value)
            {
                narrowed = path.Set(narrowed, value);
            }
        }

        return narrowed;
    }

    /// <summary>A drive follows the route.</summary>
    private static bool IsDriven(Scenario scenario) => scenario.Drive is { } drive && !DriveRules.HasOwnInput(drive);

    private static string[] SimulatedTrip(Scenario scenario) =>
        scenario is { Simulate: { Load: null, Protocol: null } } or { Simulate.Load: null, Drive: not null }
            ? Trip
            : None;

    private string[] BorrowedIn(RunPlan plan) => plan.Version > 1 ? Borrows(plan.Base) : None;

    private bool ReadsWhole(RunPlan plan, string key) => Reads.Contains(key) && (key != "seed" || IsRandom(plan));
}
