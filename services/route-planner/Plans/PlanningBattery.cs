using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.RoutePlanner.Search;
using MathNet.Numerics.Interpolation;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>The battery as a search sees it: one level, which a stretch changes whatever came before it.</summary>
/// <remarks>
/// In the energy model the level is stored energy, ∫OCV·dq, behind the steady resistance. In the linear and the
/// nominal model it is the state of charge.
/// </remarks>
internal sealed class PlanningBattery
{
    private const int Knots = 101;

    /// <summary>On a map, the resistance is that at half charge, after ten minutes at C/2.</summary>
    private const double MiddleSoc = 0.5, CruisingC = 0.5, LoadedS = 600;

    private readonly RouteBattery _model;
    private readonly LinearSpline _levelAtSoc, _socAtLevel;
    private readonly double _meanV, _ohm, _cells, _cellCoulombs, _celsius;
    private readonly LinearCoefficients _inverseVolts;

    /// <param name="battery">The battery.</param>
    /// <param name="model">The search's model of it.</param>
    /// <param name="runningC">On a map: the temperature that it runs at. On a graph it keeps its first.</param>
    public PlanningBattery(Battery battery, RouteBattery model, double? runningC)
    {
        (Battery, _model, _cells) = (battery, model, battery.Series * battery.Parallel);
        _celsius = runningC ?? battery.Start.Celsius;
        using var probe = new CellProbe(battery.Cell, _celsius, battery.Start.Health);
        double[] socs = Parameter.EvenKnots(Knots);
        double[] volts = new double[Knots];
        for (int knot = 1; knot < Knots; knot++)
        {
            volts[knot] = volts[knot - 1] + Math.Max(probe.RestVoltageV((socs[knot - 1] + socs[knot]) / 2), 1e-6)
                / (Knots - 1);
        }

        _meanV = volts[^1];
        _cellCoulombs = battery.Cell.CapacityC * battery.Start.Health;
        _ohm = runningC is null
            ? probe.SteadyOhm(MiddleSoc)
            : Math.Max(probe.LoadedOhm(MiddleSoc, CruisingC * battery.Cell.Spec.CapacityAh, LoadedS), 0);
        double[] levels = model == RouteBattery.Energy ? [.. volts.Select(sum => sum / _meanV)] : socs;
        (_levelAtSoc, _socAtLevel) = (LinearSpline.InterpolateSorted(socs, levels),
            LinearSpline.InterpolateSorted(levels, socs));
        _inverseVolts = model == RouteBattery.Linear
            ? LinearCoefficients.Of(battery.Cell)
            : new(0, 0, 1 / battery.Cell.NominalVoltageV);
    }

    public Battery Battery { get; }

    public double FullKwh => _cells * _cellCoulombs * _meanV / 3.6e6;

    public double Level(double soc) => _levelAtSoc.Interpolate(soc);

    public double Soc(double level) => _socAtLevel.Interpolate(level);

    /// <summary>One cell's current at a power of the whole battery, or NaN if it cannot give that.</summary>
    public double CellA(double powerW)
    {
        Scalar headroom = CellEquations.Headroom<Scalar>(powerW / _cells, _meanV, _ohm);
        return headroom.Value < 0 ? double.NaN : CellEquations.CurrentA(powerW / _cells, _meanV, headroom).Value;
    }

    public Drain Step(double powerW, double seconds, double cellA, double floor)
    {
        (double cellW, double perCoulomb, (double a, double b, double c)) = (powerW / _cells, seconds / _cellCoulombs,
            _inverseVolts);
        return seconds == 0 ? Drain.None
            : _model == RouteBattery.Energy ? Drain.Step(1, cellA * perCoulomb, floor)
            : Drain.Step(Math.Max(1 - cellW * perCoulomb * a, 1e-9), cellW * perCoulomb * (b * cellW + c), floor);
    }

    /// <summary>The most power that it gives for long, within a vehicle's limits.</summary>
    public double MostW(PackLimits limits)
    {
        var pack = new PackReading
        {
            EmfV = Battery.Series * _meanV,
            Ohm = _ohm * Battery.Series / Battery.Parallel,
            Coulombs = double.PositiveInfinity,
            LowestSoc = MiddleSoc,
            Celsius = Math.Clamp(_celsius, limits.ColdestC, limits.HottestC),
        };
        return Math.Max(pack.PowerW(limits.Discharge(pack, lastA: 0, seconds: 1).CurrentA), 1e-3);
    }
}
