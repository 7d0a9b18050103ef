using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.ProfileGenerator.Power;

/// <summary>The cabin along a trace, under its thermostat.</summary>
/// <param name="PowerW">The electric power of heating and cooling in each row.</param>
/// <param name="CabinC">The cabin's air at each row, or null if a given power stands for the cabin.</param>
/// <param name="Notes">What the user should know.</param>
internal sealed record ClimateSeries(double[] PowerW, double[]? CabinC, string[] Notes)
{
    /// <param name="scenario">The scenario.</param>
    /// <param name="trace">The speeds, with any logged heating and cooling.</param>
    /// <param name="parkedW">NaN in each row in which the vehicle is switched on. Default: all.</param>
    public static ClimateSeries Of(Scenario scenario, SpeedTrace trace, double[]? parkedW)
    {
        bool IsOn(int row) => parkedW is null || double.IsNaN(parkedW[row]);
        int rows = trace.TimeS.Length;
        if (scenario.Drive!.ClimateW is { } givenW)
        {
            return new([.. Enumerable.Range(0, rows).Select(row => IsOn(row) ? givenW : 0)], null, []);
        }

        if (trace.ClimateW is { } loggedW)
        {
            return new(loggedW, null, []);
        }

        var climate = new Climate(scenario, hasCabin: true);
        double[] powerW = new double[rows];
        double[] cabinC = new double[rows];
        CabinState cabin = climate.CabinAtStart;
        for (int row = 0; row < rows; row++)
        {
            cabinC[row] = cabin.AirC;
            double seconds = row + 1 < rows ? trace.TimeS[row + 1] - trace.TimeS[row] : 0;
            int steps = (int)Math.Max(Math.Round(seconds), 1);
            for (int step = 0; step < steps; step++)
            {
                Commands commands = IsOn(row) ? climate.Thermostat.ForCabin(cabin) : default;
                powerW[row] += 1000 * climate.Heat.ElectricKw(commands) / steps;
                cabin = climate.Heat.Advance(cabin, commands, seconds / steps);
            }
        }

        return new(powerW, cabinC, Overridden(scenario.Vehicle!));
    }

    private static string[] Overridden(Vehicle vehicle)
    {
        var usual = new Vehicle();
        bool setsOwn = (vehicle.HeatingWK != usual.HeatingWK && vehicle.HeatingWK > 0)
            || (vehicle.CoolingWK != usual.CoolingWK && vehicle.CoolingWK > 0);
        return setsOwn && vehicle.Thermal?.StatedCabinWK is not null
            ? ["vehicle.thermal.cabin_w_k describes the cabin, so heating_w_k and cooling_w_k are not used."]
            : [];
    }
}
