using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;
using MathNet.Numerics.LinearAlgebra;

namespace BatteryPlatform.ProfileGenerator.Power;

/// <summary>
/// Fits a vehicle's mass, rolling resistance and its rise in the cold, drag, two efficiencies, running loss and
/// auxiliaries to its logs.
/// </summary>
/// <remarks>
/// It fits the energy of each second and of each whole trip, with a weak pull towards the vehicle that it starts from.
/// A log without heating
/// and cooling columns is taken to draw, besides driving, what it draws at its nearest standstills.
/// </remarks>
internal sealed class Calibration
{
    private const int ShortestPhaseS = 60, Unknowns = 8;

    /// <summary>
    /// A second's energy is trusted to 1 Wh, a trip's to 0.5 % of all that flows, and each factor to 40 % of its
    /// starting value, but the mass to 10 %.
    /// </summary>
    private const double NoiseJ = 3600, TripNoise = 0.005, PriorSpread = 0.4;

    private readonly Vehicle _start;
    private readonly List<TripLog> _trips = [];

    public Calibration(
        Vehicle start, IEnumerable<(string Name, SpeedTrace Log)> logs, double ambientC, CancellationToken cancel)
    {
        _start = start;
        foreach ((string name, SpeedTrace log) in logs)
        {
            double[]? standing = log.ClimateW is null ? StandingW(log) : null;
            IGrouping<double, int>[] phases =
                [.. Enumerable.Range(0, log.TimeS.Length - 1).GroupBy(row => Math.Round(log.Phase?[row] ?? 1))
                .Where(rows => log.Phase is null || (rows.Key > 0 && rows.Count() >= ShortestPhaseS))];
            _trips.AddRange(phases.Select(rows => new TripLog(log.Phase is null ? name : $"{name}, phase {rows.Key}",
                log, [.. rows], log.AmbientC ?? ambientC, standing)));
        }

        Vehicle = Fit(_trips,
            cancel) with
        { Source = $"Calibrated on {_trips.Count} trips, from {start.Name ?? "the values given"}." };
        double[] measured = [.. _trips.Select(trip => trip.EnergyJ(trip.Log.PowerW!, trip.Rows) / 3600)];
        double[] Predict(Func<TripLog, Vehicle?> vehicle) => [.. _trips.Select(trip =>
            vehicle(trip) is { } own ? trip.EnergyJ(trip.ModelW(own), trip.Rows) / 3600 : double.NaN)];
        double[] leftOut = Predict(trip =>
            _trips.Count > 1 ? Fit([.. _trips.Where(other => !ReferenceEquals(other, trip))], cancel) : null);
        Trips = new Table(_trips.Count,
        [
            Column.OfText("name", [.. _trips.Select(trip => trip.Name)]),
            Column.Of("measured_wh", measured),
            Column.Of("fitted_wh", Predict(_ => Vehicle)),
            Column.Of("left_out_wh", leftOut),
            Column.Of("left_out_error_pct", [.. leftOut.Zip(measured, (model, truth) => 100 * (model / truth - 1))]),
        ]);
    }

    public Vehicle Vehicle { get; }

    public Table Trips { get; }

    private static double[]? StandingW(SpeedTrace log)
    {
        int[] still = [.. Enumerable.Range(1, Math.Max(log.TimeS.Length - 3, 0)).Where(row =>
            log.SpeedMS[(row - 1)..(row + 3)].Max() < 0.05 && log.PowerW![row] > 50)];
        (double[] times, double[] watts) = ([.. still.Select(row => log.TimeS[row])],
            [.. still.Select(row => log.PowerW![row])]);
        return still.Length == 0
            ? null
            : [.. log.TimeS.Select(time => RunningIntegral.Interpolate(times, watts, time))];
    }

    /// <summary>
    /// The unknowns are logarithms of factors. Those of the efficiencies scale their odds, so they stay below 1.
    /// </summary>
    private Vehicle With(Vector<double> logs)
    {
        double Scaled(double value, int unknown) => Math.Round(value * Math.Exp(logs[unknown]), 8);
        double Share(double value, int unknown) =>
            Math.Round(1 / (1 + (1 / Math.Clamp(value, 0.05, 0.99) - 1) * Math.Exp(-2 * logs[unknown])), 4);
        Vehicle vehicle = _start with
        {
            MassKg = Math.Round(_start.MassKg * Math.Exp(logs[6] / 4), 1),
            DriveEfficiency = Math.Max(Share(_start.DriveEfficiency, 2), 0.1),
            RegenEfficiency = Share(_start.RegenEfficiency, 3),
            ColdRollingPerK = Math.Min(Scaled(Math.Max(_start.ColdRollingPerK, 1e-4), 5), 0.01),
            MotorLosses = (_start.MotorLosses
                ?? new()) with
            { InverterW = Scaled(Math.Max(_start.MotorLosses?.InverterW ?? 0, 300), 7) },
            AuxiliaryW = Scaled(Math.Max(_start.AuxiliaryW, 50), 4),
        };
        return _start.CoastDown is { } test
            ? vehicle with { CoastDown = test with { AN = Scaled(test.AN, 0), CNS2M2 = Scaled(test.CNS2M2, 1) } }
            : vehicle with
            {
                RollingResistance = Math.Min(Scaled(_start.RollingResistance, 0), 0.5),
                DragCoefficient = Math.Min(Scaled(_start.DragCoefficient!.Value, 1), 3)
            };
    }

    /// <summary>Gauss-Newton steps. The pull towards the start keeps them well posed.</summary>
    private Vehicle Fit(List<TripLog> trips, CancellationToken cancel)
    {
        const double Nudge = 0.05;
        Vector<double> Residuals(Vector<double> at) => Vector<double>.Build.DenseOfEnumerable(trips.SelectMany(trip =>
        {
            double[] model = trip.ModelW(With(at));
            double Miss(int[] rows) => trip.EnergyJ(model, rows) - trip.EnergyJ(trip.Log.PowerW!, rows);
            return trip.Rows.Select(row => Miss([row]) / NoiseJ)
                .Append(Miss(trip.Rows) / (TripNoise * trip.Rows.Sum(row => Math.Abs(trip.Log.PowerW![row])) + NoiseJ));
        }).Concat(at / PriorSpread));

        Vector<double> logs = Vector<double>.Build.Dense(Unknowns);
        for (int round = 0; round < 20; round++)
        {
            cancel.ThrowIfCancellationRequested();
            var slopes = Matrix<double>.Build.DenseOfColumnVectors(
                Matrix<double>.Build.DenseDiagonal(Unknowns, Nudge).EnumerateColumns()
                .Select(nudge => (Residuals(logs + nudge) - Residuals(logs - nudge)) / (2 * Nudge)));
            Vector<double> step = slopes.TransposeThisAndMultiply(slopes)
                .Solve(slopes.TransposeThisAndMultiply(Residuals(logs)));
            logs -= step / Math.Max(2 * step.InfinityNorm(), 1);
        }

        return With(logs);
    }

    private sealed record TripLog(string Name, SpeedTrace Log, int[] Rows, double AmbientC, double[]? StandingW)
    {
        public double EnergyJ(double[] watts, int[] rows) =>
            rows.Sum(row => watts[row] * (Log.TimeS[row + 1] - Log.TimeS[row]));

        public double[] ModelW(Vehicle vehicle)
        {
            double[][] rows = [new double[Log.TimeS.Length], new double[Log.TimeS.Length],
                new double[Log.TimeS.Length]];
            Traction.Follow(new RoadLoad(StandingW is null ? vehicle : vehicle with { AuxiliaryW = 0 }, AmbientC), Log,
                StandingW ?? Log.ClimateW, rows);
            return rows[0];
        }
    }
}
