using System.Text.Json;

namespace BatteryPlatform.Formats.Estimators;

/// <summary>The file estimator.json: a learned map from one cell's signals to its state of charge.</summary>
internal sealed record TrainedEstimator : ISized
{
    public const int CurrentVersion = 1;
    private const int MaxFileBytes = 64 << 20;

    private static readonly JsonSerializerOptions Strict =
        new(ContractJson.Options) { RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true };

    public int Version { get; init; } = CurrentVersion;

    /// <summary>What it was trained on.</summary>
    public string Source { get; init; } = "";

    public required double CapacityAh { get; init; }

    /// <summary>The voltage of the full cell.</summary>
    public required double FullV { get; init; }

    /// <summary>Its error, as a fraction, on the data that was kept back, or else on all.</summary>
    public double SocRmse { get; init; }

    /// <summary>The inputs are voltage, current and temperature, then each average of voltage and of current.</summary>
    public required double[] AveragesS { get; init; }

    /// <summary>An input is used as (input − mean) / scale.</summary>
    public required double[] Means { get; init; }

    public required double[] Scales { get; init; }

    /// <summary>A ReLU follows each but the last.</summary>
    public DenseLayer[]? Layers { get; init; }

    /// <summary>The estimate is the sum of their leaves.</summary>
    public Tree[]? Trees { get; init; }

    long ISized.Bytes => (Layers?.Sum(layer => 8L * layer.Weights.Length) ?? 0)
        + (Trees?.Sum(tree => 32L * tree.Leaves.Length) ?? 0);

    public static TrainedEstimator Read(IInputFiles files, FileRef file) => files.Read(file, Read);

    public static TrainedEstimator Read(Stream stream)
    {
        try
        {
            using StreamReader text = TextEncodings.Open(stream);
            using JsonDocument? json = stream.Length > MaxFileBytes ? null : JsonDocument.Parse(text.ReadToEnd());
            if (json?.RootElement is { ValueKind: JsonValueKind.Object } root
                && root.TryGetProperty("version", out JsonElement version)
                && version.Deserialize<int>() > CurrentVersion)
            {
                throw new InputException(
                    $"it has version {version}, but this release reads version {CurrentVersion}. "
                    + "Upgrade BatteryPlatform.");
            }

            return json?.Deserialize<TrainedEstimator>(Strict) is { } read && read.IsSound()
                ? read
                : throw new JsonException();
        }
        catch (JsonException)
        {
            throw new InputException("this is not a whole estimator. Name the estimator.json that battery train "
                + "wrote.");
        }
    }

    private bool IsSound()
    {
        int inputs = 3 + 2 * AveragesS.Length;
        bool Chained(DenseLayer[] layers) => layers.All(layer => layer is { Biases.Length: > 0 })
            && layers[^1].Biases.Length == 1
            && layers.Index().All(pair => pair.Item.Weights.Length
                == (long)pair.Item.Biases.Length * (pair.Index == 0 ? inputs : layers[pair.Index - 1].Biases.Length));

        return Means.Length == inputs && Scales.Length == inputs && SocRmse >= 0
            && Scales.Concat(AveragesS).Append(CapacityAh).All(value => value > 0 && double.IsFinite(value))
            && (Layers, Trees) switch
            {
                ([_, ..] layers, null) => Chained(layers),
                (null, [_, ..] trees) => trees.All(tree => tree?.IsSound(inputs) == true),
                _ => false,
            };
    }
}

/// <param name="Weights">For each output, the weight of each input.</param>
/// <param name="Biases">One for each output.</param>
internal sealed record DenseLayer(double[] Weights, double[] Biases);

/// <summary>A node goes on to Below if its input is at most its threshold. A child ~n is leaf n.</summary>
internal sealed record Tree(int[] Inputs, double[] Thresholds, int[] Below, int[] Above, double[] Leaves)
{
    /// <summary>Children come after their parents, so that every walk ends.</summary>
    public bool IsSound(int inputs) =>
        new[] { Thresholds.Length, Below.Length, Above.Length, Leaves.Length - 1 }.All(count => count == Inputs.Length)
        && Inputs.All(input => input >= 0 && input < inputs)
        && Below.Index().Concat(Above.Index()).All(link =>
            link.Item < 0 ? ~link.Item < Leaves.Length : link.Item > link.Index && link.Item < Inputs.Length);
}
