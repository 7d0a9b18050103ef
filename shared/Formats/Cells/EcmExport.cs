using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Formats.Cells;

/// <summary>
/// Writes a cell as the parameter CSVs of PyBaMM's equivalent-circuit model, and a cell.yaml that names them.
/// </summary>
internal sealed class EcmExport : IDisposable
{
    private static readonly double[] UsualTemperatures = [-30, -20, -10, 0, 10, 20, 25, 30, 40, 50, 60];
    private readonly Dictionary<Parameter, ParameterProbe> _probes = [];
    private readonly Cell _cell;
    private readonly JsonNode _keys;

    public EcmExport(Cell cell)
    {
        if (cell.Model is CellModelKind.Linear or CellModelKind.Tremblay)
        {
            throw new InputException(
                $"the {ContractJson.Spell(cell.Model)} model is no equivalent circuit of PyBaMM's kind.");
        }

        var model = new CellModel(_cell = cell);
        _keys = ScenarioWriter.ToNode(cell with { Model = CellModelKind.Thevenin, ActivationEnergyJMol = 0, Rc = [] })!;
        _keys["ocv_v"] =
            Add("ocv", "# SoC,OCV [V]", Socs([cell.OcvV]).Select(soc => new[] { soc, At(model.Ocv, soc, 25, 0) }));
        _keys["r0_ohm"] = AddGrid(
            "R0", "Ohm", [cell.R0Ohm], (soc, celsius, amps) => At(model.R0, soc, celsius, amps) * Scale(celsius));
        foreach ((int index, PairModel pair) in model.Pairs.Index())
        {
            double Ohm(double soc, double celsius, double amps) =>
                Math.Max(At(pair.Ohm, soc, celsius, amps) * Scale(celsius), 1e-12);
            RcPair spec = cell.Rc[index];
            _keys["rc"]!.AsArray().Add(new JsonObject
            {
                ["r_ohm"] = AddGrid($"R{index + 1}", "Ohm", [spec.ROhm], Ohm),
                ["c_f"] = AddGrid($"C{index + 1}", "F", [spec.ROhm, spec.TauS, spec.CF], (soc, celsius, amps) =>
                    At(pair.TauOrFarad, soc, celsius, amps) / (pair.ByCapacitance ? 1 : Ohm(soc, celsius, amps))),
            });
        }

        if (model.EntropicVK is { } entropic)
        {
            _keys["entropic_v_k"] = Add("dudt", "Temperature [degC],SoC,dUdT [V/K]",
                from celsius in Temperatures([cell.EntropicVK])
                from soc in Socs([cell.EntropicVK])
                select new[] { celsius, soc, At(entropic, soc, celsius, 0) });
        }

        Files["cell.yaml"] = ScenarioWriter.Yaml(_keys);
    }

    /// <summary>The text of each file, by its name.</summary>
    public OrderedDictionary<string, string> Files { get; } = [];

    /// <summary>What the cell has that the tables cannot hold.</summary>
    public IEnumerable<string> Omitted => new (string Name, bool Has)[]
    {
        ("hysteresis", _cell.Hysteresis is not null),
        ("diffusion", _cell.Diffusion is not null),
        ("saturation", _cell.Rc.Any(pair => pair.SaturationV is not null)),
        ("ageing", _cell.Ageing is not null),
        ("the OCV's change with temperature", _cell.OcvV?.TemperatureC is not null),
    }.Where(part => part.Has).Select(part => part.Name);

    public void Dispose() => _probes.Values.ToList().ForEach(probe => probe.Dispose());

    /// <summary>The parameters' own knots, so that a table goes out as it is. PyBaMM needs two on each axis.</summary>
    private static double[] Socs(CellParameter?[] parts) => [.. parts.OfType<CellParameter>()
        .SelectMany(part => part.Polynomial is null ? new Parameter(part).SocKnots : Parameter.EvenKnots(101))
        .Union([0, 1])
        .Order()];

    private double[] Temperatures(CellParameter?[] parts)
    {
        bool smooth = _cell.ActivationEnergyJMol != 0 || parts.Any(part => part?.Polynomial is not null);
        return [.. parts.SelectMany(part => part?.TemperatureC ?? []).Union(smooth ? UsualTemperatures : [-30, 60])
            .Order()];
    }

    private double Scale(double celsius) =>
        Math.Exp(
            _cell.ActivationEnergyJMol / CellEquations.GasConstant * CellEquations.Coldness<Scalar>(celsius).Value);

    private double At(Parameter parameter, double soc, double celsius, double amps) =>
        (_probes.TryGetValue(parameter, out ParameterProbe? probe) ? probe : _probes[parameter] = new(parameter))
            .At(soc, celsius, amps);

    private string AddGrid(
        string name, string unit, CellParameter?[] parts, Func<double, double, double, double> value) => Add(
        name.ToLowerInvariant(),
        $"Temperature [degC],Current [A],SoC,{name} [{unit}]",
        from celsius in Temperatures(parts)
        from amps in parts.SelectMany(part => part?.CurrentA ?? [])
            .Union([-100 * _cell.CapacityAh, 100 * _cell.CapacityAh]).Order()
        from soc in Socs(parts)
        select new[] { celsius, amps, soc, value(soc, celsius, amps) });

    private string Add(string name, string header, IEnumerable<double[]> rows)
    {
        Files[$"ecm_{name}.csv"] =
            string.Concat(rows.Select(row => string.Join(',', row) + "\n").Prepend(header + "\n"));
        return $"ecm_{name}.csv";
    }
}
