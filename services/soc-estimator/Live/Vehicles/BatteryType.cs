using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using BatteryPlatform.Formats.Estimators;

namespace BatteryPlatform.SocEstimator.Live.Vehicles;

/// <summary>A cell and a trained estimator, written out, so that no upgrade or pruning changes them.</summary>
internal sealed class BatteryType
{
    /// <param name="cell">The cell.</param>
    /// <param name="trained">The trained estimator.</param>
    /// <param name="hash">The name under which it is stored, if it is.</param>
    public BatteryType(Cell? cell, TrainedEstimator? trained, string? hash = null)
    {
        Cell = cell;
        Trained = trained;
        Hash = hash ?? Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Json)));
    }

    public Cell? Cell { get; }

    public TrainedEstimator? Trained { get; }

    public string Hash { get; }

    public string Json => JsonSerializer.Serialize(new Parts(Cell, Trained), ContractJson.Options);

    public static BatteryType Parse(string hash, string json)
    {
        Parts parts = JsonSerializer.Deserialize<Parts>(json, ContractJson.Options)!;
        return new BatteryType(parts.Cell, parts.Trained, hash);
    }

    private sealed record Parts(Cell? Cell, TrainedEstimator? Trained);
}
