using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;
using MathNet.Numerics.Interpolation;

namespace BatteryPlatform.RoutePlanner.Labeling;

/// <summary>The battery as the search sees it: stored energy, ∫OCV·dq, behind its steady resistance.</summary>
/// <remarks>
/// An arc takes the same energy at any state of charge, which is what lets one label dominate another.
/// </remarks>
internal sealed class EnergyStore
{
    private const int Knots = 101;
    private const double CurveStepS = 10;
    private readonly Battery _battery;
    private readonly LinearSpline _joulesAtSoc;
    private readonly LinearSpline _socAtJoules;
    private readonly double _meanV;
    private readonly double _ohm;

    public EnergyStore(Battery battery)
    {
        _battery = battery;
        using var probe = new CellProbe(battery.Cell, battery.Start.Celsius, battery.Start.Health);
        double[] socs = Parameter.EvenKnots(Knots);
        double[] joules = new double[Knots];
        double coulombs = 3600 * battery.CapacityAh * battery.Start.Health;
        for (int knot = 1; knot < Knots; knot++)
        {
            double volts = battery.Series * Math.Max(probe.RestVoltageV((socs[knot - 1] + socs[knot]) / 2), 1e-6);
            joules[knot] = joules[knot - 1] + volts * coulombs / (Knots - 1);
        }

        (_joulesAtSoc, _socAtJoules) =
            (LinearSpline.InterpolateSorted(socs, joules), LinearSpline.InterpolateSorted(joules, socs));
        (FullJ, _meanV) = (joules[^1], joules[^1] / coulombs);
        _ohm = probe.SteadyOhm(0.5) * battery.Series / battery.Parallel;
    }

    public double FullJ { get; }

    public double Joules(double soc) => _joulesAtSoc.Interpolate(soc);

    public double Soc(double joules) => _socAtJoules.Interpolate(joules);

    /// <summary>
    /// The stored power that a power at the terminals takes, or infinity if the battery cannot give it.
    /// </summary>
    public double DrainW(double terminalW)
    {
        Scalar headroom = CellEquations.Headroom<Scalar>(terminalW, _meanV, _ohm);
        return headroom.Value < 0
            ? double.PositiveInfinity
            : _meanV * CellEquations.CurrentA(terminalW, _meanV, headroom).Value;
    }

    /// <summary>Simulates a CC-CV charge from empty at one charger.</summary>
    public ChargingCurve Curve(double chargerKw, double maxChargeC)
    {
        var charge = new CcCv(maxChargeC * _battery.CapacityAh, TargetSoc: 1) { MaxPowerW = 1000 * chargerKw };
        Battery empty = _battery with { Start = _battery.Start with { Soc = 0 }, Spread = null };
        var recorder = new SeriesRecorder();
        Simulator.Run(
            new Experiment(empty, run => charge.Segments(run).Select(phase => phase with { PeriodS = CurveStepS }))
            {
                MaxStepS = CurveStepS,
                Recorder = recorder,
            });
        Sample[] rows = [.. recorder.Rows.DistinctBy(row => row.Soc)];
        return new ChargingCurve(
            chargerKw, [.. rows.Select(row => Joules(row.Soc))], [.. rows.Select(row => row.TimeS)]);
    }
}

/// <summary>The time that a charger takes to bring an empty battery to each stored energy.</summary>
internal sealed class ChargingCurve(double powerKw, double[] joules, double[] seconds)
{
    private readonly LinearSpline? _seconds = joules.Length > 1
        ? LinearSpline.InterpolateSorted(joules, seconds)
        : null;

    public double PowerKw => powerKw;

    public double MostJ => joules[^1];

    public double Seconds(double fromJ, double toJ) => _seconds!.Interpolate(toJ) - _seconds.Interpolate(fromJ);
}
