namespace BatteryPlatform.Contracts;

/// <summary>The estimate stage: the state of charge, from noisy sensors on the simulated battery.</summary>
public sealed record EstimateSettings
{
    /// <summary>The estimator.</summary>
    public EstimateMethod Method { get; init; }

    /// <summary>Where the estimator starts. Default: the state of charge that fits the first readings.</summary>
    [Fraction]
    public double? InitialSocGuess { get; init; }

    /// <summary>The standard deviation of the voltage sensor, for one cell.</summary>
    [NotNegative]
    public double VoltageNoiseV { get; init; } = 0.005;

    /// <summary>The standard deviation of the current sensor, for one cell.</summary>
    [NotNegative]
    public double CurrentNoiseA { get; init; } = 0.02;

    /// <summary>What the current sensor reads at rest, for one cell. The estimator is not told.</summary>
    public double CurrentOffsetA { get; init; }

    /// <summary>The standard deviation of the temperature sensor.</summary>
    [NotNegative]
    public double TemperatureNoiseC { get; init; } = 0.2;
}

/// <summary>A state-of-charge estimator.</summary>
public enum EstimateMethod
{
    /// <summary>An extended Kalman filter on the scenario's cell.</summary>
    Ekf,
}
