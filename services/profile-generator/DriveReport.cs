using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.ProfileGenerator.Power;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.ProfileGenerator;

/// <summary>Turns a trace into the power that it asks of the battery, and into results and tables.</summary>
/// <remarks>Each row holds the mean up to the next, so sums of rows are exact energies.</remarks>
internal static class DriveReport
{
    /// <param name="point">The point.</param>
    /// <param name="vehicle">The vehicle.</param>
    /// <param name="trace">The speeds.</param>
    /// <param name="parkedW">Of a data set: the battery's power in each row that is parked, and else NaN.</param>
    public static void Write(StagePoint point, RoadLoad vehicle, SpeedTrace trace, double[]? parkedW = null)
    {
        int rows = trace.TimeS.Length;
        ClimateSeries climate = ClimateSeries.Of(point.Scenario, trace, parkedW);

        // A vehicle that is parked draws nothing for its auxiliaries, and may be charged.
        double[] besidesAuxiliariesW = parkedW is null
            ? climate.PowerW
            : [.. parkedW.Zip(climate.PowerW, (watts, climateW) =>
                double.IsNaN(watts) ? climateW : watts - vehicle.Vehicle.AuxiliaryW)];
        double[] powerW = new double[rows];
        double[] wheelW = new double[rows];
        double[] unmetS = new double[rows];
        TractionTotals totals = Traction.Follow(vehicle, trace, besidesAuxiliariesW, [powerW, wheelW, unmetS]);

        point.Set("distance_m", trace.DistanceM[^1]);
        point.Set("duration_s", trace.TimeS[^1]);
        point.Set("energy_wh", (totals.NetJ - ParkedJ(trace, parkedW)) / 3600);
        point.Set("wheel_wh", totals.WheelJ / 3600);
        point.Set("recuperated_wh", parkedW is null ? totals.RecuperatedJ / 3600 : double.NaN);
        point.Set("auxiliary_wh", parkedW is null ? totals.HotelJ / 3600 : double.NaN);
        point.Set("max_power_w", totals.MaxW);
        point.Set("unmet_s", totals.UnmetS);
        if (Array.FindIndex(unmetS, seconds => seconds > 0) is >= 0 and var first)
        {
            point.Warn($"The vehicle cannot follow the trace for {totals.UnmetS:0.#} s, first at "
                + $"{trace.TimeS[first]:0.#} s, and gives what it can.");
        }

        double ratedW = 1000 * vehicle.Vehicle.BatteryKwh * vehicle.Vehicle.MaxDischargeC;
        if (totals.MaxW > ratedW)
        {
            point.Warn($"The drive asks for up to {totals.MaxW / 1000:0.#} kW, and max_discharge_c allows about "
                + $"{ratedW / 1000:0.#} kW. simulate shows how much slower the vehicle is.");
        }

        foreach (string note in trace.Notes.Concat(climate.Notes))
        {
            point.Warn(note);
        }

        if (!point.KeepsOutputs)
        {
            return;
        }

        (string Name, double[]? Values)[] columns =
        [
            (TimeS, trace.TimeS), (SpeedMS, trace.SpeedMS), (Grade, trace.Grade), (PowerW, powerW),
            ("wheel_power_w", wheelW), (DistanceM, trace.DistanceM), (HeightM, trace.HeightM),
            (ClimateW, climate.PowerW), ("unmet_s", unmetS), (CabinC, climate.CabinC),
        ];
        point.Outputs = new()
        {
            [Series] = new Table(rows, [.. columns
                .Where(column => column.Values is not null)
                .Select(column => Column.Of(column.Name, column.Values))]),
        };
        if (parkedW is not null)
        {
            point.Outputs[Parking] = new Table((ChargerW, [.. parkedW.Select(watts => 0 - watts)]));
        }
    }

    /// <summary>A data set offers more charge than the battery takes, so its energy counts the trips alone.</summary>
    private static double ParkedJ(SpeedTrace trace, double[]? parkedW) => parkedW is null
        ? 0
        : Enumerable.Range(0, parkedW.Length - 1)
            .Where(row => !double.IsNaN(parkedW[row]))
            .Sum(row => parkedW[row] * (trace.TimeS[row + 1] - trace.TimeS[row]));
}
