using System.Runtime.CompilerServices;
using BatteryPlatform.Formats;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Controllers.Mpc;

/// <summary>A pack's current, the voltage at its terminals and its loss, with their derivatives.</summary>
internal readonly record struct PackResponse(Jet CurrentA, Jet VoltageV, Jet LossKw);

/// <summary>
/// The battery as the controller sees it: a voltage behind a resistance, both smooth in charge and temperature.
/// </summary>
internal sealed class PackModel : ISized
{
    /// <summary>The resistance is that of a charge that has gone on for this long.</summary>
    private const double LoadedS = 600;

    private readonly SmoothMap _restV, _logOhm;
    private readonly Lazy<(SmoothMap Calendar, SmoothMap PerAmpSecond)> _wear;

    public PackModel(Battery battery, double maxChargeA)
    {
        (CellModel cell, double health) = (battery.Cell, battery.Start.Health);
        (Coulombs, MaxChargeA, MaxV) = (3600 * battery.CapacityAh * health, maxChargeA,
            battery.Series * cell.MaxVoltageV);
        List<CellProbe> probes = [];
        SmoothMap Map(Func<CellProbe, double, double> sample) => new(celsius =>
        {
            var probe = new CellProbe(cell, celsius, health);
            probes.Add(probe);
            return soc => sample(probe, soc);
        });

        _restV = Map((probe, soc) =>
            battery.Series * probe.RestVoltageV(Math.Max(soc, 0.005 * (cell.Spec.Tremblay is null ? 0 : 1))));
        _logOhm = Map((probe, soc) =>
        {
            // A real cell's resistance falls with current, so it is taken at the current that the voltage allows.
            (double roomV, double amps, double ohm) = (Math.Max(cell.MaxVoltageV - probe.RestVoltageV(soc), 0.02),
                maxChargeA / battery.Parallel, 0);
            for (int round = 0; round < 3 && (round == 0 || amps * ohm > 1.05 * roomV); round++)
            {
                amps = round == 0 ? amps : roomV / ohm;
                ohm = probe.LoadedOhm(soc, -amps, LoadedS);
            }

            return Math.Log(Math.Max(ohm * battery.Series / battery.Parallel, 1e-5));
        });
        probes.ForEach(probe => probe.Dispose());

        (Ageing a, double newAh) = (cell.Spec.Ageing ?? AgeingEquations.Assumed(cell.Spec.CapacityAh),
            cell.Spec.CapacityAh);
        static double Warmth(double celsius) =>
            -CellEquations.Coldness<Scalar>(celsius).Value / CellEquations.GasConstant;
        _wear = new(() => (
            new(celsius => soc => AgeingEquations.CalendarAhPerS<Scalar>(a.A9, a.A10, a.A11, soc,
                a.CalendarActivationJMol * Warmth(celsius)).Value / newAh),
            new(celsius => _ => AgeingEquations.AhPerCycle<Scalar>(a.A1, a.A2, a.A3, a.A4, a.A5, a.A6, a.A7, a.A8, 0,
                newAh, a.CycleActivationJMol * Warmth(celsius)).Value
                / (newAh * 3600 * battery.CapacityAh))));
    }

    public double Coulombs { get; }

    public double MaxChargeA { get; }

    public double MaxV { get; }

    public long Bytes => 2 * (_restV.Bytes + _logOhm.Bytes);

    public (Jet RestV, Jet Ohm) At(double soc, double celsius)
    {
        Jet logOhm = _logOhm.At(soc, celsius);
        double ohm = Math.Exp(logOhm.Value);
        return (_restV.At(soc, celsius), logOhm.Through(ohm, ohm, ohm));
    }

    /// <summary>The pack while it gives a power.</summary>
    public PackResponse Under(double soc, double celsius, double powerKw)
    {
        (Jet restV, Jet ohm) = At(soc, celsius);
        Jet currentA = CurrentA(restV, ohm, powerKw);
        Jet dropV = ohm * currentA;
        return new PackResponse(currentA, restV + -1 * dropV, 1e-3 * (dropV * currentA));
    }

    /// <summary>
    /// The root of P = (U − R·I)·I, with derivatives. It goes on smoothly where the battery cannot give P.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Jet CurrentA(in Jet restV, in Jet ohm, double powerKw)
    {
        var watts = new Jet(1000 * powerKw, P: 1000);
        Jet headroom = restV * restV + -4 * (ohm * watts);
        (double root, double first, double second) = SmoothRoot(headroom.Value, 0.04 * restV.Value * restV.Value);
        Jet sum = restV + headroom.Through(root, first, second);
        double inverse = 1 / sum.Value;
        return 2 * (watts * sum.Through(inverse, -inverse * inverse, 2 * inverse * inverse * inverse));
    }

    /// <summary>
    /// The share of its capacity that it loses in a second. Cycling wears as the cell's ageing says at 1C, and with the
    /// square of the current.
    /// </summary>
    public Jet WearPerS(double soc, double celsius, in Jet currentA) =>
        _wear.Value.Calendar.At(soc, celsius)
            + 3600 / Coulombs * (_wear.Value.PerAmpSecond.At(soc, celsius) * (currentA * currentA));

    /// <summary>The greatest charging current under its own limits and a power at its terminals.</summary>
    public double MostChargeA(double soc, double celsius, double powerKw)
    {
        (Jet restV, Jet ohm) = At(soc, celsius);
        return Math.Min(Math.Min(MaxChargeA, (MaxV - restV.Value) / ohm.Value), -CurrentA(restV, ohm, -powerKw).Value);
    }

    /// <summary>√x and two derivatives. Below a least x it fades exponentially, and so stays positive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Root, double First, double Second) SmoothRoot(double x, double least)
    {
        if (x > least)
        {
            double root = Math.Sqrt(x);
            return (root, 0.5 / root, -0.25 / (root * x));
        }

        double faded = Math.Sqrt(least) * Math.Exp((x / least - 1) / 2);
        return (faded, faded / (2 * least), faded / (4 * least * least));
    }
}
