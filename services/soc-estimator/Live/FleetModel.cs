using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.SocEstimator.Live;

/// <summary>
/// A vehicle's settings with its cell and estimator written out, so that no upgrade or pruning changes them.
/// </summary>
/// <remarks>Vehicles that are alike share one.</remarks>
internal sealed record FleetModel(LiveVehicle Settings, TrainedEstimator? Trained) : ISized
{
    [JsonIgnore]
    public string Json => field ??= JsonSerializer.Serialize(this, ContractJson.Options);

    [JsonIgnore]
    public string Hash
    {
        get => field ??= Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Json)));
        private init;
    }

    long ISized.Bytes => 6L * Json.Length;

    public static FleetModel Parse(string hash, string json) =>
        JsonSerializer.Deserialize<FleetModel>(json, ContractJson.Options)! with { Hash = hash };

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

    public Estimator NewEstimator() => new(new EstimatorPlan(Settings, Settings.Cell, Trained, Settings.Health));
}
