using System.Text.Json;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.SocEstimator.Live.Vehicles;

/// <summary>A vehicle's own settings, and the battery type that it shares with others.</summary>
/// <param name="Settings">The settings, without the cell.</param>
/// <param name="Type">The cell and the trained estimator.</param>
internal sealed record FleetModel(LiveVehicle Settings, BatteryType Type) : ISized
{
    public StoredModel Stored => new(JsonSerializer.Serialize(Settings, ContractJson.Options), Type.Hash);

    long ISized.Bytes => 400;

    public static IEnumerable<Breach> Check(LiveVehicle vehicle)
    {
        if (vehicle is { Estimator: null, Method: EstimateMethod.Learned or EstimateMethod.Hybrid })
        {
            yield return new("method", "method needs a trained estimator. Upload one, and name it under estimator.");
        }

        if (vehicle is { Cell: null } and ({ Estimator: null } or { Method: EstimateMethod.Ekf or EstimateMethod.Ukf }))
        {
            yield return new("cell",
                $"cell is missing. Give its keys, or one of: {string.Join(", ", BuiltIns.Names("cell"))}.");
        }

        foreach (Breach breach in vehicle.Cell is null ? [] : CellRules.Check(vehicle.Cell, "cell"))
        {
            yield return breach;
        }
    }

    /// <summary>The other gives the same estimates, though its alerts may have other limits.</summary>
    public bool EstimatesAs(FleetModel other) =>
        Settings == other.Settings with
        {
            MinTemperatureC = Settings.MinTemperatureC,
            MaxTemperatureC = Settings.MaxTemperatureC,
        }
        && (Type.Hash == other.Type.Hash || Type.Json == other.Type.Json);

    /// <param name="holdS">How long the producer's values hold.</param>
    public EstimatorPlan Plan(double holdS)
    {
        LiveVehicle settings = holdS > Settings.MaxGapS ? Settings with { MaxGapS = holdS } : Settings;
        return new EstimatorPlan(settings, Type.Cell, Type.Trained, Settings.Health);
    }
}

/// <summary>A <see cref="FleetModel"/> as the database has it.</summary>
/// <param name="Settings">The settings as JSON.</param>
/// <param name="Type">The hash of the battery type.</param>
internal sealed record StoredModel(string Settings, string Type);
