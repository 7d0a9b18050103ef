using System.Text.Json;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Graphs;

/// <summary>The chargers of a graph, each with the curve of a CC-CV charge of the full cell from empty.</summary>
internal sealed class GraphStations(Pricing pricing, Vehicle? vehicle)
{
    private const double StepS = 10;

    /// <summary>Without a vehicle, only the charger and the cell's voltage bound the current.</summary>
    private const double UnboundC = 100;

    private readonly Dictionary<string, (CcCv Charge, StationCurve? Curve)> _known = [];

    /// <returns>Nothing if the battery takes no charge there.</returns>
    public Site[] At(GraphNode node)
    {
        CellParameter kilowatts = node.ChargerKw!;
        string key = JsonSerializer.Serialize(kilowatts, ContractJson.Options);
        if (!_known.TryGetValue(key, out (CcCv Charge, StationCurve? Curve) known))
        {
            var charge = new CcCv((vehicle?.MaxChargeC ?? UnboundC) * pricing.Battery.Battery.CapacityAh, TargetSoc: 1)
            {
                MaxPower = PowerCurve.Of(kilowatts, vehicle?.ChargingCurveKw),
            };
            known = (charge, charge.MaxPower!.PeakW > 0.01 ? CurveOf(charge) : null);
            _known[key] = known;
        }

        if (known.Curve is null)
        {
            return [];
        }

        double chargerKw = kilowatts.Values?.Max() ?? known.Charge.MaxPower!.PeakW / 1000;
        return [pricing.Station(known.Curve, chargerKw, node.PricePerKwh, node.WaitS) with { Charge = known.Charge }];
    }

    private StationCurve? CurveOf(CcCv charge)
    {
        Battery battery = pricing.Battery.Battery;
        IEnumerable<Segment> Duty(Experiment run) =>
            charge.Segments(run).Select(phase => phase with { PeriodS = StepS });
        var run = new Experiment(battery with { Start = battery.Start with { Soc = 0 } }, Duty)
        {
            MaxStepS = StepS,
            Recorder = new SeriesRecorder(StationCurve.MaxRows),
        };
        return StationCurve.Of(Simulator.Run(run).Recorder!.Rows, pricing.Battery);
    }
}
