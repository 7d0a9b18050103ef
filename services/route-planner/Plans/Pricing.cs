using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using BatteryPlatform.Controllers;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>
/// What a trip comes to. Energy is stored energy, and wear is the share of its capacity that the battery loses.
/// </summary>
internal record struct Totals(double DistanceM, double DurationS, double EnergyWh, double Cost, double Wear)
{
    public readonly double this[RouteObjective objective] => objective switch
    {
        RouteObjective.Time => DurationS,
        RouteObjective.Distance => DistanceM,
        RouteObjective.Energy => EnergyWh,
        RouteObjective.Cost => Cost,
        _ => Wear,
    };
}

/// <summary>Turns stretches and chargers into a search's terms, for one battery and one objective.</summary>
internal sealed class Pricing
{
    private readonly Scenario _scenario;
    private readonly Ageing _ageing;
    private readonly double _cycleHeat;

    /// <param name="scenario">The scenario.</param>
    /// <param name="hasFees">The edges of its graph state costs.</param>
    /// <param name="runningC">On a map: the temperature that the pack runs at.</param>
    public Pricing(Scenario scenario, bool hasFees = false, double? runningC = null)
    {
        (_scenario, RouteSettings route) = (scenario, scenario.Route!);
        Objective = route.Objective ?? (hasFees ? RouteObjective.Cost : RouteObjective.Time);
        HomePricePerKwh = route.HomePricePerKwh ?? (hasFees ? 0 : 0.25);
        Cell cell = scenario.Cell ?? scenario.Vehicle!.Cell!;
        _ageing = cell.Ageing ?? AgeingEquations.Assumed(cell.CapacityAh);
        AssumesAgeing = Objective == RouteObjective.Life && cell.Ageing is null;
        Battery battery = Physics.Simulation.Battery.Of(AssumesAgeing
            ? scenario with { Cell = cell with { Ageing = _ageing } }
            : scenario);
        Battery = new PlanningBattery(battery with { Spread = null }, route.BatteryModel, runningC);
        Floor = Battery.Level(route.ReserveSoc);

        // More charge must never be worse for a label, so the search takes calendar loss at half charge.
        double warmth = -CellEquations.Coldness<Scalar>(runningC ?? battery.Start.Celsius).Value
            / CellEquations.GasConstant;
        _cycleHeat = _ageing.CycleActivationJMol * warmth;
        WearPerS = AgeingEquations.CalendarAhPerS<Scalar>(_ageing.A9, _ageing.A10, _ageing.A11, 0.5,
            _ageing.CalendarActivationJMol * warmth).Value / cell.CapacityAh;
    }

    public RouteObjective Objective { get; }

    public PlanningBattery Battery { get; }

    public double HomePricePerKwh { get; }

    public double Floor { get; }

    public double WearPerS { get; }

    public bool AssumesAgeing { get; }

    /// <summary>Names all that a priced network depends on, besides its graph.</summary>
    public static string Key(Scenario scenario)
    {
        Scenario rest = scenario with
        {
            Seed = 0,
            InitialSoc = null,
            InitialVoltageV = null,
            Cell = null,
            Vehicle = scenario.Vehicle is { } vehicle ? vehicle with { Cell = null } : null,
            Route = scenario.Route! with
            {
                From = null,
                To = null,
                Via = [],
                RoundTrip = false,
                Algorithm = default,
                Metropolis = null,
            },
        };
        byte[] hash = SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(rest, ContractJson.Options));
        return $"{Convert.ToHexString(hash)} {CellHash.Of(scenario.Cell)} {CellHash.Of(scenario.Vehicle?.Cell)}";
    }

    public Journey Journey(Network network, Link[][] legs, double startSoc) =>
        new(network, legs, Battery.Level(startSoc), Floor, PerLevel(HomePricePerKwh));

    public Link Link(int tail, int head, List<Piece> pieces)
    {
        (Drain drain, double cost) = (Drain.None, 0);
        foreach (ref readonly Piece piece in CollectionsMarshal.AsSpan(pieces))
        {
            double cellA = Battery.CellA(piece.PowerW);
            if (double.IsNaN(cellA))
            {
                return new Link(tail, head, double.PositiveInfinity, Drain.None);
            }

            drain = drain.Then(Battery.Step(piece.PowerW, piece.Seconds, cellA, Floor));
            cost += Objective switch
            {
                RouteObjective.Time => piece.Seconds,
                RouteObjective.Distance => piece.LengthM,
                RouteObjective.Cost => piece.Fee,
                RouteObjective.Life => Wear(cellA, piece.Seconds),
                _ => 0,
            };
        }

        return new Link(tail, head, cost, drain);
    }

    public double Wear(double cellA, double seconds)
    {
        (Ageing a, double capacityAh, double amps) = (_ageing, Battery.Battery.Cell.Spec.CapacityAh,
            Math.Max(cellA, 0));
        double ahPerCycle = AgeingEquations.AhPerCycle<Scalar>(a.A1, a.A2, a.A3, a.A4, a.A5, a.A6, a.A7, a.A8, 0, amps,
            _cycleHeat).Value;
        return seconds * (WearPerS + ahPerCycle * amps / (3600 * capacityAh * capacityAh));
    }

    public Station Station(StationCurve curve, double chargerKw, double? pricePerKwh, double waitS)
    {
        // Where time is not the objective, a little of it breaks ties in favour of the shorter stop.
        double perSecond = Objective switch
        {
            RouteObjective.Time => 1,
            RouteObjective.Life => Math.Max(WearPerS, 1e-20),
            RouteObjective.Cost => 1e-9,
            _ => 1e-6,
        };
        double idleS = _scenario.Route!.StopOverheadS + waitS;
        double price = pricePerKwh ?? _scenario.Route.DefaultPricePerKwh;
        var terms = new Site(curve.Plain, perSecond * idleS, perSecond, PerLevel(price));
        return new Station(terms, curve.Exact, chargerKw, idleS, price);
    }

    private double PerLevel(double pricePerKwh) =>
        Battery.FullKwh
            * (Objective == RouteObjective.Cost ? pricePerKwh : Objective == RouteObjective.Energy ? 1000 : 0);
}
