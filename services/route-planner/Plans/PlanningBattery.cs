using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;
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
    private const double CurveStepS = 10;

    private readonly RouteBattery _model;
    private readonly LinearSpline _levelAtSoc, _socAtLevel;
    private readonly double _meanV, _ohm, _cells, _cellCoulombs;
    private readonly LinearCoefficients _inverseVolts;

    public PlanningBattery(Battery battery, RouteBattery model)
    {
        (Battery, _model, _cells) = (battery, model, battery.Series * battery.Parallel);
        using var probe = new CellProbe(battery.Cell, battery.Start.Celsius, battery.Start.Health);
        double[] socs = Parameter.EvenKnots(Knots);
        double[] volts = new double[Knots];
        for (int knot = 1; knot < Knots; knot++)
        {
            volts[knot] = volts[knot - 1] + Math.Max(probe.RestVoltageV((socs[knot - 1] + socs[knot]) / 2), 1e-6)
                / (Knots - 1);
        }

        (_meanV, _ohm, _cellCoulombs) = (volts[^1], probe.SteadyOhm(0.5),
            battery.Cell.CapacityC * battery.Start.Health);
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

    /// <summary>Simulates a charge from empty with the full cell.</summary>
    public ChargingCurve? Curve(CcCv charge)
    {
        var run = new Experiment(
            Battery with { Start = Battery.Start with { Soc = 0 } }, run =>
                charge.Segments(run).Select(phase => phase with { PeriodS = CurveStepS }))
        {
            MaxStepS = CurveStepS,
            Recorder = new SeriesRecorder(2000),
        };
        Sample[] rows = [.. Simulator.Run(run).Recorder!.Rows.DistinctBy(row => Math.Round(row.Soc, 7))];
        return rows.Length < 2 ? null : new([.. rows.Select(row => Level(row.Soc > 1 - 1e-9 ? 1 : row.Soc))],
            [.. rows.Select(row => row.TimeS)]);
    }
}
