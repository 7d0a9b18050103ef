using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>From a submitted text to a plan with every default filled in, or to all that is wrong with it.</summary>
internal sealed class ScenarioReader
{
    private static readonly string[] BatteryKeys = ["cell", "vehicle", "pack"];
    private readonly Submission _submission;
    private readonly IScenarioFiles _files;
    private readonly Findings _findings;
    private readonly Binder _binder;
    private readonly Overrides _overrides;
    private readonly bool _readsData;

    private ScenarioReader(Submission submission, IScenarioFiles files, bool readsData)
    {
        (_submission, _files, _readsData) = (submission, files, readsData);
        _findings = new Findings(submission.FileName);
        _binder = new Binder(files, _findings);
        _overrides = new Overrides(_binder.Definitions);
    }

    /// <param name="submission">The text and the changes to it.</param>
    /// <param name="files">Finds the files that it names.</param>
    /// <param name="readsData">Also read maps and logs, to check them and the keys that refer to them.</param>
    /// <returns>A plan if and only if there are no problems.</returns>
    public static (RunPlan? Plan, IReadOnlyList<Problem> Problems) Read(
        Submission submission, IScenarioFiles files, bool readsData = true)
    {
        var reader = new ScenarioReader(submission, files, readsData);
        RunPlan? plan = reader._findings.Collect(reader.Plan);
        return (plan, reader._findings.Problems);
    }

    private RunPlan Plan()
    {
        MapNode root = YamlText.Parse(_submission.Text, new Origin(_submission.FileName, 1)) as MapNode
            ?? throw new InputException(
                "this is not a scenario. It needs keys and sections, such as cell: and simulate:.", 1);
        foreach (string change in _submission.Set)
        {
            root = Set(root, change);
        }

        var sweep = new SweepReader(root, _binder, _findings);
        root = root.Without("sweep");
        (KeyPath Path, Node Value)[] firsts = [.. sweep.FirstValues];
        Scenario scenario = Bind(root, firsts);
        Check(scenario);

        Scenario ReadWith(IEnumerable<(KeyPath Path, Node Value)> values) =>
            Bind(root, values.Concat(firsts).DistinctBy(value => value.Path.Text));
        return new RunPlan(scenario, sweep.Axes(scenario, ReadWith, Check));
    }

    private Scenario Bind(MapNode root, IEnumerable<(KeyPath Path, Node Value)> values)
    {
        foreach ((KeyPath path, Node value) in values.OrderBy(value => value.Path.Steps.Length))
        {
            root = Override(root, path, value);
        }

        if (root["vehicle"] is null or { IsNull: true } && UsesVehicle(root))
        {
            root = root.With(new Entry("vehicle", new ScalarNode(BuiltIns.DefaultVehicle, false, root.At), root.At));
        }

        _binder.Definitions.Vehicle = root["vehicle"];
        var scenario = (Scenario)_binder.Record(root, typeof(Scenario), "");
        return scenario with
        {
            Name = scenario.Name ?? Path.GetFileNameWithoutExtension(_submission.FileName),
            InitialSoc = scenario.InitialSoc ?? (scenario.InitialVoltageV is null ? 1 : null),
            ProductVersion = null,
        };
    }

    /// <summary>
    /// A drive, a cabin and a route need one. But on a plain graph, a cell that is named is the whole battery.
    /// </summary>
    private static bool UsesVehicle(MapNode root) => root["drive"] is not null
        || (root["charge"] as MapNode)?["strategy"]?.Flow.ToLowerInvariant() is "mpc" or "thermostat"
        || (root["route"] is { } route && ((route as MapNode)?["graph"] is null || root["cell"] is null));

    private MapNode Set(MapNode root, string change)
    {
        var at = new Origin("--set", 0);
        string[] parts = change.Split('=', 2, StringSplitOptions.TrimEntries);
        try
        {
            if (parts is not [var key, var text])
            {
                throw new InputException(
                    $"{Findings.Shorten(change)} has no value. Write PATH=VALUE, as in ambient_c=10.");
            }

            Node value = YamlText.Parse(text, at);
            if (Findings.IsWithin(key, "sweep"))
            {
                MapNode axes = root["sweep"] as MapNode ?? new MapNode([], at);
                return root.With(new Entry("sweep", key == "sweep" ? value : axes.With(new(key[6..], value, at)), at));
            }

            // A key that is set no longer varies, and one way to state the starting charge replaces the other.
            var path = KeyPath.Parse(key);
            root = root["sweep"] is MapNode sweep
                ? root.With(new Entry("sweep", SweepSyntax.Without(sweep, path.Text), at))
                : root;
            root = key is "initial_soc" or "initial_voltage_v"
                ? root.Without("initial_soc").Without("initial_voltage_v")
                : root;
            return Override(root, path, value);
        }
        catch (InputException mistake)
        {
            _findings.Add(at, parts[0], mistake.Message);
            return root;
        }
    }

    private MapNode Override(MapNode root, KeyPath path, Node value)
    {
        _binder.Definitions.Vehicle =
            root["vehicle"] ?? (UsesVehicle(root) ? new ScalarNode(BuiltIns.DefaultVehicle, false, root.At) : null);
        try
        {
            return _overrides.Apply(root, path, value);
        }
        catch (InputException mistake)
        {
            _findings.Add(value.At, path.Text, mistake.Message);
            return root;
        }
    }

    private void Check(Scenario scenario)
    {
        Report(ScenarioRules.Check(scenario));
        Report(BatteryRules.Check(scenario, isSound: !BatteryKeys.Any(_findings.Touches)));
        if (_readsData)
        {
            Report(new FileRules(_files, key => !_findings.Touches(key)).Check(scenario));
        }
    }

    /// <summary>Leaves out what may only follow from a mistake that is reported already.</summary>
    private void Report(IEnumerable<Breach> breaches)
    {
        IEnumerable<Breach> own = breaches.Where(breach => !breach.Involves.Append(breach.Key).Any(_findings.Touches));
        foreach (Breach breach in own.Take(Findings.MaxProblems).ToList())
        {
            _findings.Add(breach.Key, breach.Message);
        }
    }
}
