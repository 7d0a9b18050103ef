using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.BatterySim.Simulation;

/// <summary>What neighbouring points of a sweep have in common, so that it is made once for all of them.</summary>
internal sealed class SharedInputs
{
    private readonly Dictionary<TableFile, PlayedLog> _loads = new(ReferenceEqualityComparer.Instance);
    private CellModel? _cell;
    private (CellModel Of, CellModel Model)? _withoutHeat;

    public PlayedLog Load(StagePoint point, TableFile file) =>
        _loads.TryGetValue(file, out PlayedLog? load) ? load : _loads[file] = LogReader.Load(point.Files, file);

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
