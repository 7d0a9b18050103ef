using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.BatterySim.Simulation;

/// <summary>What neighbouring points of a sweep have in common, so that it is made once for all of them.</summary>
internal sealed class SharedInputs
{
    private readonly Dictionary<TableFile, PlayedLog> _loads = new(ReferenceEqualityComparer.Instance);
    private (Load Load, SimulateSettings Settings, Segment[] Segments)? _playing;
    private CellModel? _cell;
    private (CellModel Of, CellModel Model)? _withoutHeat;

    public PlayedLog Load(StagePoint point, TableFile file) =>
        _loads.TryGetValue(file, out PlayedLog? load) ? load : _loads[file] = LogReader.Load(point.Files, file);

    public Dictionary<string, Load> Cycles(StagePoint point, IReadOnlyDictionary<string, TableFile> files)
    {
        Dictionary<string, Load> cycles = new(StringComparer.OrdinalIgnoreCase);
        foreach ((string name, TableFile file) in files)
        {
            PlayedLog played = Load(point, file);
            cycles.TryAdd(name, played.Load with { TemperatureC = null });
            foreach (string note in played.Notes)
            {
                point.Warn($"{file.Name}: {note}");
            }
        }

        return cycles;
    }

    /// <summary>The duty of playing a load once.</summary>
    public Segment[] Playing(Load load, SimulateSettings settings)
    {
        if (!ReferenceEquals(_playing?.Load, load) || !ReferenceEquals(_playing.Value.Settings, settings))
        {
            LimitAction atLimit = settings.AtVoltageLimit ?? LimitAction.Report;
            var whole = new Segment
            {
                Load = load,
                LoadScale = settings.LoadScale,
                AtVoltageLimit = atLimit,
                EndsWhenEmpty = atLimit == LimitAction.Stop || settings.Lifetime is not null,
            };
            _playing = (load, settings, [whole]);
        }

        return _playing.Value.Segments;
    }

    /// <param name="scenario">The point.</param>
    /// <param name="followsTemperature">
    /// The load gives the temperature, so the cell's own heat must not change it.
    /// </param>
    public Battery Battery(Scenario scenario, bool followsTemperature)
    {
        var battery = Physics.Simulation.Battery.Of(scenario, _cell);
        _cell = battery.Cell;
        if (followsTemperature && _withoutHeat?.Of != _cell)
        {
            _withoutHeat = (_cell, new CellModel(_cell.Spec with { HeatCapacityJK = null }));
        }

        return followsTemperature ? battery with { Cell = _withoutHeat!.Value.Model } : battery;
    }
}
